using ExcelNumberFormat;

namespace OrleansVif.Data.Workbooks;

/// <summary>A workbook stores a date as a number, and only its format tells the two apart.</summary>
internal static class DateFormats
{
    /// <summary>The built-in formats have no text in the file. From 27 on, most are East Asian or Thai.</summary>
    public static bool IsBuiltIn(int id) =>
        id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58) or (>= 71 and <= 81);

    public static bool IsDate(string code) =>
        new NumberFormat(code) is { IsDateTimeFormat: true } or { IsTimeSpanFormat: true };

    /// <summary>The date that a number stands for. One beyond the calendar is held within it.</summary>
    public static DateTime ToDate(double days, bool startsIn1904 = false)
    {
        const double First = -657_434, Last = 2_958_465, DaysTo1904 = 1462;
        return DateTime.FromOADate(Math.Clamp(startsIn1904 ? days + DaysTo1904 : days, First, Last));
    }
}
