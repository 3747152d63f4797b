using OrleansVif.Client.Flags;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary><c>cv</c>: compares methods on held-out rows.</summary>
internal sealed class CrossValidationCommand : JobCommand
{
    public CrossValidationCommand(Terminal terminal)
        : base("cv", "Compare methods by their errors on held-out rows.")
    {
        var usual = new CrossValidationOptions();
        var methods = this.Methods(usual.Methods);
        var folds = this.Number<int>("--folds", "The folds. [default: 10]");
        var repeats = this.Number<int>("--repeats", "How often to deal the rows into folds. [default: 1]");
        var problem = new ProblemFlags(this);
        Runs<CrossValidationResult>(terminal, parsed =>
        {
            var (data, options) = problem.Read(parsed);
            return new CrossValidationJob(data, options, new CrossValidationOptions
            {
                Methods = parsed.GetMethods(methods, usual.Methods, options.IsGeneral),
                Folds = parsed.GetValue(folds) ?? usual.Folds,
                Repeats = parsed.GetValue(repeats) ?? usual.Repeats,
            });
        });
    }
}
