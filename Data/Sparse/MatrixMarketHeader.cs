using System.Globalization;
using System.Text;
using OrleansVif.Data.Input;
using OrleansVif.Data.Matrices;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Sparse;

/// <summary>Whether a file lists only one triangle of its matrix, and what the other then holds.</summary>
internal enum Symmetry
{
    General,
    Symmetric,
    Skew,
}

/// <summary>What the banner and the size line of a Matrix Market file say.</summary>
/// <param name="IsArray">Whether it lists every cell, column by column, without coordinates.</param>
/// <param name="IsPattern">Whether it lists coordinates without values.</param>
/// <param name="Symmetry">Its symmetry.</param>
internal sealed record MatrixMarketHeader(bool IsArray, bool IsPattern, Symmetry Symmetry)
{
    /// <summary>The rows of the file, whether or not it is read transposed.</summary>
    public int Rows { get; private init; }

    public int Columns { get; private init; }

    /// <summary>The lines of data that follow.</summary>
    public long Records { get; private init; }

    /// <summary>The size as it is read.</summary>
    public DataSize Size { get; private init; } = new(0, 0);

    public MatrixNames Names => MatrixNames.Headless(Size.Columns);

    public static bool HasBanner(ReadOnlySpan<byte> start)
    {
        var mark = "MatrixMarket"u8;
        if (start.StartsWith(LineReader.ByteOrderMark)) start = start[LineReader.ByteOrderMark.Length..];
        var word = start.TrimStart((byte)'%');
        if (start is not [(byte)'%', ..] || word.Length < mark.Length) return false;
        return Ascii.EqualsIgnoreCase(word[..mark.Length], mark);
    }

    /// <summary>Reads up to the size line, and checks that against the limits and the length of the file.</summary>
    public static MatrixMarketHeader Read(LineReader lines, InputFile input, ReadContext context)
    {
        var block = new LineBlock();
        MatrixMarketHeader? banner = null;
        while (lines.TryRead(block))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            long line = block.FirstLine;
            for (int start = 0, end; start < block.Length; start = end, line++)
            {
                end = start + block.Text[start..].IndexOf((byte)'\n') + 1;
                var text = block.Text[start..end].Trim(" \t\r\n"u8);
                if (banner is null)
                {
                    banner = OfBanner(WordsOf(text), context);
                }
                else if (text is not ([] or [(byte)'%', ..]))
                {
                    lines.PutBack(block, end);
                    return banner.WithSizes(WordsOf(text), line, context).Within(input.PlainLength, context);
                }
            }
        }

        throw context.Error("the file ends before the line with the size of its matrix. Save or copy it again.");
    }

    private static string[] WordsOf(ReadOnlySpan<byte> line) =>
        Encoding.UTF8.GetString(line[..Math.Min(line.Length, Limits.FieldLength)])
            .ToLowerInvariant()
            .Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries);

    private static MatrixMarketHeader OfBanner(string[] words, ReadContext context)
    {
        if (words is not [_, var kind, var layout, var field, var symmetry])
        {
            throw context.Error(
                "line 1 needs five words, as in %%MatrixMarket matrix coordinate real general. Correct it.");
        }

        if (field == "complex")
        {
            throw context.Error(
                "the matrix holds complex numbers, which are not read. Save its real part, or its absolute values.");
        }

        Require(kind, "matrix");
        Require(layout, "coordinate", "array");
        string[] numbers = ["real", "double", "integer", "unsigned-integer"];
        Require(field, layout == "array" ? numbers : [.. numbers, "pattern"]);
        Require(symmetry, "general", "symmetric", "skew-symmetric", "hermitian");
        var mirror = symmetry switch
        {
            "general" => Symmetry.General,
            "skew-symmetric" => Symmetry.Skew,
            _ => Symmetry.Symmetric,
        };
        return new MatrixMarketHeader(layout == "array", field == "pattern", mirror);

        void Require(string word, params string[] known)
        {
            if (known.Contains(word)) return;
            throw context.Error(
                $"line 1 says {Wording.Quote(word)}, which is not read. In its place can stand {Wording.List(known)}.");
        }
    }

    private MatrixMarketHeader WithSizes(string[] words, long line, ReadContext context)
    {
        long[] sizes = Array.ConvertAll(
            words, word => long.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out long n) ? n : -1);
        if (sizes.Length != (IsArray ? 2 : 3) || sizes.Contains(-1))
        {
            throw context.Error(
                $"line {line} must give the numbers of {(IsArray ? "rows and columns" : "rows, columns and entries")}, "
                + $"but says {Wording.Quote(string.Join(' ', words))}. Correct it.");
        }

        long rows = sizes[0], columns = sizes[1];
        var size = context.Options.Transpose
            ? MatrixFormat.CheckSize(columns, rows, context)
            : MatrixFormat.CheckSize(rows, columns, context);
        if (Symmetry != Symmetry.General && rows != columns)
            throw context.Error($"line {line} gives a size that is not square, but line 1 a symmetry. Correct one.");

        long cells = Symmetry switch
        {
            Symmetry.Symmetric => rows * (rows + 1) / 2,
            Symmetry.Skew => rows * (rows - 1) / 2,
            _ => rows * columns,
        };
        long records = IsArray ? cells : sizes[2];
        return this with { Rows = (int)rows, Columns = (int)columns, Records = records, Size = size };
    }

    private MatrixMarketHeader Within(long? length, ReadContext context)
    {
        // Each number takes a digit and a blank.
        int shortestRecord = IsArray ? 2 : (IsPattern ? 4 : 6);
        if (length is null || Records <= length / shortestRecord) return this;
        throw context.Error(
            $"its header promises {Wording.Number(Records)} entries, which {Wording.Count(length.Value, "byte")} "
            + "cannot hold. The file is cut short or damaged. Save or copy it again.");
    }
}
