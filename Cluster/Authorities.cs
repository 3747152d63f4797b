using System.Security.Cryptography.X509Certificates;

namespace OrleansVif.Cluster;

/// <summary>The certificates at which trust ends. Each is an anchor, whether it is a root or an intermediate.</summary>
internal sealed class Authorities(X509Certificate2Collection anchors)
{
    /// <summary>What a chain says of an anchor whose own signer is not at hand.</summary>
    private const X509ChainStatusFlags NoRoot = X509ChainStatusFlags.PartialChain | X509ChainStatusFlags.UntrustedRoot;

    /// <summary>An anchor that signed another of them, and so admits more than that one does.</summary>
    public X509Certificate2? Wider => anchors.FirstOrDefault(
        wide => anchors.Any(other => other.Issuer == wide.Subject && other.Subject != wide.Subject));

    /// <summary>Whether sound signatures lead from a certificate to an anchor.</summary>
    /// <param name="peer">The certificate.</param>
    /// <param name="intermediates">What its holder sent with it. They only bridge the way, and earn no trust.</param>
    public bool Trust(X509Certificate2 peer, X509Certificate2Collection intermediates)
    {
        // .NET takes only a self-signed certificate for an anchor, so the links are read here, and not its verdict.
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(anchors);
        chain.ChainPolicy.ExtraStore.AddRange(intermediates);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        _ = chain.Build(peer);
        foreach (var link in chain.ChainElements)
        {
            if (link.ChainElementStatus.Any(status => (status.Status & ~NoRoot) != 0)) return false;

            // The dates of the last link go unchecked in a chain that has no root.
            if (IsAnchor(link.Certificate)) return IsCurrent(link.Certificate, chain.ChainPolicy.VerificationTime);
        }

        return false;
    }

    private static bool IsCurrent(X509Certificate2 certificate, DateTime now) =>
        certificate.NotBefore <= now && now <= certificate.NotAfter;

    private bool IsAnchor(X509Certificate2 certificate) =>
        anchors.Any(anchor => anchor.RawDataMemory.Span.SequenceEqual(certificate.RawDataMemory.Span));
}
