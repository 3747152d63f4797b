using OrleansVif.Data.Input;
using OrleansVif.Data.Matrices;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Npy;

/// <summary>One array as <c>numpy.save</c> writes it.</summary>
internal sealed class NpyFormat : MatrixFormat
{
    public override string Name => "NumPy";

    public override string Help => "NumPy's .npy";

    public override bool HasLayout => true;

    public override bool Recognises(InputFile input) => input.StartsWith(NpyHeader.Magic);

    public override DataSize EstimateSize(InputFile input, ReadContext context)
    {
        var header = NpyHeader.Read(input.Rewind(), context);
        if (input.PlainLength is long length) header.RequireCells(length - header.Length, context);
        return new DataSize(header.Rows, header.Columns);
    }

    protected override MatrixSource OpenMatrix(InputFile input, ReadContext context) =>
        new NpySource(new NpyArray(input, context), context);
}
