using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Text;

/// <summary>A format that is delimited text, or can be written as such, and so is read by the rules for text.</summary>
internal abstract class DelimitedFormat : FileFormat
{
    public sealed override bool IsConvertedForSilos => true;

    public sealed override bool HasLayout => true;

    public sealed override string Describe(FileSource source) => ((TextTable)source).Description;

    public sealed override DataSize EstimateSize(InputFile input, ReadContext context)
    {
        using var text = AsText(input, context with { IsEstimate = true });
        return TextRows.Read(text, context, rows => new DataSize(rows.EstimatedRows, rows.Names.Length));
    }

    public sealed override void ReadRows(InputFile input, ReadContext context, Action<RowReader> pass)
    {
        using var text = AsText(input, context);
        TextRows.Read(text, context, rows =>
        {
            var reader = new TextRowReader(rows);
            pass(reader);
            return reader;
        });
    }

    protected sealed override ColumnSource Open(InputFile input, ReadContext context)
    {
        using var text = AsText(input, context);
        return TextTable.Read(text, context);
    }

    /// <summary>The input as text. For <see cref="ReadContext.IsEstimate"/>, its start is enough.</summary>
    protected abstract DelimitedText AsText(InputFile input, ReadContext context);
}
