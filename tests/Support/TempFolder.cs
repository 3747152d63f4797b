namespace OrleansVif.Tests.Support;

/// <summary>A folder that lasts for one test.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("orleans-vif-test-").FullName;

    public string this[string name] => Path.Join(Root, name);

    public string Write(string text, string name = "data.csv") => Write(System.Text.Encoding.UTF8.GetBytes(text), name);

    public string Write(byte[] bytes, string name = "data.csv")
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
