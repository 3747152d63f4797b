using nietras.SeparatedValues;
using OrleansVif.Selection;

namespace OrleansVif.Data.Output;

/// <summary>Writes the trace as CSV while a selection runs. A resumed job goes on from the end of the stream.</summary>
internal sealed class TraceWriter : ITrace, IDisposable
{
    private static readonly string[] Header =
        ["term", "wealth", "alpha", "t", "p", "accepted", "rho", "gamma", "sigma", "marginalIntercept", "marginalSlope", "marginalScale"];

    private readonly Stream _stream;
    private readonly SepWriter _writer;

    public TraceWriter(Stream stream)
    {
        _stream = stream;
        _writer = CsvTableWriter.Create(stream);
        if (!stream.CanSeek || stream.Position == 0) CsvTableWriter.WriteHeader(_writer, Header);
    }

    public void Add(CandidateTest test)
    {
        using var row = _writer.NewRow();
        row[0].Set(SafeText.ForSpreadsheet(test.Term));
        ReadOnlySpan<double?> numbers =
            [null, test.Wealth, test.Alpha, test.T, test.P, null, test.Rho, test.Gamma, test.Sigma, test.MarginalIntercept, test.MarginalSlope, test.MarginalScale];
        for (int j = 1; j < numbers.Length; j++)
        {
            if (numbers[j] is double number) row[j].Format(number);
            else row[j].Set(Header[j] != "accepted" ? "" : test.Accepted ? "true" : "false");
        }
    }

    public void Clear()
    {
        _writer.Flush();
        if (_stream.CanSeek) _stream.SetLength(0);
        CsvTableWriter.WriteHeader(_writer, Header);
    }

    /// <summary>Hands all rows so far to the stream.</summary>
    public void Flush() => _writer.Flush();

    public void Dispose() => _writer.Dispose();
}
