using System.Text;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Input;

namespace OrleansVif.Data.Text;

/// <summary>Delimited text, and what is known about it before it is parsed.</summary>
/// <param name="File">The text.</param>
/// <param name="Encoding">Its encoding. Null is UTF-8 until a byte says otherwise.</param>
/// <param name="Delimiter">The character between fields, or null to detect it.</param>
internal sealed record DelimitedText(InputFile File, Encoding? Encoding, char? Delimiter) : IDisposable
{
    /// <summary>What the text was written from, such as "workbook", if it is not the user's own.</summary>
    public string? ConvertedFrom { get; init; }

    /// <summary>The rows, or an estimate of them, if the conversion counted them.</summary>
    public int? Rows { get; init; }

    /// <summary>The number of lines above the header, or null to detect it.</summary>
    public int? SkipLines { get; init; }

    /// <summary>How it writes numbers, if the conversion decided that.</summary>
    public NumberFormat? Numbers { get; init; }

    /// <summary>The empty columns that the conversion left out before its first. Unnamed columns count them.</summary>
    public int FieldsBefore { get; init; }

    /// <summary>Whether its rows are to become columns, so that its first row may hold anything.</summary>
    public bool IsToBeTransposed { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Closes the scratch file of a conversion. The user's own file is left to whoever opened it.</summary>
    public void Dispose()
    {
        if (ConvertedFrom is not null) File.Dispose();
    }
}
