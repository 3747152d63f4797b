using OrleansVif.Client.Report;
using OrleansVif.Data;

namespace OrleansVif.Client.Printing;

/// <summary>Delivers a job's result to the terminal and to the files that were asked for.</summary>
internal sealed class Delivery(Terminal terminal, OutputFiles files, bool asJson) : IDisposable
{
    public Stream? Trace { get; init; }

    public Stream? Model { get; init; }

    public Stream? Report { get; init; }

    public bool AsJson => asJson;

    public bool HasFiles => files.Count > 0;

    public void Deliver(object result)
    {
        var page = Page.Of(result);
        if (Model is not null) ModelFile.Write((result as SelectionResult)?.Model ?? throw new InputException("Only a selection has a model. Leave out --model."), Model);
        if (Report is not null) HtmlReport.Write(result, page, Report);
        files.Commit();
        terminal.Warn(page.Warnings);
        if (asJson) JsonOutput.Print(terminal, result is SelectionResult selection ? selection with { Diagnostics = null } : result);
        else page.Print(terminal);
    }

    public void Dispose() => files.Dispose();
}
