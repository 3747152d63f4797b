namespace OrleansVif.Tests.Models;

/// <summary>The t and p of each coefficient against R. Few rows tell Student's t from the normal.</summary>
public class PValueTests
{
    public static MatrixTheoryData<string, int> Cases => new(["ls", "huber", "tukey"], [60, 4739]);

    [Theory, MemberData(nameof(Cases))]
    public async Task PValuesMatchR(string refit, int rows)
    {
        var expected = Files.Rows(Files.Fixture("expected/college-p-values.csv"))
            .FindAll(row => row["refit"] == refit && row.Number("rows") == rows);
        string[] terms = [.. expected.Skip(1).Select(row => row["term"])];
        using var folder = new TempFolder();
        File.WriteAllLines(folder["college.csv"], File.ReadLines(Files.College).Take(rows + 1));

        var ran = await Tool.RunAsync(
            "select", folder["college.csv"], "--response", "education", "--refit", refit, "--in-process", "--json",
            "--keep", string.Join(',', terms), "--max-terms", $"{terms.Length}");
        var actual = ran.Json.GetProperty("coefficients").EnumerateArray().ToList();
        Assert.Equal(expected.Select(row => row["term"]), actual.Select(row => row.GetProperty("term").GetString()));
        Assert.All(actual, (row, j) =>
        {
            Close(expected[j].Number("t"), row.GetProperty("t").GetDouble(), 1e-5, 0);

            // log p is about −t²/2, so its relative error is twice that of t.
            Close(Log(expected[j].Number("p")), Log(row.GetProperty("p").GetDouble()), 2e-5);
        });
    }

    /// <summary>The intercept's p-value on all rows underflows to 0.</summary>
    private static double Log(double p) => Math.Log(Math.Max(p, 1e-300));
}
