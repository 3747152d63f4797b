using OrleansVif.Columns;
using OrleansVif.Scanning;

namespace OrleansVif.Data;

/// <summary>Where silos keep a converted file.</summary>
/// <param name="Path">Its path, to which a format gives an extension of its own.</param>
/// <param name="Verify">Throws if the data changed while it was read.</param>
internal sealed record Conversion(string Path, Action Verify);

/// <summary>What one read of a file may use.</summary>
/// <param name="Name">What messages call the file.</param>
/// <param name="Options">How to read it.</param>
/// <param name="Budget">The memory for its columns. What does not fit stays on disk.</param>
/// <param name="Pool">The threads that parse it.</param>
/// <param name="Cancellation">Stops the read.</param>
internal sealed record ReadContext(
    string Name, ReadOptions Options, MemoryBudget Budget, ComputePool Pool, CancellationToken Cancellation)
{
    /// <summary>Told the share of the file that has been read.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>Told the rows, which may be an estimate, and the columns, before any are kept in memory.</summary>
    public Action<long, int>? Sized { get; init; }

    /// <summary>
    /// Whether a column that cannot be read is skipped, with the error as its reason, so that all others can be shown.
    /// </summary>
    public bool IsInspection { get; init; }

    /// <summary>Whether only the size of the data is wanted, so that its start is enough.</summary>
    public bool IsEstimate { get; init; }

    /// <summary>The columns that a prediction may ask for, so that a format with millions need list no others.</summary>
    public IReadOnlyList<string>? Needed { get; init; }

    /// <summary>For one of several silos, where a format may keep the file in a form of its own.</summary>
    public Conversion? Conversion { get; init; }

    /// <summary>Whether a model chooses the columns, so that the others may share names.</summary>
    public bool IsPrediction { get; init; }

    /// <summary>What messages call the table of <see cref="ReadOptions.Join"/>, if not by its path.</summary>
    public string? JoinName { get; init; }

    /// <summary>The columns that a joined table adds. They replace those that a format has only as defaults.</summary>
    public IReadOnlyCollection<string> JoinedNames { get; init; } = [];

    public InputException Error(string problem, Exception? cause = null) => new($"{Name}: {problem}", cause);

    public InputException Error(long row, string problem) => new($"{Name}, row {row}: {problem}");

    public InputException Error(long row, string column, string problem) =>
        new($"{Name}, row {row}, column {Wording.Quote(column)}: {problem}");
}
