using Orleans.Configuration;
using OrleansVif.Grains;
using StackExchange.Redis;

namespace OrleansVif.Cluster;

/// <summary>Where a cluster's Redis is. As text it shows the host and the port, and never the password.</summary>
internal sealed class RedisAddress
{
    public const string DefaultCluster = "orleans-vif";

    private const int DefaultPort = 6379;
    private const string ClusterQuery = "?cluster=";

    private readonly Uri _uri;
    private readonly string? _password;

    private RedisAddress(Uri uri, string? password)
    {
        _uri = uri;
        _password = password;
    }

    /// <summary>
    /// The cluster's name, from <c>?cluster=NAME</c>. Clusters with different names can share one Redis.
    /// </summary>
    public string Cluster => _uri.Query.Length > 0 ? _uri.Query[ClusterQuery.Length..] : DefaultCluster;

    /// <summary>
    /// Reads <c>[redis[s]://][USER[:PASSWORD]@]HOST[:PORT][?cluster=NAME]</c>. The error does not repeat the text,
    /// which may hold a secret.
    /// </summary>
    public static RedisAddress Parse(string text, string? password)
    {
        string withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"redis://{text}";
        if (Uri.TryCreate(withScheme, UriKind.Absolute, out var uri) && IsWellFormed(uri))
            return new RedisAddress(uri, password);
        throw new InputException(
            "The address of Redis must have the form redis://[USER[:PASSWORD]@]HOST[:PORT][?cluster=NAME], "
            + "or rediss:// for TLS.");
    }

    /// <summary>Gives Orleans the name of the cluster at an address. A development silo has no address.</summary>
    public static void NameCluster(ClusterOptions options, RedisAddress? address)
    {
        string name = address?.Cluster ?? DefaultCluster;
        options.ClusterId = name;
        options.ServiceId = name;
    }

    /// <summary>A key of this cluster. It starts with the cluster's name, as Orleans' keys do.</summary>
    public RedisKey Key(string name) => $"{Cluster}/{name}";

    public override string ToString() => $"{_uri.Host}:{(_uri.Port < 0 ? DefaultPort : _uri.Port)}";

    /// <summary>
    /// Connects, or fails within seconds. Once made, a connection mends itself when Redis comes back.
    /// </summary>
    public async Task<IConnectionMultiplexer> ConnectAsync()
    {
        var options = ConfigurationOptions.Parse(ToString());
        (options.User, options.Password) = Login();
        options.Ssl = _uri.Scheme == "rediss";
        options.ConnectTimeout = 10_000;

        // The library counts INFO, which tells whether Redis keeps its data, among the commands of an admin.
        options.AllowAdmin = true;
        options.ConnectRetry = 1;
        options.ReconnectRetryPolicy = new LinearRetry(500);
        try
        {
            var redis = await ConnectionMultiplexer.ConnectAsync(options);
            await redis.GetDatabase().PingAsync();
            return redis;
        }
        catch (Exception e) when (e is RedisException or TimeoutException)
        {
            throw Explain(e);
        }
    }

    /// <summary>A fault of a command, in words for the user. The library's own may repeat its settings.</summary>
    public JobException Explain(Exception fault) => new(
        RedisRefusal.Explain(fault)
        ?? $"Cannot reach Redis at {this}. Check that it runs there, and that the password is right for the user.");

    /// <summary>
    /// The user and the password. A lone word before the @ is the user if a password is given apart, and else the
    /// password, as redis-cli takes it.
    /// </summary>
    public (string? User, string? Password) Login()
    {
        string[] words = Array.ConvertAll(_uri.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        string? first = words[0].Length > 0 ? words[0] : null;
        if (words is [_, { Length: > 0 } password]) return (first, password);
        if (words.Length == 1 && string.IsNullOrEmpty(_password)) return (null, first);
        return (first, _password);
    }

    private static bool IsWellFormed(Uri uri)
    {
        if (uri is not { Scheme: "redis" or "rediss", Host.Length: > 0, AbsolutePath: "/" or "", Fragment: "" })
            return false;
        if (uri.Query.Length == 0) return true;
        if (!uri.Query.StartsWith(ClusterQuery, StringComparison.Ordinal)) return false;
        string name = uri.Query[ClusterQuery.Length..];
        return name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-');
    }
}
