using System.Globalization;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Output;
using OrleansVif.Grains;
using OrleansVif.Grains.Storage;
using OrleansVif.Tests.Genetics;
using OrleansVif.Tests.Silos;

namespace OrleansVif.Tests.Data;

public sealed class JoinTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Genotypes _genotypes = new(120, 30);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ShuffledRowsAreMatchedAndTheOthersReported()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            int[] ours = [.. Enumerable.Range(0, 40)], theirs = [.. Enumerable.Range(seed % 5, 40 - (seed % 3))];
            random.Shuffle(ours);
            random.Shuffle(theirs);
            using var data = Join(
                "x,id\n" + string.Concat(ours.Select(id => $"{id * id},{id}\n")),
                "id;y;g\n" + string.Concat(theirs.Select(id => $"{id};{id},5;{"ab"[id % 2]}\n")),
                new() { Id = ["id"] });
            Assert.Equal(["x", "y", "g"], data.Columns.Select(column => column.Name));
            Assert.Equal(ours.Select(id => theirs.Contains(id) ? id + 0.5 : double.NaN), data.Cells("y"));
            Assert.Equal(ours.Select(id => theirs.Contains(id) ? $"{"ab"[id % 2]}" : null), data.Levels("g"));
            int[] unmatched = [.. ours.Except(theirs)], unused = [.. theirs.Except(ours)];
            Assert.Equal(Math.Sign(unmatched.Length) + Math.Sign(unused.Length), data.Warnings.Count);
            if (unmatched is not [int first, ..]) continue;
            Assert.Matches($@"no match for {unmatched.Length} row.* row {Array.IndexOf(ours, first) + 2} \('{first}'\)",
                data.Warnings[0]);
        }
    }

    [Fact]
    public void IdsGoByTheirSpellingButWholeNumbersByTheirValue()
    {
        using var data = Join(
            "id,x\n7,1\n007,2\n100000,3\nCaf\u00E9,4\n9007199254740993,5\n1.10,6\n,7\na,8\n",
            "key,y\n007,2\n7.0,1\n1e+05,3\n Cafe\u0301 ,4\n9007199254740992,0\n9007199254740993,5\n1.1,0\n,0\nA,0\n",
            new() { Id = ["id=key"] });
        Assert.Equal([1, 2, 3, 4, 5, double.NaN, double.NaN, double.NaN], data.Cells("y"));
    }

    [Fact]
    public void RowsThatAreLeftOutShiftNoOthers()
    {
        using var data = Join(
            "A title\n\nid,x,z\nTotal,21,42\na,1,2\n,,\nb,2,4\n# a note\nc,3,6\nd,4,8\ne,5,10\nf,6,12\n",
            "id,y\nf,6\n,\n\ne,5\nd,4\nc,3\nb,2\na,1\n",
            new() { Id = ["id"] });
        Assert.Equal([1, 2, 3, 4, 5, 6], data.Cells("x"));
        Assert.Equal([1, 2, 3, 4, 5, 6], data.Cells("y"));
    }

    [Fact]
    public void EveryFormatIsJoinedOnEitherSide()
    {
        var saved = new SavedTable(seed: 1, rows: 40);
        using var expected = saved.InMemory;
        string inOrder =
            _folder.Write("square\n" + string.Concat(Enumerable.Range(0, 40).Select(row => $"{row * row}\n")));
        foreach (var (bytes, options) in saved.Forms())
        {
            string path = _folder.Write(bytes, "saved");
            using var main = DataFile.Open(path, options with { Join = inOrder }, cancellationToken: Token);
            Assert.Equal(Enumerable.Range(0, 40).Select(row => 1.0 * row * row), main.Cells("square"));
            Assert.Equal(expected.Levels("code"), main.Levels("code"));
            if (options.Transpose) continue;
            using var joined = DataFile.Open(inOrder, options with { Join = path }, cancellationToken: Token);
            Assert.Equal(expected.Levels("place"), joined.Levels("place"));
            Assert.Equal(expected.Levels("code"), joined.Levels("code"));
        }
    }

    [Fact]
    public async Task StoredNumbersMatchTheirText()
    {
        double[][] columns = [[7, 1_234_567_890_123_456, 100_000], [1, 2, 3]];
        using (var file = File.Create(_folder["main.parquet"]))
        {
            await using var writer = await TableWriter.CreateAsync(file.Name, file, ["id", "x"], mayBeMissing: false);
            await writer.WriteAsync(
                3, (column, first, cells) => columns[column].AsSpan(first, cells.Length).CopyTo(cells), Token);
        }

        var options =
            new ReadOptions { Join = _folder.Write("id,y\n100000,3\n7,1\n1234567890123456,2\n"), Id = ["id"] };
        using var data = DataFile.Open(_folder["main.parquet"], options, cancellationToken: Token);
        Assert.Equal(["x", "y"], data.Columns.Select(column => column.Name));
        Assert.Equal([1, 2, 3], data.Cells("y"));
    }

    [Theory]
    [InlineData("id,x\na,1\nb,2\na,3\n", "id,y\na,1\n", "main.csv: row 4 ('a') repeats the id of row 2", "--id", "id")]
    [InlineData(
        "id,x\na,1\n", "id,y\n1,1\n2,2\n1.0,3\n", "table.csv: row 4 ('1') repeats the id of row 2", "--id", "id")]
    [InlineData("id,x\n01,1\n", "id,y\n1,1\n", "starts with row 2 ('01'), and the other has row 2 ('1')", "--id", "id")]
    [InlineData("id,x\na,1\n", "id,y\n1.2345678901234568E+18,1\n", "too many digits", "--id", "id")]
    [InlineData("id,x\na,1\n", "key,y\na,1\n", "table.csv has no column 'id' (--id)", "--id", "id")]
    [InlineData("key,x\na,1\n", "id,y\na,1\n", "main.csv has no column 'id' (--id)", "--id", "id")]
    [InlineData("id,x\na,1\n", "id,x\na,1\n", "both have a column 'x'", "--id", "id")]
    [InlineData("id,x\na,1\nb,2\nc,3\nd,4\ne,5\n", "id,y\ne,5\nd,4\nc,3\nb,2\na,1\n",
        "both have a column 'id'. If it names the rows")]
    [InlineData("x,z\n1,1\n2,2\n", "y,w\n1,1\n", "main.csv has 2 rows, and")]
    [InlineData("x,z\n1,1\n", "y,site\n1,1\n", "Did you mean 'site'?", "--categorical", "sites")]
    public async Task WhatCannotBeMatchedIsRefused(string main, string table, string phrase, params string[] flags) =>
        (await Tool.RunAsync(["inspect", _folder.Write(main, "main.csv"), "--join", _folder.Write(table, "table.csv"),
            .. flags])).Refused(phrase);

    [Fact]
    public async Task MessagesNameTheFileThatHasTheCell()
    {
        string main = _folder.Write("id,x\na,1\nb,2\nc,4\nd,3\ne,1\n", "main.csv");
        string[] select =
            ["select", main, "--id", "id", "--response", "y", "--missing", "error", "--in-process", "--join"];
        (await Tool.RunAsync([.. select, _folder.Write("id,y\ne,1\nd,2\nc,5\nb,\na,1\n")]))
            .Refused("data.csv, row 5, column 'y'");
        (await Tool.RunAsync([.. select, _folder.Write("id,y\ne,1\nd,2\nc,5\na,1\n")]))
            .Refused("main.csv, row 3, which has no match");
        (await Tool.RunAsync("inspect", main, "--id", "id")).Refused("Add --join");
    }

    [Fact]
    public void OptionsReachTheFileThatHasTheirColumn()
    {
        var options =
            new ReadOptions { Id = ["id"], Exclude = ["both", "w"], Categorical = ["x", "code"], Subject = "id" };
        using var data = Join("id,x,both\na,1,1\nb,2,1\n", "id,both,w,code\nb,2,1,7\na,2,1,8\n", options);
        Assert.Equal(["id", "x", "code"], data.Columns.Select(column => column.Name));
        Assert.Equal("8 7", string.Join(' ', data.Levels("code")));
        Assert.Equal("1 2", string.Join(' ', data.Levels("x")));
    }

    [Theory]
    [InlineData("#FID IID y", "f{0} p{1} {2}", "y")]
    [InlineData("#IID\ty", "p{1}\t{2}", "y")]
    [InlineData("fid,iid,PHENOTYPE", "f{0},p{1},{2}", "PHENOTYPE")]
    [InlineData("FID,eid,y", "{0},p{1},{2}", "y", "eid")]
    [InlineData("", "f{0} p{1} {2}", "joined column 3")]
    public void GenotypesAreJoinedOnTheirOwnIdsAndStayEncoded(
        string header, string line, string name, params string[] id)
    {
        var lines =
            Enumerable.Range(0, 120).Reverse().Select(i => string.Format(null, line, i / 2, i, i == 3 ? -9 : i % 7));
        string table = _folder.Write(string.Join('\n', lines.Prepend(header)));
        using var data = DataFile.Open(_genotypes.Write(_folder),
            new() { Join = table, Id = id, NoHeader = header == "" }, cancellationToken: Token);
        Assert.Equal(Enumerable.Range(0, 120).Select(i => i == 3 ? double.NaN : i % 7), data.Cells(name));
        Assert.Equal(name == "PHENOTYPE" ? 32 : 33, data.Columns.Count);
        Assert.True(data.IsEncoded);
        Assert.Equal(ColumnEncoding.TwoBit, data.ReadStored(29, new ReadBuffer()).Encoding);
        Assert.Equal(ColumnEncoding.Dense, data.ReadStored(data.IndexOf(name), new ReadBuffer()).Encoding);
    }

    [Fact]
    public async Task PredictJoinsAsSelectDoes()
    {
        string bed = _genotypes.Write(_folder), table = WritePeople(_folder);
        string[] select = ["select", bed, "--join", table, "--response", "y", "--keep", "age,site,SEX", "--in-process"];
        (await Tool.RunAsync([.. select, "--model", _folder["model.json"]])).Succeeded();
        using var data = DataFile.Open(bed, new() { Join = table }, cancellationToken: Token);
        using var copy = data.Copy();
        double[] expected = ModelFile.Load(_folder["model.json"]).Predict(copy);

        _genotypes.Swap(1);
        string[] predict =
            ["predict", _folder["model.json"], _genotypes.Write(_folder, "new"), "--join", table, "--output"];
        var run = (await Tool.RunAsync([.. predict, _folder["out.csv"]])).Succeeded();
        var rows = Files.Rows(_folder["out.csv"]);
        Assert.Equal(expected, rows.Select(row => row.Number("prediction")));
        Assert.Equal(_genotypes.Phenotype[2..].Select((y, i) => y - expected[i + 2]),
            rows.Skip(2).Select(row => row.Number("residual")));
        Assert.Contains("no match for 2 rows", run.Error, StringComparison.Ordinal);
        (await Tool.RunAsync([.. predict, table])).Refused("already reads or writes");
    }

    [Fact]
    public async Task PredictJoinsManyBatchesOfUnnamedColumnsInOrder()
    {
        using var small = Join("1,5\n2,3\n3,9\n4,1\n5,2\n6,6\n7,1\n8,2\n",
            "y,column 2\n1,4\n3,1\n2,7\n5,2\n4,4\n7,3\n9,1\n8,5\n", new() { NoHeader = true });
        var model = (await small.SelectAsync(Tables.Y with { Keep = ["column 2", "joined column 2"] })).Model;
        var rows = Enumerable.Range(0, 100_000);
        string main = string.Concat(rows.Select(row => $"{row}.000001,{row % 11}\n"));
        using var large = Join(main, "y,column 2\n" + string.Concat(
            rows.Select(row => $"{row % 3}.000001,{row % 13}\n")), new() { NoHeader = true });
        var options = new ReadOptions { Join = _folder["table.csv"] };
        await PredictionFile.WriteAsync(model, _folder["main.csv"], _folder["out.csv"], options, Token);
        Assert.Equal(model.Predict(large), File.ReadLines(_folder["out.csv"]).Skip(1)
            .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture)));

        _folder.Write(main + "1,1\n", "main.csv");
        var refusal = await Assert.ThrowsAsync<InputException>(
            () => PredictionFile.WriteAsync(model, _folder["main.csv"], _folder["out.csv"], options, Token));
        Assert.Contains("has 100,001 rows", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("y\n", "y")]
    [InlineData("", "joined column 1")]
    public async Task AMatrixIsJoinedInOrderAndStaysSparse(string header, string response)
    {
        var rows = Enumerable.Range(1, 60);
        string entries = string.Concat(rows.Select(row => $"{row} {1 + (row % 12)} {row % 7}\n"));
        string matrix = _folder.Write($"%%MatrixMarket matrix coordinate real general\n60 12 60\n{entries}", "x.mtx");
        string table = _folder.Write(header + string.Concat(rows.Select(row => $"{row % 5}\n")));
        var options = new ReadOptions { Join = table, NoHeader = header == "" };
        using var data = DataFile.Open(matrix, options, cancellationToken: Token);
        Assert.Equal(rows.Select(row => row % 5.0), data.Cells(response));
        Assert.Equal(ColumnEncoding.Sparse, data.ReadStored(0, new ReadBuffer()).Encoding);
        Assert.Empty(data.Warnings);

        var model = (await data.SelectAsync(new() { Response = response, Keep = ["column 1", "column 11"] })).Model;
        await PredictionFile.WriteAsync(model, matrix, _folder["out.csv"], options, Token);
        var residuals = data.Cells(response).Zip(model.Predict(data), (y, fit) => y - fit);
        Assert.Equal(residuals, Files.Rows(_folder["out.csv"]).Select(row => row.Number("residual")));
    }

    [Fact]
    public async Task SilosGetAllFilesGiveTheSameBitsAndNoticeAChange()
    {
        string bed = _genotypes.Write(_folder), table = WritePeople(_folder);
        string text = _folder.Write(
            "IID,x\n" + string.Concat(Enumerable.Range(0, 120).Select(i => $"p{i},{i % 9}\n")), "text.csv");
        var options = Genotypes.Options with { Response = "y", Keep = ["age"], Diagnostics = true };
        await using var silos = await TestSilos.StartAsync(2);
        var people = await silos.Jobs.UploadAsync(table, cancellationToken: Token);
        foreach (string path in new[] { bed, text })
        {
            var read = new ReadOptions { Join = table, Id = ["IID"] };
            using var local = DataFile.Open(path, read, cancellationToken: Token);
            var uploaded = await silos.Jobs.UploadAsync(path, cancellationToken: Token);
            var data = uploaded with { Read = read with { Join = people.Path }, JoinName = people.Name };
            var (result, _) = await silos.RunAsync<SelectionResult>(new SelectJob(data, options));
            Assert.Equal(Bits(await local.SelectAsync(options)), Bits(result));
            var job =
                new CrossValidationJob(data, options, new CrossValidationOptions { Folds = 2, Methods = [Method.Vif] });
            var validated = await Selector.CrossValidateAsync(local, options, job.Validation, cancellationToken: Token);
            Assert.Equal(Bits(validated), Bits((await silos.RunAsync<CrossValidationResult>(job)).Result));
        }

        var store = silos.Services<IDataStore>().First();
        _genotypes.Write(silos.Root);
        WritePeople(silos.Root);
        foreach (string name in new[] { "study.bim", "study.fam", "people.csv" })
        {
            var pinned = await store.PinAsync(new DataReference("study.bed") { Read = new() { Join = "people.csv" } });
            Assert.Equal(120, pinned.Rows);
            store.Verify(pinned.Data);
            File.AppendAllText(silos.Root[name], "\n");
            Assert.Contains("changed", Assert.Throws<InputException>(() => store.Verify(pinned.Data)).Message,
                StringComparison.Ordinal);
        }

        await AssertOutsideAsync(new DataReference("study.bed") { Read = new() { Join = table } });
        if (OperatingSystem.IsWindows()) return;
        File.Delete(silos.Root["study.fam"]);
        File.CreateSymbolicLink(silos.Root["study.fam"], _folder["study.fam"]);
        await AssertOutsideAsync(new DataReference("study.bed"));

        async Task AssertOutsideAsync(DataReference data) =>
            Assert.Contains("not inside", (await Assert.ThrowsAsync<InputException>(() => store.PinAsync(data)))
                .Message, StringComparison.Ordinal);
    }

    [Fact]
    public void MutatedTablesAreJoinedOrRefused()
    {
        const string Main = "id,x\na,1\nb,2\nc,3\n", Table = "id,y\nc,6\na,4\nb,5\n";
        int refused = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            try
            {
                using var data = Join(seed % 2 == 0 ? Main : Mutated(Main), seed % 2 == 0 ? Mutated(Table) : Table,
                    new() { Id = ["id"] });
                Assert.All(data.Columns, column => Assert.Equal(data.RowCount, data.Cells(column.Name).Length));
            }
            catch (InputException e)
            {
                Assert.Contains(".csv", e.Message, StringComparison.Ordinal);
                refused++;
            }

            string Mutated(string text)
            {
                int at = random.Next(text.Length);
                return text[..at] + random.GetString(",\n\" #ax1", random.Next(3)) + text[(at + random.Next(2))..];
            }
        }

        Assert.InRange(refused, 30, 270);
    }

    private ColumnSource Join(string main, string table, ReadOptions options) =>
        DataFile.Open(_folder.Write(main, "main.csv"), options with { Join = _folder.Write(table, "table.csv") },
            cancellationToken: Token);

    /// <summary>A table of all but the first two people, the last first.</summary>
    private string WritePeople(TempFolder folder)
    {
        var lines = _genotypes.Phenotype.Select((y, i) =>
            string.Create(
                CultureInfo.InvariantCulture, $"f{i / 2},p{i},{y:R},{(i == 5 ? -9 : 20 + (i % 41))},{"abc"[i % 3]}\n"));
        return folder.Write("FID,IID,y,age,site\n" + string.Concat(lines.Skip(2).Reverse()), "people.csv");
    }
}
