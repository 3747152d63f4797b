using System.Text.RegularExpressions;
using k8s;
using k8s.Models;
using OrleansVif.Silo;

namespace OrleansVif.Tests.Cluster;

/// <summary>The silo's settings, and the files that name them. Nothing here opens a socket.</summary>
public sealed partial class SettingsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("beyond loopback", "--address", "192.0.2.1")]
    [InlineData("can reach this one", "--address", "0.0.0.0")]
    [InlineData("TLS needs all of", "--tls-cert", "a.crt")]
    [InlineData("and differ", "--silo-port", "8080")]
    [InlineData("whole numbers", "--threads", "many")]
    [InlineData("Threads must be between", "--threads", "0")]
    [InlineData("--memory must be a size", "--memory", "lots")]
    [InlineData("must have the form", "--redis", "http://:secret@x")]
    [InlineData("cannot read the settings", "--config", "absent.json")]
    public void BadSettingsAreRefused(string message, params string[] flags)
    {
        var error = Assert.Throws<InputException>(() => Read(flags));
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void FlagsOverrideTheFileAndTyposAreCaught()
    {
        string file = _folder.Write(
            """{ "OrleansVif": { "Threads": 3, "Memory": "1GB", "Address": "192.0.2.1", "Insecure": true } }""",
            "silo.json");
        var settings = Read("--config", file, "--threads", "5");
        Assert.Equal((5, "1GB", true), (settings.Threads, settings.Memory, settings.Insecure));
        _folder.Write("""{ "OrleansVif": { "Thread": 3 } }""", "silo.json");
        Assert.Contains(
            "Did you mean 'Threads'?",
            Assert.Throws<InputException>(() => Read("--config", file)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void EverySettingThatIsNamedExistsAndIsDocumented()
    {
        string[] deployed = Directory.GetFiles(Path.Join(Files.Root, "deploy"), "*", SearchOption.AllDirectories);
        Assert.Subset(SiloSettings.Names.ToHashSet(), deployed.SelectMany(file => Setting().Matches(File.ReadAllText(file))).Select(match => match.Groups[1].Value).ToHashSet());
        string manual = File.ReadAllText(Path.Join(Files.Root, "docs", "operations.md"));
        Assert.All(SiloSettings.Names, name => Assert.Contains($"`{name}`", manual, StringComparison.Ordinal));
    }

    [Fact]
    public void TheKubernetesManifestsFitTheirSchemas()
    {
        var objects = Directory.GetFiles(Path.Join(Files.Root, "deploy", "kubernetes")).SelectMany(file => KubernetesYaml.LoadAllFromString(File.ReadAllText(file), strict: true)).ToList();
        var defaults = new SiloSettings();
        Assert.Equal(4, objects.Count);
        Assert.Equal([defaults.SiloPort, defaults.GatewayPort, defaults.HttpPort], objects.OfType<V1Deployment>().Single().Spec.Template.Spec.Containers[0].Ports.Select(port => port.ContainerPort));
    }

    [GeneratedRegex(@"OrleansVif__(\w+)")]
    private static partial Regex Setting();

    private SiloSettings Read(params string[] args)
    {
        var flags = new SiloFlags();
        return SiloSettings.Read(flags.Read(flags.Parse([.. args, "--data-root", _folder.Root])));
    }
}
