using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace OrleansVif.Cluster;

/// <summary>
/// The PEM files of mutual TLS. A peer is trusted if the cluster's own authority signed its certificate, whatever its
/// name.
/// </summary>
/// <param name="Certificate">This side's certificate, followed by any authorities between it and the cluster's.</param>
/// <param name="Key">Its private key.</param>
/// <param name="Authority">The authority's certificate, a root or an intermediate. The file may hold several.</param>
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
        var authorities = LoadAuthorities();
        var own = Read(LoadOwn);
        InputException.Require(
            own.NotAfter.ToUniversalTime() > time.GetUtcNow(),
            $"{Certificate} expired on {own.NotAfter:yyyy-MM-dd}. Renew it.");

        // The authorities that follow the certificate in its file are sent with it.
        X509Certificate2Collection signers = [.. Read(() => AllOf(Certificate)).Skip(1)];
        var withSigners = signers.Count > 0 ? SslStreamCertificateContext.Create(own, signers, offline: true) : null;
        return options =>
        {
            options.LocalCertificate = own;
            options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
            options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
            options.RemoteCertificateValidation = (peer, sent, errors) =>
                !errors.HasFlag(SslPolicyErrors.RemoteCertificateNotAvailable)
                && authorities.Trust(peer, sent?.ChainPolicy.ExtraStore ?? []);
            options.OnAuthenticateAsClient = (_, client) => PrepareClient(client, withSigners);
            options.OnAuthenticateAsServer = (_, server) => PrepareServer(server, withSigners);
        };
    }

    internal Authorities LoadAuthorities()
    {
        var anchors = Read(() => AllOf(Authority));
        InputException.Require(
            anchors.Count > 0, $"{Authority} holds no certificate. Give the authority's certificate, as PEM.");
        return new Authorities(anchors);
    }

    private static void PrepareClient(TlsClientAuthenticationOptions client, SslStreamCertificateContext? withSigners)
    {
        client.TargetHost = RedisAddress.DefaultCluster;
        if (withSigners is null) return;
        var options = (SslClientAuthenticationOptions)client.SslClientAuthenticationOptions;
        options.ClientCertificateContext = withSigners;
    }

    private static void PrepareServer(TlsServerAuthenticationOptions server, SslStreamCertificateContext? withSigners)
    {
        if (withSigners is null) return;
        var options = (SslServerAuthenticationOptions)server.SslServerAuthenticationOptions;
        options.ServerCertificateSelectionCallback = null;
        options.ServerCertificateContext = withSigners;
    }

    private static X509Certificate2Collection AllOf(string file)
    {
        X509Certificate2Collection certificates = [];
        certificates.ImportFromPemFile(file);
        return certificates;
    }

    private static bool IsUnusableFile(Exception exception) =>
        exception is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException;

    private X509Certificate2 LoadOwn()
    {
        // Windows' TLS cannot use a key that came straight from PEM.
        using var fromPem = X509Certificate2.CreateFromPemFile(Certificate, Key);
        return X509CertificateLoader.LoadPkcs12(fromPem.Export(X509ContentType.Pkcs12), null);
    }

    private T Read<T>(Func<T> load)
    {
        try
        {
            return load();
        }
        catch (Exception e) when (IsUnusableFile(e))
        {
            throw new InputException(
                $"Cannot load the TLS files {Certificate}, {Key} and {Authority}. "
                    + $"They must be PEM, with the key unencrypted. ({e.Message})",
                e);
        }
    }
}
