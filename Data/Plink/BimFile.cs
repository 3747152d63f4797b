using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.IO.Hashing;
using System.Numerics;
using System.Text;

namespace OrleansVif.Data.Plink;

/// <summary>
/// The variants of a .bim, and their names. A variant whose id is <c>.</c> or is not its alone is named by its place
/// and its alleles in alphabetical order, as in 1:1200:A:G, which holds in any file that has it.
/// </summary>
internal sealed class BimFile
{
    private const int Chromosome = 0, Id = 1;

    private readonly PlinkText _text;

    /// <summary>A hash table of the names. A slot holds a variant's number from 1, or 0 while it is free.</summary>
    private readonly int[] _slots;

    private readonly ArrayBufferWriter<byte> _madeNames = new();

    /// <summary>For each variant the place of its made name, which is empty if it goes by its id.</summary>
    private Range[]? _made;

    private ILookup<long, int>? _byPosition;

    /// <param name="text">The file.</param>
    /// <param name="taken">The names of other columns.</param>
    public BimFile(PlinkText text, IEnumerable<string> taken)
    {
        // PLINK lets the centimorgans be left out.
        if (text.Width is not (5 or 6))
        {
            throw text.Error(
                0,
                $"it has {Wording.Count(text.Width, "field")}, and a .bim has six: chromosome, id, centimorgans, "
                + "position and two alleles. Write it again with plink --make-bed.");
        }

        _text = text;
        _slots = new int[BitOperations.RoundUpToPowerOf2((uint)Count * 2)];
        bool[] isUnnamed = new bool[Count];
        for (int variant = 0; variant < Count; variant++)
        {
            int holder = Add(variant);
            if (holder != variant) isUnnamed[holder] = isUnnamed[variant] = true;
        }

        foreach (string name in taken.Append("."))
        {
            if (Find(name) is >= 0 and int variant) isUnnamed[variant] = true;
        }

        if (isUnnamed.AsSpan().Contains(true)) MakeNames(isUnnamed);
    }

    public int Count => _text.Count;

    /// <summary>What the user should know about the names, if anything.</summary>
    public string? Warning { get; private set; }

    public string NameOf(int variant) => Encoding.UTF8.GetString(Name(variant));

    /// <summary>The variant of some name, or −1.</summary>
    public int Find(string name) => SlotOf(Encoding.UTF8.GetBytes(name)) - 1;

    /// <summary>The one variant with the place and the alleles of another, or −1.</summary>
    public int Find(Variant wanted)
    {
        _byPosition ??= Enumerable.Range(0, Count).ToLookup(PositionOf);
        var same = _byPosition[wanted.Position].Where(variant => Describe(variant).IsSameAs(wanted));
        return same.Take(2).ToArray() is [int only] ? only : -1;
    }

    public Variant Describe(int variant) => new(
        _text.Text(variant, Chromosome),
        PositionOf(variant),
        _text.Text(variant, _text.Width - 2),
        _text.Text(variant, _text.Width - 1));

    /// <summary>R may have written it as 1e+05. A negative one, or any other text, counts as unknown.</summary>
    private long PositionOf(int variant)
    {
        var figures = _text.Field(variant, _text.Width - 3);
        bool isKnown = Utf8Parser.TryParse(figures, out double position, out int used)
            && used == figures.Length
            && position is > 0 and < 1e15;
        return isKnown ? (long)position : 0;
    }

    private ReadOnlySpan<byte> Name(int variant) =>
        _made is not null && _made[variant].End.Value > 0
            ? _madeNames.WrittenSpan[_made[variant]]
            : _text.Field(variant, Id);

    /// <summary>The slot that holds a name, or the free one that would.</summary>
    private ref int SlotOf(ReadOnlySpan<byte> name)
    {
        int mask = _slots.Length - 1;
        int at = (int)XxHash3.HashToUInt64(name) & mask;
        while (_slots[at] != 0 && !Name(_slots[at] - 1).SequenceEqual(name)) at = (at + 1) & mask;
        return ref _slots[at];
    }

    /// <summary>Gives a variant its name, unless another has it. Returns the one that has it.</summary>
    private int Add(int variant)
    {
        ref int slot = ref SlotOf(Name(variant));
        if (slot == 0) slot = variant + 1;
        return slot - 1;
    }

    private void MakeNames(bool[] isUnnamed)
    {
        _made = new Range[Count];
        Array.Clear(_slots);
        for (int variant = 0; variant < Count; variant++)
        {
            if (!isUnnamed[variant]) Add(variant);
        }

        // Variants that are alike in all but their calls are numbered from the second on.
        int[] twins = new int[Count];
        for (int variant = 0; variant < Count; variant++)
        {
            if (!isUnnamed[variant]) continue;
            MakeName(variant, suffix: "");
            int first = Add(variant);
            while (Add(variant) != variant)
            {
                twins[first]++;
                MakeName(variant, string.Create(CultureInfo.InvariantCulture, $"_{twins[first] + 1}"));
            }
        }

        int example = Array.IndexOf(isUnnamed, true);
        Warning = $"Named {Wording.Count(isUnnamed.AsSpan().Count(true), "variant")} by place and alleles, as "
            + $"{Wording.Quote(NameOf(example))} in row {_text.NumberOf(example)} of {_text.Name}, because the id is "
            + "'.' or is not unique.";
    }

    private void MakeName(int variant, string suffix)
    {
        var first = _text.Field(variant, _text.Width - 2);
        var second = _text.Field(variant, _text.Width - 1);
        bool isInOrder = first.SequenceCompareTo(second) <= 0;
        int start = _madeNames.WrittenCount;
        _madeNames.Write(_text.Field(variant, Chromosome));
        Append(_text.Field(variant, _text.Width - 3));
        Append(isInOrder ? first : second);
        Append(isInOrder ? second : first);
        Encoding.UTF8.GetBytes(suffix, _madeNames);
        _made![variant] = start.._madeNames.WrittenCount;

        void Append(ReadOnlySpan<byte> part)
        {
            _madeNames.Write(":"u8);
            _madeNames.Write(part);
        }
    }
}
