namespace OrleansVif.Client.Printing;

/// <summary>Delivers a job's result to the terminal and to the files that were asked for.</summary>
internal sealed class Delivery(Terminal terminal, OutputFiles files, bool asJson) : IDisposable
{
    public Stream? Trace { get; init; }

    public bool AsJson => asJson;

    public bool HasFiles => files.Count > 0;

    public void Deliver(object result)
    {
        var page = Page.Of(result);
        files.Commit();
        terminal.Warn(page.Warnings);
        if (asJson) JsonOutput.Print(terminal, result);
        else page.Print(terminal);
    }

    public void Dispose() => files.Dispose();
}
