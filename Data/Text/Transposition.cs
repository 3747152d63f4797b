using System.Text;
using OrleansVif.Data.Disk;
using OrleansVif.Data.Input;

namespace OrleansVif.Data.Text;

/// <summary>
/// Writes text again with its rows as columns, in bounded memory. Each block of rows is turned in memory and goes to a
/// scratch file, as a piece of every new line. The pieces are then put side by side.
/// </summary>
internal sealed class Transposition : IDisposable
{
    private const int BlockBytes = 1 << 22, BufferBytes = 1 << 14;

    private readonly FileStream _pieces = ScratchFile.Create();
    private readonly List<long> _blockStarts = [];
    private readonly MemoryStream _cells = new();
    private readonly List<int> _cellEnds = [];
    private readonly int _width;
    private readonly char _delimiter;

    private Transposition(TextLayout layout)
    {
        _width = layout.Header.Length;
        _delimiter = layout.Delimiter == ' ' ? '\t' : layout.Delimiter;
    }

    public static DelimitedText Of(DelimitedText text, ReadContext context) =>
        TextRows.Read(text with { IsToBeTransposed = true }, context, rows =>
        {
            using var transposition = new Transposition(rows.Layout);
            foreach (string name in rows.Layout.Header) transposition.Add(name);
            rows.ForEach(transposition.Add);
            var turned = InputFile.OfScratch(transposition.Join(context.Cancellation));
            return new DelimitedText(turned, TextDecoding.Named("utf-8"), transposition._delimiter)
            {
                ConvertedFrom = $"transposed {text.ConvertedFrom ?? "text"}",
                SkipLines = 0,
                Rows = rows.Layout.Header.Length,
                Numbers = text.Numbers,
                Warnings = rows.Warnings,
            };
        });

    public void Dispose()
    {
        _pieces.Dispose();
        _cells.Dispose();
    }

    /// <summary>Takes the next cell. It is stored with the delimiter before it, unless it starts a new line.</summary>
    private void Add(ReadOnlySpan<char> cell)
    {
        if (_blockStarts.Count > 0 || _cellEnds.Count >= _width) _cells.WriteByte((byte)_delimiter);
        if (cell.ContainsAny('"', '\n', '\r') || cell.Contains(_delimiter))
            cell = $"\"{cell.ToString().ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

        int most = Encoding.UTF8.GetMaxByteCount(cell.Length);
        Span<byte> bytes = most <= 256 ? stackalloc byte[256] : new byte[most];
        _cells.Write(bytes[..Encoding.UTF8.GetBytes(cell, bytes)]);
        _cellEnds.Add((int)_cells.Length);
        if (_cells.Length >= BlockBytes && _cellEnds.Count % _width == 0) TurnBlock();
    }

    private void TurnBlock()
    {
        _blockStarts.Add(_pieces.Position);
        using var pieces = new BufferedStream(new ScratchWriter(_pieces), BufferBytes);
        byte[] cells = _cells.GetBuffer();
        for (int column = 0; column < _width; column++)
        {
            for (int at = column; at < _cellEnds.Count; at += _width)
                pieces.Write(cells.AsSpan((at == 0 ? 0 : _cellEnds[at - 1]).._cellEnds[at]));
            pieces.WriteByte((byte)'\n');
        }

        _cells.SetLength(0);
        _cellEnds.Clear();
    }

    private FileStream Join(CancellationToken cancellation)
    {
        TurnBlock();
        var blocks = _blockStarts.ConvertAll(start => new Block(_pieces, start));
        var joined = ScratchFile.Create();
        try
        {
            using var lines = new BufferedStream(new ScratchWriter(joined), BufferBytes);
            for (int line = 0; line < _width; line++)
            {
                cancellation.ThrowIfCancellationRequested();
                foreach (var block in blocks) block.CopyPiece(lines);
                lines.WriteByte((byte)'\n');
            }

            return joined;
        }
        catch
        {
            joined.Dispose();
            throw;
        }
    }

    /// <summary>Reads the pieces of one block in order.</summary>
    private sealed class Block(FileStream file, long offset)
    {
        private readonly byte[] _buffer = new byte[BufferBytes];
        private Memory<byte> _unread;

        public void CopyPiece(Stream line)
        {
            int end;
            while ((end = _unread.Span.IndexOf((byte)'\n')) < 0)
            {
                line.Write(_unread.Span);
                _unread = _buffer.AsMemory(0, (int)Math.Min(BufferBytes, file.Length - offset));
                file.SafeFileHandle.ReadExactlyAt(_unread.Span, offset);
                offset += _unread.Length;
            }

            line.Write(_unread.Span[..end]);
            _unread = _unread[(end + 1)..];
        }
    }
}
