using System.CommandLine;

namespace OrleansVif.Client.Flags;

/// <summary>
/// A flag whose value is a number, a choice or the like. The parser holds it boxed, since its generic code for each
/// value type would have to be compiled at every start.
/// </summary>
internal readonly record struct ValueFlag<T>(Option<object?> Option)
    where T : struct;
