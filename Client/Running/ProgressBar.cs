using Spectre.Console;

namespace OrleansVif.Client.Running;

/// <summary>Shows a job's progress on a terminal, and nothing in a pipe.</summary>
internal static class ProgressBar
{
    public static Task<T> ShowAsync<T>(Terminal terminal, Func<IProgress<JobProgress>?, Task<T>> work) =>
        terminal.ShowsProgress ? DrawAsync(terminal, work) : work(terminal.Progress);

    private static Task<T> DrawAsync<T>(Terminal terminal, Func<IProgress<JobProgress>?, Task<T>> work)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(terminal.Error),
            Interactive = InteractionSupport.Yes,
        });
        if (!console.Profile.Capabilities.Ansi) return work(null);

        ProgressColumn[] columns =
            [new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn()];
        return console.Progress()
            .AutoClear(true)
            .Columns(columns)
            .StartAsync(bars => work(new Bar(bars.AddTask("starting", maxValue: 1))));
    }

    private sealed class Bar(ProgressTask task) : IProgress<JobProgress>
    {
        public void Report(JobProgress value)
        {
            task.Value = Math.Min(value.Fraction, 0.99);
            string terms = value.Terms.Count == 0 ? "" : $", {Wording.Count(value.Terms.Count, "term")} so far";
            task.Description = Markup.Escape(value.Phase + terms);
        }
    }
}
