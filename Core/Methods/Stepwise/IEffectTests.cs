namespace OrleansVif.Methods.Stepwise;

/// <summary>The tests that an effect must pass in one fit.</summary>
internal interface IEffectTests
{
    /// <summary>The p-value that decides. It is below <paramref name="alpha"/> only if the effect passes.</summary>
    double P(Effect effect, double alpha);

    /// <summary>A p-value that costs next to nothing for an effect that is not in doubt.</summary>
    double QuickP(Effect effect, double alpha);

    /// <summary>How many times the classical variance of an effect its true one is, and at least 1.</summary>
    double Inflation(Effect effect);
}
