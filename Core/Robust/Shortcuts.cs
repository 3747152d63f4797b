using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>
/// Spares a slow reweighting most of its work. It keeps the factor of XᵀWX for several steps, and where the steps
/// shrink along one line it goes to their limit (Aitken). So it follows the path of plain reweighting.
/// </summary>
internal sealed class Shortcuts
{
    private const int StepsPerFactor = 12;

    /// <summary>The least cosine between steps that lie on one line.</summary>
    private const double Aligned = 0.95;

    /// <summary>The most steps that are taken as one.</summary>
    private const double LongestLeap = 8;

    private double[]? _last;
    private double _lastLength = double.PositiveInfinity;
    private int _uses;

    /// <summary>The factor for the next step, or null if that needs a new one.</summary>
    public TriangularFactor? Factor { get; private set; }

    public void Renew(TriangularFactor factor)
    {
        Factor = factor;
        _uses = 0;
        _last = null;
        _lastLength = double.PositiveInfinity;
    }

    /// <summary>Takes note of a step from <see cref="Factor"/>, and returns how many times as far to go.</summary>
    public double Lengthening(double[] step)
    {
        double[] rotated = Factor!.Times(step);
        double length = Math.Sqrt(VectorMath.Dot(rotated, rotated));
        double cosine = _last is null ? 0 : VectorMath.Dot(rotated, _last) / (length * _lastLength);
        double ratio = length / _lastLength;
        bool leaps = cosine >= Aligned && ratio < 1;

        // Weights that have grown since the factor was made lead to steps that overshoot.
        bool overshoots = cosine < 0 && ratio > 0.5;
        _uses++;
        if (overshoots || _uses == StepsPerFactor) Factor = null;
        _last = leaps ? null : rotated;
        _lastLength = length;
        if (overshoots) return 0;
        return leaps ? Math.Min(1 / (1 - ratio), LongestLeap) : 1;
    }
}
