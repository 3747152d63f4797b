using OrleansVif.Data.Input;
using OrleansVif.Data.Matrices;

namespace OrleansVif.Data.Sparse;

/// <summary>Text that lists the nonzero cells. Silos convert it once to a <see cref="SparseFile"/>.</summary>
internal abstract class SparseFormat : MatrixFormat
{
    protected sealed override MatrixSource OpenMatrix(InputFile input, ReadContext context)
    {
        if (context.Conversion is not var (path, verify)) return new SparseSource(Read(input, context), context);
        string converted = Path.ChangeExtension(path, SparseFile.Extension);
        if (!File.Exists(converted))
        {
            var matrix = Read(input, context);
            using (matrix.Columns)
            {
                verify();
                SparseFile.Write(matrix, converted, context.Cancellation);
            }
        }

        File.SetLastWriteTimeUtc(converted, DateTime.UtcNow);
        return new SparseSource(SparseFile.Open(converted, context.Budget), context);
    }

    protected abstract SparseMatrix Read(InputFile input, ReadContext context);
}
