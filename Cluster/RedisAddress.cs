using OrleansVif.Grains;
using StackExchange.Redis;

namespace OrleansVif.Cluster;

/// <summary>Where a cluster's Redis is. As text it shows the host and the port, and never the password.</summary>
internal sealed class RedisAddress
{
    public const string DefaultCluster = "orleans-vif";

    private const int DefaultPort = 6379;

    private readonly Uri _uri;
    private readonly string? _password;

    private RedisAddress(Uri uri, string? password) => (_uri, _password) = (uri, password);

    /// <summary>The cluster's name, from <c>?cluster=NAME</c>. Clusters with different names can share one Redis.</summary>
    public string Cluster => _uri.Query.Length > 0 ? _uri.Query["?cluster=".Length..] : DefaultCluster;

    /// <summary>Reads <c>[redis[s]://][USER:PASSWORD@]HOST[:PORT][?cluster=NAME]</c>. The error does not repeat the text, which may hold a secret.</summary>
    public static RedisAddress Parse(string text, string? password) =>
        Uri.TryCreate(text.Contains("://", StringComparison.Ordinal) ? text : $"redis://{text}", UriKind.Absolute, out var uri)
        && uri is { Scheme: "redis" or "rediss", Host.Length: > 0, AbsolutePath: "/" or "", Fragment: "" }
        && (uri.Query.Length == 0 || (uri.Query.StartsWith("?cluster=", StringComparison.Ordinal) && uri.Query[9..] is { Length: > 0 } name && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-')))
            ? new RedisAddress(uri, password)
            : throw new InputException("The address of Redis must have the form redis://[USER:PASSWORD@]HOST[:PORT][?cluster=NAME], or rediss:// for TLS.");

    public override string ToString() => $"{_uri.Host}:{(_uri.Port < 0 ? DefaultPort : _uri.Port)}";

    /// <summary>Connects, or fails within seconds. Once made, a connection mends itself when Redis comes back.</summary>
    public async Task<IConnectionMultiplexer> ConnectAsync()
    {
        var options = ConfigurationOptions.Parse(ToString());
        string[] login = Array.ConvertAll(_uri.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        options.User = login is [{ Length: > 0 } user, _] ? user : null;
        options.Password = login[^1].Length > 0 ? login[^1] : _password;
        (options.Ssl, options.ConnectTimeout, options.ConnectRetry) = (_uri.Scheme == "rediss", 4000, 1);
        options.ReconnectRetryPolicy = new LinearRetry(500);
        try
        {
            var redis = await ConnectionMultiplexer.ConnectAsync(options);
            await redis.GetDatabase().PingAsync();
            return redis;
        }
        catch (Exception e) when (e is RedisException or TimeoutException)
        {
            throw new JobException($"Cannot reach Redis at {this}. Check that it runs there, and that the password is right.");
        }
    }
}
