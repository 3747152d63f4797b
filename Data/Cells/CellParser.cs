using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace OrleansVif.Data.Cells;

/// <summary>Turns the text of one column's cells into numbers, words and missing cells. Many threads may use it at once.</summary>
/// <param name="numbers">How numbers are written, or null if every value is a word.</param>
/// <param name="missing">What marks a missing cell.</param>
internal sealed class CellParser(NumberFormat? numbers, MissingMarks missing)
{
    /// <summary>The word that stands for all those past the limit on levels.</summary>
    public const int Overflow = Limits.Levels;

    private const int Missing = -1;

    private Vocabulary? _vocabulary;

    public bool ReadsNumbers => numbers.HasValue;

    /// <summary>The words by their numbers. Threads meet words in no fixed order, so only sorted words reach a result.</summary>
    public IReadOnlyList<string> Words => _vocabulary?.Words ?? [];

    /// <summary>The words so far, while other threads may still be adding to them. The last stands for the overflow.</summary>
    public string[] Snapshot()
    {
        lock (Words) return [.. Words, "…"];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Parse(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        if (text.IsEmpty) return double.NaN;
        return numbers is { } format && format.TryParse(text, out double value) ? missing.OrMissing(value) : ParseWord(text);
    }

    private double ParseWord(ReadOnlySpan<char> text)
    {
        var vocabulary = LazyInitializer.EnsureInitialized(ref _vocabulary, () => new Vocabulary());
        if (!vocabulary.Spellings.TryGetValue(text, out int word))
            word = missing.Has(text) ? vocabulary.Spellings[text] = Missing : vocabulary.Add(text);
        return word == Missing ? double.NaN : Cell.OfWord(word);
    }

    private sealed class Vocabulary
    {
        public readonly ConcurrentDictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> Spellings =
            new ConcurrentDictionary<string, int>(1, 7, StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

        public List<string> Words { get; } = [];

        public int Add(ReadOnlySpan<char> text)
        {
            lock (Words)
            {
                if (Spellings.TryGetValue(text, out int word)) return word;
                if (Words.Count == Overflow) return Overflow;
                Words.Add(text.ToString());
                return Spellings[text] = Words.Count - 1;
            }
        }
    }
}
