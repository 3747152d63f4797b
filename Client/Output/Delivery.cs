using OrleansVif.Client.Printing;
using OrleansVif.Client.Report;
using OrleansVif.Data;

namespace OrleansVif.Client.Output;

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
        var selection = result as SelectionResult;
        if (Model is not null)
        {
            if (selection is null) throw new InputException("Only a selection has a model. Leave out --model.");
            ModelFile.Write(selection.Model, Model);
        }

        if (Report is not null) HtmlReport.Write(result, page, Report);
        files.Commit();
        terminal.Warn(page.Warnings);
        if (asJson) JsonOutput.Print(terminal, selection is null ? result : selection with { Diagnostics = null });
        else page.Print(terminal);
        if (terminal.Pages is { } pages) page.Print(terminal with { Out = pages });
    }

    public void Dispose() => files.Dispose();
}
