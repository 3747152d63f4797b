using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace OrleansVif.Cluster;

/// <summary>
/// The PEM files of mutual TLS. A peer is trusted if the cluster's own authority signed its certificate, whatever its
/// name.
/// </summary>
/// <param name="Certificate">This side's certificate.</param>
/// <param name="Key">Its private key.</param>
/// <param name="Authority">The certificate of the authority. The file may hold several.</param>
public sealed record TlsFiles(string Certificate, string Key, string Authority)
{
    /// <summary>The files if all three are given, or null if none is.</summary>
    internal static TlsFiles? Of(string? certificate, string? key, string? authority)
    {
        return (certificate, key, authority) switch
        {
            (null or "", null or "", null or "") => null,
            ({ Length: > 0 }, { Length: > 0 }, { Length: > 0 }) => new TlsFiles(certificate, key, authority),
            _ => throw new InputException("TLS needs all of --tls-cert, --tls-key and --tls-ca."),
        };
    }

    internal Action<TlsOptions> Load(TimeProvider time)
    {
        X509Certificate2 own;
        X509Certificate2Collection authorities = [];
        try
        {
            // Windows' TLS cannot use a key that came straight from PEM.
            using var fromPem = X509Certificate2.CreateFromPemFile(Certificate, Key);
            own = X509CertificateLoader.LoadPkcs12(fromPem.Export(X509ContentType.Pkcs12), null);
            authorities.ImportFromPemFile(Authority);
        }
        catch (Exception e) when (IsUnusableFile(e))
        {
            throw new InputException(
                $"Cannot load the TLS files {Certificate}, {Key} and {Authority}. "
                    + $"They must be PEM, with the key unencrypted. ({e.Message})",
                e);
        }

        InputException.Require(
            authorities.Count > 0, $"{Authority} holds no certificate. Give the authority's certificate, as PEM.");
        InputException.Require(
            own.NotAfter.ToUniversalTime() > time.GetUtcNow(),
            $"{Certificate} expired on {own.NotAfter:yyyy-MM-dd}. Renew it.");
        return options =>
        {
            options.LocalCertificate = own;
            options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
            options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
            options.RemoteCertificateValidation = (peer, _, errors) =>
                !errors.HasFlag(SslPolicyErrors.RemoteCertificateNotAvailable) && IsSigned(peer, authorities);
            options.OnAuthenticateAsClient = (_, client) => client.TargetHost = RedisAddress.DefaultCluster;
        };
    }

    private static bool IsUnusableFile(Exception exception) =>
        exception is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException;

    private static bool IsSigned(X509Certificate2 peer, X509Certificate2Collection authorities)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(peer);
    }
}
