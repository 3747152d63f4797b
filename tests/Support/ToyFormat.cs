using System.Text;
using OrleansVif.Data;
using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Tests.Support;

/// <summary>
/// The least that a file format must be: a name, its first bytes, and a way to open it. After the magic come the counts
/// of rows and columns, and then each column's name, levels and cells.
/// </summary>
internal sealed class ToyFormat : FileFormat
{
    public override string Name => "toy";

    private static ReadOnlySpan<byte> Magic => "\0TOY"u8;

    public static byte[] Bytes(ColumnSource data)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Magic);
        writer.Write(data.RowCount);
        writer.Write(data.Columns.Count);
        foreach (var (name, levels) in data.Columns)
        {
            writer.Write(name);
            writer.Write(levels?.Count ?? 0);
            foreach (string level in levels ?? []) writer.Write(level);
            foreach (double cell in data.Cells(name)) writer.Write(cell);
        }

        return bytes.ToArray();
    }

    public override bool Recognises(InputFile input) => input.StartsWith(Magic);

    protected override ColumnSource Open(InputFile input, ReadContext context)
    {
        using var reader = new BinaryReader(input.Rewind(), Encoding.UTF8, leaveOpen: true);
        reader.ReadBytes(Magic.Length);
        int rows = reader.ReadInt32();
        int columns = reader.ReadInt32();
        return new Table(Repeat(columns, () => ReadColumn(reader, rows)));
    }

    private static Column ReadColumn(BinaryReader reader, int rows)
    {
        string name = reader.ReadString();
        string[] levels = Repeat(reader.ReadInt32(), reader.ReadString);
        double[] cells = Repeat(rows, reader.ReadDouble);
        if (levels.Length == 0) return Column.Numeric(name, cells);
        return Column.Categorical(name, Array.ConvertAll(cells, cell => double.IsNaN(cell) ? null : levels[(int)cell]));
    }

    private static T[] Repeat<T>(int count, Func<T> read) => [.. Enumerable.Range(0, count).Select(_ => read())];
}
