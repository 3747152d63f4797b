using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Sparse;

/// <summary>The format of SVMlight and LIBSVM: each line has a label, and then pairs such as <c>7:0.5</c>.</summary>
internal sealed class SvmlightFormat : SparseFormat
{
    public override string Name => "svmlight";

    public override bool Recognises(InputFile input) => Recognises(input, new ReadOptions());

    public override bool Recognises(InputFile input, ReadOptions options) => SvmlightSample.Fits(input, options);

    public override DataSize EstimateSize(InputFile input, ReadContext context)
    {
        using var runs = new EntryRuns(SvmlightReader.AllNames, context);
        return new SvmlightReader(new LineReader(input, context), runs, context).Estimate();
    }

    protected override SparseMatrix Read(InputFile input, ReadContext context)
    {
        using var runs = new EntryRuns(SvmlightReader.AllNames, context);
        return new SvmlightReader(new LineReader(input, context), runs, context).Read();
    }
}
