namespace OrleansVif.Client.Output;

/// <summary>What <c>simulate</c> wrote.</summary>
internal sealed record SimulateOutput(
    string Response, IReadOnlyList<string> Targets, int Rows, int Columns, double Sigma);
