using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Screening;

/// <summary>The best products of a tile.</summary>
internal struct TileAnswer
{
    public const int Capacity = 256;

    /// <summary>No other product of the tile has a higher score.</summary>
    public double Cutoff;

    /// <summary>How many others are not constant.</summary>
    public int Others;

    public int Count;

    /// <summary>The place of each in the tile, row by row.</summary>
    public PlaceArray Places;

    [InlineArray(Capacity)]
    public struct PlaceArray
    {
        private int _place;
    }
}

/// <summary>Asks for the best products of each tile, by approximate scores that come from matrix products.</summary>
/// <param name="tiles">The tiles.</param>
/// <param name="model">The score.</param>
/// <param name="except">The products to pass over, ascending.</param>
/// <param name="skipsFactors">Whether to pass over those with a level of a factor of several, too.</param>
internal sealed class ScreenQuestion(ProductTiles tiles, ScreenModel model, Vec except, bool skipsFactors)
    : Question<TileAnswer>
{
    public static readonly QuestionKind Kind = new("screen", Unpack);

    public ProductTiles Tiles => tiles;

    public override bool IsAboutCandidates => false;

    /// <summary>The work space of one thread, in doubles.</summary>
    public static int WorkSpace(ProductTiles tiles, int rows, int residuals) =>
        (2 * ParentBlock.Size(tiles.Side, rows, residuals)) + TileScores.Size(tiles.Side);

    public override long Cost(ColumnSource source) =>
        (long)source.RowCount * tiles.Side * Math.Max(tiles.Side / 256, 1);

    public override PackedQuestion Pack() => PackedQuestion.Of(
        Kind.Name,
        new Numbers(tiles.Terms, tiles.Side, model.Residuals.Length, (int)model.Taming, skipsFactors ? 1 : 0),
        [except, .. model.Residuals, .. model.Projection.Pack()]);

    /// <summary>The candidates that an answer lists, ascending.</summary>
    public long[] Shortlist(DesignMatrix matrix, long tile, in TileAnswer answer)
    {
        var (left, right) = tiles.Corner(tile);
        long[] products = new long[answer.Count];
        for (int i = 0; i < products.Length; i++)
        {
            var (row, column) = Math.DivRem(answer.Places[i], tiles.Side);
            products[i] = matrix.Product(left + row, right + column);
        }

        Array.Sort(products);
        return products;
    }

    /// <summary>All products of a tile whose parents are screened.</summary>
    public IEnumerable<long> ProductsOf(DesignMatrix matrix, long tile)
    {
        var (left, right) = tiles.Corner(tile);
        int[] seconds = [.. Block(right)];
        return Block(left).SelectMany(i => seconds.Where(j => j > i).Select(j => matrix.Product(i, j)));

        IEnumerable<int> Block(int first) => Enumerable.Range(first, tiles.Side).Where(term => IsWanted(matrix, term));
    }

    public override TileAnswer Answer(DesignMatrix matrix, long candidate, TermReader reader)
    {
        int rows = reader.RowsOf(matrix), side = tiles.Side;
        int size = ParentBlock.Size(side, rows, model.Residuals.Length);
        var room = reader.Large(WorkSpace(tiles, rows, model.Residuals.Length));
        var corner = tiles.Corner(candidate);
        var left = Block(corner.Left, room.Part(0, size));
        var right = corner.Right == corner.Left ? left : Block(corner.Right, room.Part(size, size));
        var scores = new TileScores(model, left, right, room.Part(2 * size, TileScores.Size(side)));
        return Best(matrix, left, right, scores);

        ParentBlock Block(int first, Vec own)
        {
            var block = new ParentBlock(model, matrix, reader, first, side, own);
            block.Read(term => IsWanted(matrix, term), isRight: first == corner.Right);
            return block;
        }
    }

    private static ScreenQuestion Unpack(PackedQuestion packed)
    {
        var numbers = packed.NumbersAs<Numbers>();
        int end = 1 + (int)numbers.Residuals;
        var projection = Projection.Unpack(packed.Vectors.AsSpan(end));
        var model = new ScreenModel(projection, packed.Vectors[1..end], (Taming)numbers.Taming);
        var tiles = new ProductTiles((int)numbers.Terms, (int)numbers.Side);
        return new ScreenQuestion(tiles, model, packed.Vectors[0], numbers.SkipsFactors != 0);
    }

    private bool IsWanted(DesignMatrix matrix, int term) =>
        term < tiles.Terms && !(skipsFactors && TermGroup.IsShared(matrix, term));

    [MethodImpl(Lanes.Hot)]
    private TileAnswer Best(DesignMatrix matrix, ParentBlock left, ParentBlock right, TileScores scores)
    {
        int side = tiles.Side, listed = tiles.Listed, varying = 0;
        int end = WholeLanes.Padded(Math.Min(side, tiles.Terms - right.First), WholePanel.Multiple);
        PriorityQueue<int, double> best = new(listed + 1);
        double cutoff = 0;
        for (int first = 0; first < end; first += TileScores.Width)
        {
            int width = Math.Min(TileScores.Width, end - first), count = left == right ? first + width : side;
            var strip = scores.Strip(count, first, width);
            for (int i = 0; i < count; i++)
            {
                for (int j = left == right ? Math.Max(first, i + 1) : first; j < first + width; j++)
                {
                    if (!left.Meets(i, right, j)) continue;
                    varying++;
                    double score = strip[(i * width) + j - first];
                    if (!(score > cutoff) || IsExcepted(matrix.Product(left.First + i, right.First + j))) continue;
                    best.Enqueue((i * side) + j, score);
                    if (best.Count > listed) best.TryDequeue(out _, out cutoff);
                }
            }
        }

        var answer = new TileAnswer { Cutoff = Math.Sqrt(cutoff), Others = varying - best.Count };
        answer.Others -= CountExcepted(matrix, left, right);
        foreach (var (place, _) in best.UnorderedItems) answer.Places[answer.Count++] = place;
        return answer;
    }

    private bool IsExcepted(long product) => except.As<long>().BinarySearch(product) >= 0;

    private int CountExcepted(DesignMatrix matrix, ParentBlock left, ParentBlock right)
    {
        int count = 0;
        foreach (long product in except.As<long>())
        {
            var (first, second) = matrix.Parents(product);
            int i = first - left.First, j = second - right.First;
            if (i >= 0 && i < tiles.Side && j >= 0 && j < tiles.Side && left.Meets(i, right, j)) count++;
        }

        return count;
    }

    private readonly record struct Numbers(
        double Terms, double Side, double Residuals, double Taming, double SkipsFactors);
}
