namespace OrleansVif.Data.Input;

/// <summary>Names the kinds of file that are not read, and says how to convert each.</summary>
internal static class ForeignFiles
{
    private const string Unpack = "Unpack it, and name the file with the data.";

    /// <summary>Refuses a file of such a kind.</summary>
    public static void Refuse(InputFile input, ReadContext context)
    {
        if (Describe(input) is { } description) throw context.Error($"this is {description}");
    }

    private static string InR(string kind, string reader) =>
        $"{kind} file, which is not read. Convert it, as in R: write.csv({reader}(FILE), \"data.csv\").";

    private static string Export(string kind) => $"{kind} file, which is not read. Export its table as CSV or Parquet.";

    private static string? Describe(InputFile input)
    {
        var start = input.Start;
        if (start.StartsWith("<stata_dta>"u8) || start is [>= 102 and <= 115, 1 or 2, 1, 0, ..])
            return InR("a Stata", "haven::read_dta");
        if (start.StartsWith("HEADER RECORD*******LIB"u8)) return InR("a SAS transport", "haven::read_xpt");
        if (start.StartsWith("%PDF-"u8)) return Export("a PDF");
        if (start.IndexOf("SPSS PORT FILE"u8) is > 0 and < 100) return InR("an SPSS portable", "haven::read_por");
        if (!input.IsBinary) return null;

        if (start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8)) return InR("an SPSS", "haven::read_sav");
        if (start is [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xC2, 0xEA, 0x81, ..]) return InR("a SAS", "haven::read_sas");
        if (start.StartsWith("X\n\0\0\0"u8)) return InR("an RDS", "readRDS");
        if (start.StartsWith("FEA1"u8)) return InR("a Feather version 1", "arrow::read_feather");
        if (start.StartsWith("RDX"u8)) return Export("an RData");
        if (start.StartsWith("SQLite format"u8)) return Export("an SQLite");
        if (start.StartsWith("MATLAB"u8)) return Export("a MATLAB");
        if (start.StartsWith("ORC"u8)) return Export("an ORC");
        if (start.StartsWith("Obj\u0001"u8)) return Export("an Avro");
        if (start[1..].StartsWith("HDF"u8)) return Export("an HDF5");
        if (start.Length > 262 && start[257..].StartsWith("ustar"u8)) return $"a tar archive. {Unpack}";
        if (start is [(byte)'7', (byte)'z', 0xBC, 0xAF, ..]) return $"a 7z archive. {Unpack}";
        if (start.StartsWith("Rar!"u8)) return $"a RAR archive. {Unpack}";
        return input.Compression is not null && Compressions.Of(new MemoryStream(start.ToArray())) is { } inner
            ? $"{inner.Name} data inside {input.Compression.Name}. Unpack it once."
            : null;
    }
}
