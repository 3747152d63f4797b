using OrleansVif.Methods.Frfs;
using OrleansVif.Methods.Lasso;
using OrleansVif.Methods.Stepwise;
using OrleansVif.Methods.Vif;
using OrleansVif.Planning;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods;

/// <summary>Every method. The command line, JSON, the estimate of memory and the shards all look here.</summary>
internal static class MethodTable
{
    private static readonly Lock Changes = new();

    private static volatile SelectionMethod[] _all =
    [
        VifMethod.Robust,
        VifMethod.Classical,
        new StepwiseMethod(),
        FrfsMethod.Marginal,
        FrfsMethod.Full,
        new LassoMethod(),
    ];

    public static IReadOnlyList<SelectionMethod> All => _all;

    public static SelectionMethod Of(Method id) =>
        Array.Find(_all, method => method.Id == id)
        ?? throw new InputException("--method is not one of the known methods.");

    public static string NameOf(Method id) => Of(id).Name;

    public static SelectionMethod? Find(string name) =>
        Array.Find(_all, method => method.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Unpacks any question that can reach a shard: that of planning, or one of a method.</summary>
    public static Question Unpack(PackedQuestion packed)
    {
        var kinds = _all.SelectMany(method => method.Questions).Prepend(ProfileQuestion.Kind);
        return kinds.FirstOrDefault(kind => kind.Name == packed.Kind)?.Unpack(packed)
            ?? throw new NotSupportedException(
                $"This silo does not know the question '{packed.Kind}'. Run one version on all silos.");
    }

    /// <summary>Adds a line to the table, for a method that lives in another assembly.</summary>
    public static void Add(SelectionMethod method)
    {
        lock (Changes) _all = [.. _all, method];
    }

    public static void Remove(SelectionMethod method)
    {
        lock (Changes) _all = Array.FindAll(_all, other => other != method);
    }
}
