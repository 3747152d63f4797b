using System.Text.RegularExpressions;

namespace OrleansVif.Tests.CommandLine;

/// <summary>Runs the commands of docs/example.md, and checks the output that it shows.</summary>
public class WorkedExampleTests
{
    [Fact]
    public async Task TheOutputShownIsTrue()
    {
        using var folder = new TempFolder();
        string page = File.ReadAllText(Path.Join(Files.Root, "docs", "example.md"));
        string[] steps =
        [
            .. Regex.Matches(page.Replace("\\\n", "", StringComparison.Ordinal), @"(?ms)^\$ (.*?)\n(?=\$ |```)")
                .Select(step => step.Groups[1].Value),
        ];
        Assert.Equal(7, steps.Length);

        foreach (string[] lines in steps.Select(step => step.Split('\n')))
        {
            string output = await RunAsync(lines[0].Split(' ', StringSplitOptions.RemoveEmptyEntries), folder);
            AssertShows(lines[1..], output.ReplaceLineEndings("\n").TrimEnd().Split('\n'));
        }

        Assert.True(File.Exists(folder["report.html"]));
    }

    /// <summary>Runs a command as if from the top of a clone, but writes its files to a folder.</summary>
    private static async Task<string> RunAsync(string[] command, TempFolder folder)
    {
        string[] args = [.. command.Skip(1).Select(Place)];
        if (command[0] == "cat") return File.ReadAllText(args.Single());

        Assert.Equal("orleans-vif", command[0]);
        var ran = (await Tool.RunAsync(args)).Succeeded();
        string output = ran.Error + ran.Out;
        foreach (string word in command.Where(Path.HasExtension))
            output = output.Replace(Place(word), word, StringComparison.Ordinal);
        return output;

        string Place(string word) =>
            word == "examples/college.csv" ? Files.College : Path.HasExtension(word) ? folder[word] : word;
    }

    /// <summary>On a line of its own, "..." stands for any lines. Within a line it stands for any text.</summary>
    private static void AssertShows(string[] shown, string[] output)
    {
        int next = 0;
        bool maySkip = false;
        foreach (string line in shown)
        {
            if (line == "...")
            {
                maySkip = true;
                continue;
            }

            var pattern = new Regex($"^{string.Join(".*", line.Split("...").Select(Regex.Escape))}$");
            int found = Array.FindIndex(output, next, pattern.IsMatch);
            bool isThere = maySkip ? found >= 0 : found == next;
            Assert.True(isThere, $"The page shows\n{line}\nbut the output has\n{string.Join('\n', output[next..])}");
            next = found + 1;
            maySkip = false;
        }

        Assert.True(maySkip || next == output.Length, $"The page omits\n{string.Join('\n', output[next..])}");
    }
}
