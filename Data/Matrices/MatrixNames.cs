using System.Globalization;

namespace OrleansVif.Data.Matrices;

/// <summary>The names of a matrix's fields. They follow from a rule, so that millions take no memory.</summary>
/// <param name="Count">The number of fields.</param>
/// <param name="Prefix">What stands before the number in a name.</param>
/// <param name="FirstNumber">The number of the first field after the <see cref="Leading"/> ones.</param>
internal sealed record MatrixNames(int Count, string Prefix, int FirstNumber)
{
    /// <summary>The first fields, which have words for names.</summary>
    public string[] Leading { get; init; } = [];

    /// <summary>Fields that this file turned out not to have.</summary>
    public int[] Absent { get; init; } = [];

    /// <summary>A field that names groups of rows, and is no column unless an option asks for it.</summary>
    public int? Grouping { get; init; }

    /// <summary>Whether the format leaves out columns of zeros, so that every number names a column.</summary>
    public bool ImpliesZeros { get; init; }

    /// <summary>The name of a lone vector. It is none of a matrix's, so that the two can be joined.</summary>
    public static MatrixNames Vector => Headless(1) with { Leading = ["value"] };

    /// <summary>The names that text gets from <c>--no-header</c>.</summary>
    public static MatrixNames Headless(int count) => new(count, "column ", FirstNumber: 1);

    public string NameOf(int field) => field < Leading.Length
        ? Leading[field]
        : string.Create(CultureInfo.InvariantCulture, $"{Prefix}{field - Leading.Length + FirstNumber}");

    /// <summary>The field of a name, or −1.</summary>
    public int FieldOf(string name)
    {
        long field = NumberIn(name) is int number
            ? (long)number - FirstNumber + Leading.Length
            : Array.IndexOf(Leading, name);
        return field < Count && !Absent.Contains((int)field) ? (int)field : -1;
    }

    /// <summary>Whether a name is that of a column of zeros which the file does not mention.</summary>
    public bool IsImplied(string name) => ImpliesZeros && NumberIn(name) is not null && FieldOf(name) < 0;

    public InputException NoSuchColumn(string source, string name, string wantedBy)
    {
        int[] firstFields = [.. Enumerable.Range(0, Math.Min(Count, Leading.Length + 2)).Except(Absent)];
        var choices = firstFields.Where(field => field < Leading.Length).Select(Quoted).ToList();
        int first = firstFields.FirstOrDefault(field => field >= Leading.Length, -1);
        if (first >= 0) choices.Add(first == Count - 1 ? Quoted(first) : $"{Quoted(first)} to {Quoted(Count - 1)}");
        return new InputException(
            $"{source} has no column {Wording.Quote(name)} ({wantedBy}). Choose from {string.Join(", ", choices)}.");

        string Quoted(int field) => Wording.Quote(NameOf(field));
    }

    private int? NumberIn(string name)
    {
        if (!name.StartsWith(Prefix, StringComparison.Ordinal)) return null;
        var digits = name.AsSpan(Prefix.Length);
        if (digits is ['0', _, ..] || digits.ContainsAnyExceptInRange('0', '9')) return null;
        return int.TryParse(digits, CultureInfo.InvariantCulture, out int number) && number >= FirstNumber
            ? number
            : null;
    }
}
