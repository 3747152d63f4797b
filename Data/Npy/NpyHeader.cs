using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using OrleansVif.Data.Matrices;

namespace OrleansVif.Data.Npy;

/// <summary>What the header of a .npy file says, of the array as it is read, which may be transposed.</summary>
/// <param name="Type">The type of its numbers.</param>
/// <param name="Rows">Its rows.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="IsByColumn">Whether the cells of a column follow one another. Otherwise those of a row do.</param>
/// <param name="Length">The bytes before the first cell.</param>
internal sealed partial record NpyHeader(NpyType Type, int Rows, int Columns, bool IsByColumn, int Length)
{
    /// <summary>Only a structured array has a long header, and its start is enough to refuse it.</summary>
    private const int LongestText = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Whether the array has one dimension.</summary>
    public bool IsVector { get; private init; }

    public long CellBytes => (long)Rows * Columns * Type.Size;

    /// <summary>Reads a header from the start of a stream, and leaves that at the first cell.</summary>
    public static NpyHeader Read(Stream content, ReadContext context)
    {
        byte[] start = Take(Magic.Length + 2);
        if (start is not [.., 1 or 2 or 3, 0])
        {
            throw context.Error(
                $"it has version {start[^2]}.{start[^1]} of the .npy format, which is not read. "
                + "Save it with numpy.save.");
        }

        byte[] size = Take(start[^2] == 1 ? sizeof(ushort) : sizeof(uint));
        uint length = BinaryPrimitives.ReadUInt32LittleEndian([.. size, 0, 0]);
        string text = Encoding.UTF8.GetString(Take((int)Math.Min(length, LongestText)));
        if (Structured().IsMatch(text))
        {
            throw context.Error(
                "this is a structured array, which is not read. "
                + "Save it with pandas.DataFrame(array).to_parquet, which keeps its names.");
        }

        if (length > LongestText) throw Damaged(context);
        return Parse(text, start.Length + size.Length + (int)length, context);

        byte[] Take(int count)
        {
            byte[] bytes = new byte[count];
            int read = content.ReadAtLeast(bytes, count, throwOnEndOfStream: false);
            return read == count ? bytes : throw Damaged(context);
        }
    }

    /// <summary>Refuses a file with fewer bytes after its header than the cells need.</summary>
    public void RequireCells(long bytes, ReadContext context)
    {
        if (bytes >= CellBytes) return;
        throw context.Error(
            $"its header promises {Wording.Count(CellBytes, "byte")} of numbers, but it has {Wording.Number(bytes)}. "
            + "The file is cut short or damaged. Save or copy it again.");
    }

    private static NpyHeader Parse(string text, int length, ReadContext context)
    {
        Match description = Description().Match(text), order = Order().Match(text), shape = Shape().Match(text);
        if (!description.Success || !order.Success || !shape.Success) throw Damaged(context);
        var type = NpyType.Of(description.Groups[1].Value, context);
        var captures = shape.Groups["size"].Captures;
        long[] sizes = [.. captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
        if (sizes.Length is not (1 or 2))
        {
            throw context.Error(
                $"the array has {sizes.Length} dimensions, and a table has one or two. "
                + "Reshape it, with a row for each observation.");
        }

        bool isTransposed = context.Options.Transpose && sizes.Length == 2;
        var (rows, columns) = isTransposed
            ? MatrixFormat.CheckSize(sizes[1], sizes[0], context)
            : MatrixFormat.CheckSize(sizes[0], sizes is [_, var second] ? second : 1, context);
        bool isFortran = order.Groups[1].Value == "True";
        return new NpyHeader(type, (int)rows, columns, isFortran != isTransposed || columns == 1, length)
        {
            IsVector = sizes.Length == 1,
        };
    }

    private static InputException Damaged(ReadContext context) =>
        context.Error("the header of the NumPy array is damaged or cut short. Save or copy the file again.");

    [GeneratedRegex("""['"]descr['"]\s*:\s*\[""")]
    private static partial Regex Structured();

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([^'"]{1,40})['"]""")]
    private static partial Regex Description();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)\b""")]
    private static partial Regex Order();

    /// <summary>Python 2 wrote an L after a long integer.</summary>
    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*(?<size>[0-9]{1,18})L?\s*(?:,|(?=\))))*\s*\)""")]
    private static partial Regex Shape();
}
