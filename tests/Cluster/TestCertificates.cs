using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace OrleansVif.Tests.Cluster;

/// <summary>Makes certificates with their keys.</summary>
internal static class TestCertificates
{
    /// <summary>A certificate that is self-signed if it has no signer, and expired if its days are negative.</summary>
    public static X509Certificate2 Make(string name, X509Certificate2? signer, bool isAuthority = false, int days = 2)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));
        var (from, until) = (DateTimeOffset.UtcNow.AddDays(-5), DateTimeOffset.UtcNow.AddDays(days));
        if (signer is null) return request.CreateSelfSigned(from, until);
        var signature = X509SignatureGenerator.CreateForECDsa(signer.GetECDsaPrivateKey()!);
        return request.Create(signer.SubjectName, signature, from, until, RandomNumberGenerator.GetBytes(8))
            .CopyWithPrivateKey(key);
    }

    /// <summary>Writes a holder's files, and gives its flags. Its own certificate is the chain's first.</summary>
    public static string[] Flags(TempFolder folder, X509Certificate2 authority, params X509Certificate2[] chain)
    {
        string name = Guid.NewGuid().ToString("N");
        string certificates = string.Join('\n', chain.Select(certificate => certificate.ExportCertificatePem()));
        return
        [
            "--tls-cert", folder.Write(certificates, $"{name}.crt"),
            "--tls-key", folder.Write(chain[0].GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem(), $"{name}.key"),
            "--tls-ca", folder.Write(authority.ExportCertificatePem(), $"{name}.ca"),
        ];
    }
}
