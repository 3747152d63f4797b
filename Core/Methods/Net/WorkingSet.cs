using System.Runtime.InteropServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>A column that the coordinator descends on.</summary>
/// <param name="Term">The term, with its values arranged by fold.</param>
/// <param name="Guard">Its guard, if wild cells count as the median.</param>
/// <param name="IsPenalized">False for a kept term.</param>
/// <param name="Signature">Its product with a random probe, which tells copies.</param>
internal sealed record WorkingColumn(StandardTerm Term, Guard? Guard, bool IsPenalized, double Signature);

/// <summary>Weighted sums of a new column over one block of rows.</summary>
/// <param name="Sum">Σwz.</param>
/// <param name="WithResponse">Σwzy.</param>
/// <param name="Products">
/// Its products with all columns, itself last. Only that one, if the set holds no products.
/// </param>
internal sealed record BlockSums(double Sum, double WithResponse, double[] Products);

/// <summary>The columns, response and weights that the problems of one path share, arranged by fold.</summary>
internal sealed class WorkingSet(SelectionContext context, NetTask task)
{
    /// <summary>The most columns whose products are kept. Those of eleven problems then take 23 MB.</summary>
    private const int MostWithProducts = 512;

    private readonly List<WorkingColumn> _columns = [];
    private readonly List<Vec> _values = [];
    private readonly Dictionary<long, List<WorkingColumn>> _bySignature = [];

    private readonly Vec _probe =
        Vec.Of<double>([.. Enumerable.Range(0, context.Rows).Select(row => new SeededRandom(0).Uniform(row))]);

    public Vec Response { get; } = task.Folds.Arrange(task.Response);

    public Vec Weights { get; } = task.Folds.Arrange(task.Weights);

    public Folds Folds => task.Folds;

    public IReadOnlyList<WorkingColumn> Columns => _columns;

    public ReadOnlySpan<Vec> Values => CollectionsMarshal.AsSpan(_values);

    /// <summary>Up to this many columns, a step costs less on their products than on the rows.</summary>
    public int ProductLimit { get; } = Math.Min(context.Rows, MostWithProducts);

    public bool HasProducts => _columns.Count <= ProductLimit;

    /// <summary>Adds a column and returns its sums by block, or null if it is constant or a copy.</summary>
    public BlockSums[]? TryAdd(int candidate, bool isPenalized)
    {
        long products = HasProducts ? (Folds.Count + 1L) * _columns.Count * _columns.Count : 0;
        context.Memory.GrowTo(_columns.Count + 1 + (int)(products / context.Rows));

        var reader = context.Reader;
        var raw = reader.Raw(context.Matrix, candidate);
        var z = reader.Term(raw.Length);
        Guard? guard = task.GuardKey is null ? null : Guard.Of(raw, reader.Order);
        var units = guard?.StandardizeTamed(raw, z) ?? Standardization.Apply(raw, z);
        if (units.IsConstant) return null;

        var term = new StandardTerm(candidate, Folds.Arrange(z), units);
        var column = new WorkingColumn(term, guard, isPenalized, Math.Abs(VectorMath.Dot(z, _probe)));
        bool mayBeCopy = task.TakesCopies && isPenalized;
        if (!mayBeCopy && IsCopy(column)) return null;

        _columns.Add(column);
        _values.Add(term.Z);
        long key = KeyOf(column.Signature);
        _bySignature.TryAdd(key, []);
        _bySignature[key].Add(column);
        return SumsOf(term.Z);
    }

    /// <summary>Copies have the same key, or keys next to each other.</summary>
    private static long KeyOf(double signature) => (long)(signature * 1e6);

    private bool IsCopy(WorkingColumn column)
    {
        var z = column.Term.Z;
        long key = KeyOf(column.Signature);
        for (long near = key - 1; near <= key + 1; near++)
        {
            if (_bySignature.TryGetValue(near, out var others) && others.Exists(IsSame)) return true;
        }

        return false;

        bool IsSame(WorkingColumn other) => Math.Abs(VectorMath.Dot(z, other.Term.Z)) > (z.Length - 1) * (1 - 1e-12);
    }

    private BlockSums[] SumsOf(Vec z)
    {
        var weighted = context.Reader.Spare(z.Length);
        VectorMath.Multiply(z, Weights, weighted);
        var others = HasProducts ? Values : Values[^1..];
        var sums = new BlockSums[Folds.Blocks];
        for (int block = 0; block < sums.Length; block++)
        {
            var rows = Folds[block];
            var part = weighted[rows];
            double[] products = new double[others.Length];
            VectorMath.Dots(part, others, products, rows.Start.Value);
            double withResponse = VectorMath.Dot(part, Response.Span[rows]);
            sums[block] = new BlockSums(VectorMath.Moments(part, 0).Sum, withResponse, products);
        }

        return sums;
    }
}
