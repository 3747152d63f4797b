using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OrleansVif.Data.Npy;

/// <summary>How an array stores one number.</summary>
/// <param name="Kind">NumPy's letter: f, i, u or b.</param>
/// <param name="Size">Its bytes.</param>
/// <param name="IsSwapped">Whether its bytes are in the other order than this machine's.</param>
internal sealed record NpyType(char Kind, int Size, bool IsSwapped)
{
    /// <summary>Whether its bytes are a double as they stand.</summary>
    public bool IsDouble => this is ('f', sizeof(double), false);

    /// <summary>The bits to which it rounds a number with a fraction.</summary>
    public int FloatBits => Kind == 'f' ? 8 * Size : 64;

    /// <summary>What NumPy calls it.</summary>
    public string Name => Kind switch
    {
        'f' => $"float{8 * Size}",
        'i' => $"int{8 * Size}",
        'u' => $"uint{8 * Size}",
        _ => "bool",
    };

    /// <summary>The type that a header describes, such as <c>&lt;f8</c>. It must be a plain number.</summary>
    public static NpyType Of(string description, ReadContext context)
    {
        string code = description is ['<' or '>' or '|' or '=', .. var rest] ? rest : description;
        if (code is "f2" or "f4" or "f8" or "b1" or ['i' or 'u', '1' or '2' or '4' or '8'])
        {
            bool isSwapped = description[0] == (BitConverter.IsLittleEndian ? '>' : '<');
            return new NpyType(code[0], code[1] - '0', isSwapped);
        }

        const string Convert = "Save it as numbers, with astype(float)";
        throw context.Error("the array holds " + code switch
        {
            ['O', ..] => $"pickled Python objects, which are never read. {Convert}, or as Parquet.",
            ['c', ..] => "complex numbers, which are not read. Save its real part, or its absolute values.",
            ['U' or 'S', ..] => $"text, which is not read. {Convert}, or as Parquet.",
            ['M' or 'm', ..] => $"dates or times, which are not read. {Convert}.",
            _ => $"the type {Wording.Quote(description)}, which is not read. {Convert}.",
        });
    }

    /// <summary>Turns stored numbers into cells. It may overwrite them.</summary>
    public void Widen(Span<byte> stored, Span<double> cells)
    {
        if (IsSwapped) Swap(stored);
        switch (Kind, Size)
        {
            case ('f', 8): MemoryMarshal.Cast<byte, double>(stored).CopyTo(cells); break;
            case ('f', 4): WidenFloats(MemoryMarshal.Cast<byte, float>(stored), cells); break;
            case ('f', _): Widen<Half>(stored, cells); break;
            case ('i', 8): Widen<long>(stored, cells); break;
            case ('i', 4): Widen<int>(stored, cells); break;
            case ('i', 2): Widen<short>(stored, cells); break;
            case ('i', _): Widen<sbyte>(stored, cells); break;
            case ('u', 8): Widen<ulong>(stored, cells); break;
            case ('u', 4): Widen<uint>(stored, cells); break;
            case ('u', 2): Widen<ushort>(stored, cells); break;
            case ('u', _): Widen<byte>(stored, cells); break;
            default:
                for (int i = 0; i < cells.Length; i++) cells[i] = stored[i] == 0 ? 0 : 1;
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen<T>(ReadOnlySpan<byte> stored, Span<double> cells)
        where T : unmanaged, INumberBase<T>
    {
        var numbers = MemoryMarshal.Cast<byte, T>(stored);
        for (int i = 0; i < numbers.Length; i++) cells[i] = double.CreateTruncating(numbers[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WidenFloats(ReadOnlySpan<float> numbers, Span<double> cells)
    {
        var narrow = MemoryMarshal.Cast<float, Vector<float>>(numbers);
        var wide = MemoryMarshal.Cast<double, Vector<double>>(cells);
        for (int i = 0; i < narrow.Length; i++) Vector.Widen(narrow[i], out wide[2 * i], out wide[(2 * i) + 1]);
        for (int i = narrow.Length * Vector<float>.Count; i < numbers.Length; i++) cells[i] = numbers[i];
    }

    private void Swap(Span<byte> stored)
    {
        var shorts = MemoryMarshal.Cast<byte, short>(stored);
        var ints = MemoryMarshal.Cast<byte, int>(stored);
        var longs = MemoryMarshal.Cast<byte, long>(stored);
        if (Size == sizeof(short)) BinaryPrimitives.ReverseEndianness(shorts, shorts);
        if (Size == sizeof(int)) BinaryPrimitives.ReverseEndianness(ints, ints);
        if (Size == sizeof(long)) BinaryPrimitives.ReverseEndianness(longs, longs);
    }
}
