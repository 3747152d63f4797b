using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Text;

/// <summary>A format that is delimited text, or can be written as such, and so is read by the rules for text.</summary>
internal abstract class DelimitedFormat : FileFormat
{
    public sealed override bool IsConvertedForSilos => true;

    public sealed override bool HasLayout => true;

    public sealed override bool HasHeader => true;

    public sealed override string Describe(FileSource source) => ((TextTable)source).Description;

    public sealed override DataSize EstimateSize(InputFile input, ReadContext context)
    {
        using var text = AsText(input, context with { IsEstimate = true });
        bool isTransposed = context.Options.Transpose;
        return TextRows.Read(text with { IsToBeTransposed = isTransposed }, context, rows => isTransposed
            ? new DataSize(rows.Names.Length, (int)Math.Min(rows.EstimatedRows, Limits.Columns))
            : new DataSize(rows.EstimatedRows, rows.Names.Length));
    }

    public sealed override void ReadRows(InputFile input, ReadContext context, Action<RowReader> pass)
    {
        using var text = AsRows(input, context);
        TextRows.Read(text, Naming(context), rows =>
        {
            var reader = new TextRowReader(rows);
            pass(reader);
            return reader;
        });
    }

    protected sealed override ColumnSource Open(InputFile input, ReadContext context)
    {
        using var text = AsRows(input, context);
        return TextTable.Read(text, Naming(context));
    }

    /// <summary>The input as text. For <see cref="ReadContext.IsEstimate"/>, its start is enough.</summary>
    protected abstract DelimitedText AsText(InputFile input, ReadContext context);

    /// <summary>Row 5 of transposed data is column 5 of its file, so messages say that it is transposed.</summary>
    private static ReadContext Naming(ReadContext context) =>
        context.Options.Transpose ? context with { Name = $"{context.Name} (transposed)" } : context;

    private DelimitedText AsRows(InputFile input, ReadContext context)
    {
        if (!context.Options.Transpose) return AsText(input, context);
        using var text = AsText(input, context);
        return Transposition.Of(text, context);
    }
}
