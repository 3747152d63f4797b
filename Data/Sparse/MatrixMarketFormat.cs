using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Sparse;

/// <summary>NIST's Matrix Market exchange format, as a list of coordinates or as an array.</summary>
internal sealed class MatrixMarketFormat : SparseFormat
{
    public override string Name => "Matrix Market";

    public override bool HasLayout => true;

    public override bool Recognises(InputFile input) => MatrixMarketHeader.HasBanner(input.Start);

    public override DataSize EstimateSize(InputFile input, ReadContext context) =>
        MatrixMarketHeader.Read(new LineReader(input, context), input, context).Size;

    protected override SparseMatrix Read(InputFile input, ReadContext context)
    {
        var lines = new LineReader(input, context);
        var header = MatrixMarketHeader.Read(lines, input, context);
        using var runs = new EntryRuns(header.Names, context);
        return new MatrixMarketReader(header, runs, context).Read(lines);
    }
}
