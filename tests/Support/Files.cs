using System.Globalization;
using OrleansVif.Data;

namespace OrleansVif.Tests.Support;

/// <summary>The data files and expected values that tests read.</summary>
internal static class Files
{
    public static readonly string[] RobustCollegeTerms =
        ["ethnicity=afam", "ethnicity=hispanic", "score", "fcollege=yes", "mcollege=yes", "home=no", "urban=yes", "unemp", "wage", "distance", "income=high"];

    public static readonly string[] ClassicalCollegeTerms =
        [.. RobustCollegeTerms.Except(["urban=yes", "unemp", "wage"])];

    public static string Root { get; } = FindRoot();

    public static string College => Path.Join(Root, "examples", "college.csv");

    public static ColumnSource CollegeData { get; } = DataFile.Open(College);

    public static SelectionOptions Education => new() { Response = "education" };

    public static SelectionOptions Crime =>
        new() { Response = "ViolentCrimesPerPop", Missing = MissingPolicy.DropColumns };

    public static ColumnSource OpenCrime() =>
        DataFile.Open(
            Shared("data/crime.csv"),
            new ReadOptions { Exclude = ["state", "county", "community", "communityname", "fold"] });

    public static string Fixture(string name) => Path.Join(Root, "tests", "Fixtures", name);

    /// <summary>A file that the repository may not hold. The test is skipped without it.</summary>
    public static string Shared(string name)
    {
        string path = Path.GetFullPath(Path.Join(Root, "..", "shared", name));
        Assert.SkipUnless(
            File.Exists(path), $"Needs shared/{name} beside the checkout. Its licence keeps it out of the repository.");
        return path;
    }

    /// <summary>Reads a plain CSV file with no help from the code under test.</summary>
    public static List<Dictionary<string, string>> Rows(string path)
    {
        string[][] lines =
            [.. File.ReadLines(path).Select(line => line.Replace("\"", "", StringComparison.Ordinal).Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public static double Number(this Dictionary<string, string> row, string column) =>
        double.Parse(row[column], CultureInfo.InvariantCulture);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder!.FullName, "OrleansVif.sln"))) folder = folder.Parent;
        return folder.FullName;
    }
}
