using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Matrices;

/// <summary>A format that holds nothing but numbers, and whose columns go by their places.</summary>
internal abstract class MatrixFormat : FileFormat
{
    /// <summary>The size of a matrix as it is read, which may be transposed. It must be within the limits.</summary>
    public static DataSize CheckSize(long rows, long columns, ReadContext context)
    {
        if (rows == 0 || columns == 0)
        {
            throw context.Error(
                $"the matrix has {Wording.Count(rows, "row")} and {Wording.Count(columns, "column")}. "
                + "Save it with its data.");
        }

        if (rows > Limits.Rows) throw FileSource.TooManyRows(context);
        if (columns <= Limits.Columns) return new DataSize(rows, (int)columns);
        throw context.Error(
            $"it has {Wording.Count(columns, "column")}, and the limit is {Wording.Number(Limits.Columns)}. "
            + "Split the file, or check whether it needs --transpose.");
    }

    public sealed override string Describe(FileSource source) => ((MatrixSource)source).Description;

    public sealed override void ReadRows(InputFile input, ReadContext context, Action<RowReader> pass)
    {
        using var source = OpenMatrix(input, context);
        pass(new MatrixRowReader(source, context));
    }

    protected sealed override ColumnSource Open(InputFile input, ReadContext context) =>
        OpenMatrix(input, context with { Needed = null });

    /// <summary>Opens the matrix. If <see cref="ReadContext.Needed"/> names columns, no others are read.</summary>
    protected abstract MatrixSource OpenMatrix(InputFile input, ReadContext context);
}
