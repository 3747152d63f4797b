using System.CommandLine;
using OrleansVif.Data;
using OrleansVif.Data.Formats;
using OrleansVif.Grains;

namespace OrleansVif.Client.Flags;

/// <summary>The data file, and the flags that override what is detected in it.</summary>
internal sealed class ReadFlags(Command command, bool choosesColumns = true)
{
    private readonly Argument<string> _file = command.Operand("FILE", $"{FileFormats.Help}. - is standard input.");

    private readonly Option<string?> _join =
        command.Text("--join", "FILE", "A second table, whose columns are added, such as the response and covariates.");

    private readonly Option<string[]> _id = command.Names(
        "--id", "COLUMN", "What --join matches, or OURS=THEIRS. [default: FID,IID for PLINK, else the row order]");

    private readonly Option<string[]>? _exclude =
        choosesColumns ? command.Names("--exclude", "A,B", "Columns to leave out.") : null;

    private readonly Option<string[]>? _categorical = choosesColumns
        ? command.Names("--categorical", "A,B", "Columns whose values are levels, even if they look like numbers.")
        : null;

    private readonly ValueFlag<char> _delimiter =
        command.Value("--delimiter", "CHAR", "The character between fields, or tab. [default: detected]", Character);

    private readonly ValueFlag<char> _decimal =
        command.Value("--decimal", "CHAR", "The decimal mark, . or , [default: detected]", Character);

    private readonly Option<string?> _encoding =
        command.Text("--encoding", "NAME", "The text encoding, such as windows-1250. [default: detected]");

    private readonly ValueFlag<int> _skip =
        command.Number<int>("--skip", "The number of lines above the header. [default: detected]");

    private readonly Option<bool> _noHeader =
        command.Switch("--no-header", "The file has no names. Its columns are 'column 1', 'column 2' and so on.");

    private readonly Option<bool> _transpose =
        command.Switch("--transpose", "The file has a row for each variable, and a column for each observation.");

    private readonly Option<string[]> _missing =
        command.Names("--na", "A,B", "The words or numbers that mean missing. [default: NA,N/A,NaN,?,null,#N/A]");

    private readonly Option<bool> _caseSensitive =
        command.Switch("--case-sensitive", "Keep apart levels that differ only by letter case.");

    private readonly Option<string?> _sheet =
        command.Text("--sheet", "NAME", "The sheet of a workbook. [default: the first that is visible]");

    private readonly ValueFlag<ParquetEngine> _parquet =
        command.Choice<ParquetEngine>("--parquet-reader", "The library that reads Parquet. [default: auto]");

    public DataReference Read(ParseResult parsed) => new(parsed.GetRequiredValue(_file))
    {
        Read = new ReadOptions
        {
            Join = parsed.GetValue(_join),
            Id = NamesIn(parsed, _id) ?? [],
            Exclude = NamesIn(parsed, _exclude) ?? [],
            Categorical = NamesIn(parsed, _categorical) ?? [],
            Delimiter = parsed.GetValue(_delimiter),
            DecimalMark = parsed.GetValue(_decimal),
            Encoding = parsed.GetValue(_encoding),
            SkipLines = parsed.GetValue(_skip),
            NoHeader = parsed.GetValue(_noHeader),
            Transpose = parsed.GetValue(_transpose),
            MissingWords = NamesIn(parsed, _missing),
            CaseSensitive = parsed.GetValue(_caseSensitive),
            Sheet = parsed.GetValue(_sheet),
            ParquetReader = parsed.GetValue(_parquet) ?? ParquetEngine.Auto,
        },
    };

    /// <summary>The names that a flag gives, or null if the command lacks it or the user left it out.</summary>
    private static string[]? NamesIn(ParseResult parsed, Option<string[]>? flag)
    {
        if (flag is null || parsed.GetResult(flag) is null) return null;
        return parsed.GetValue(flag) ?? [];
    }

    private static char Character(string text) => text switch
    {
        "tab" or @"\t" => '\t',
        "space" => ' ',
        "comma" => ',',
        "point" => '.',
        "semicolon" => ';',
        [var single] => single,
        _ => throw new InputException(
            $"{Wording.Quote(text)} is not one character, nor one of tab, space, comma, point and semicolon."),
    };
}
