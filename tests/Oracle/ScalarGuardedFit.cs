using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Oracle;

/// <summary>The M-estimate of one set of guarded terms, by plain reweighting and the normal equations.</summary>
internal sealed partial class ScalarGuardedFit
{
    private readonly int[] _rows;
    private readonly double[] _y;
    private readonly double[][] _x;
    private readonly double[] _weights;
    private readonly double[] _psi;
    private readonly double _variance;
    private readonly double _meanSlope;
    private readonly Matrix<double> _inverse;
    private double[] _beta = [];
    private double[] _residuals = [];
    private double _scale;

    private ScalarGuardedFit(double[] response, ScalarGuard[] terms, int[] rows, bool stopsAtHuber)
    {
        Terms = terms;
        _rows = rows;
        _y = OnRows(response);
        _x = [Map(rows.Length, _ => 1), .. terms.Select(term => OnRows(term.Z))];

        SolveWith(_x[0]);
        var loss = Loss.Huber;
        Reweight(loss);
        if (!stopsAtHuber)
        {
            loss = Loss.Tukey(4.685);
            Reweight(loss);
            RejectedRows = Weights(loss).Count(weight => weight == 0);
            var wide = Loss.Tukey(1.5 * 4.685);
            IsWidened = VarianceFactor(wide) < VarianceFactor(loss);
            loss = IsWidened ? wide : loss;
            Reweight(loss);
        }

        int n = rows.Length;
        _weights = Weights(loss);
        _psi = Times(_weights, _residuals);
        _variance = Dot(_psi, _psi) / _weights.Sum() * n / (n - terms.Length - 1);
        _meanSlope = _residuals.Sum(r => loss.Slope(r / _scale)) / _weights.Sum();
        _inverse = CrossProducts(_x, _weights).Inverse();
    }

    public ScalarGuard[] Terms { get; }

    /// <summary>The rows whose residual lies beyond 4.685 scales.</summary>
    public int RejectedRows { get; }

    public bool IsWidened { get; }

    public int FarRows { get; private set; }

    /// <summary>Fits the rows that are neither wild nor far, or returns null if wild cells leave too few.</summary>
    public static ScalarGuardedFit? Of(double[] response, ScalarGuard[] terms, bool stopsAtHuber = false)
    {
        bool AreEnough(int[] rows) => 2 * rows.Length >= response.Length && rows.Length >= 2 * (terms.Length + 1);

        int[] tame = [.. Enumerable.Range(0, response.Length).Where(i => !terms.Any(term => term.IsWild[i]))];
        if (!AreEnough(tame)) return null;
        var fit = new ScalarGuardedFit(response, terms, tame, stopsAtHuber);

        int[] weighted = [.. tame.Where((_, i) => fit._weights[i] > 0)];
        int[] far = FindFarRows([.. terms.Where(term => term.IsBellShaped).Select(term => term.Z)], weighted);
        int[] near = [.. tame.Except(far)];
        if (far.Length == 0 || !AreEnough(near)) return fit;
        return new ScalarGuardedFit(response, terms, near, stopsAtHuber) { FarRows = far.Length };
    }

    /// <summary>t = β / √(v [(XᵀWX)⁻¹]ⱼⱼ) · Σψ′/Σw.</summary>
    public double T(ScalarGuard term)
    {
        int j = Array.IndexOf(Terms, term) + 1;
        return _beta[j] / Math.Sqrt(_variance * _inverse[j, j]) * _meanSlope;
    }

    /// <summary>The two-sided p-value of Student's t, with 0.7 of the residual degrees of freedom.</summary>
    public double P(ScalarGuard term) => 2 * StudentT.CDF(0, 1, 0.7 * (_rows.Length - _x.Length), -Math.Abs(T(term)));

    /// <summary>|zᵀψ| / √(v ‖(I − H)√w∘z‖²), or 0 if the model spans the candidate.</summary>
    public double Score(ScalarGuard candidate)
    {
        double[] z = OnRows(candidate.Z);
        double[] wz = Times(_weights, z);
        var products = Vector<double>.Build.Dense(_x.Length, j => Dot(_x[j], wz));
        double unexplained = Dot(z, wz) - (products * (_inverse * products));
        return unexplained <= 1e-8 * Dot(z, wz) ? 0 : Math.Abs(Dot(z, _psi)) / Math.Sqrt(_variance * unexplained);
    }

    /// <summary>The rows beyond the 99% point of a reweighted Mahalanobis distance, if too many for chance.</summary>
    private static int[] FindFarRows(double[][] terms, int[] rows)
    {
        int k = terms.Length;
        if (k == 0 || rows.Length < 20 * (k + 1)) return [];
        double cut = ChiSquared.InvCDF(k, 0.99);
        double byChance = 0.01 * rows.Length;
        int[] far = [];
        foreach (int standardErrors in (int[])[1, 3, 3])
        {
            int[] core = [.. rows.Except(far)];
            double[] means = Map(k, j => core.Average(i => terms[j][i]));
            var covariance = Matrix<double>.Build.Dense(
                k, k, (a, b) => core.Average(i => (terms[a][i] - means[a]) * (terms[b][i] - means[b])));

            // A normal sample that is trimmed at the cut has a smaller covariance, by a known factor.
            if (far.Length > 0) covariance /= ChiSquared.CDF(k + 2, cut) / 0.99;
            var precision = covariance.Inverse();
            far = Array.FindAll(rows, i =>
            {
                var offset = Vector<double>.Build.Dense(k, j => terms[j][i] - means[j]);
                return offset * (precision * offset) > cut;
            });
            if (far.Length < byChance + (standardErrors * Math.Sqrt(byChance))) return [];
        }

        return far;
    }

    private static double[] Times(double[] a, double[] b) => Map(a.Length, i => a[i] * b[i]);

    private static Matrix<double> CrossProducts(double[][] x, double[] weights)
    {
        double[][] weighted = [.. x.Select(column => Times(column, weights))];
        return Matrix<double>.Build.Dense(x.Length, x.Length, (a, b) => Dot(weighted[a], x[b]));
    }

    private double[] OnRows(double[] values) => Map(_rows.Length, i => values[_rows[i]]);

    private double[] Weights(Loss loss) => Map(_y.Length, i => loss.Weight(_residuals[i] / _scale));

    /// <summary>Σψ² / (Σψ′)², to which the variance of an M-estimate is proportional.</summary>
    private double VarianceFactor(Loss loss)
    {
        double[] psi = Times(Weights(loss), _residuals);
        return Dot(psi, psi) / Math.Pow(_residuals.Sum(r => loss.Slope(r / _scale)), 2);
    }

    private void Reweight(Loss loss)
    {
        for (int step = 0; step < 1000; step++)
        {
            double[] before = _residuals;
            SolveWith(Weights(loss));
            if (Map(_y.Length, i => Math.Abs(_residuals[i] - before[i])).Max() <= 1e-8 * _scale) return;
        }

        throw new InvalidOperationException("The oracle's fit did not converge.");
    }

    /// <summary>One weighted least-squares fit, and the scale median |r| / 0.6745 of its residuals.</summary>
    private void SolveWith(double[] weights)
    {
        double[] wy = Times(weights, _y);
        _beta = [.. CrossProducts(_x, weights).Solve(Vector<double>.Build.Dense(_x.Length, j => Dot(_x[j], wy)))];
        _residuals = [.. _y];
        for (int j = 0; j < _x.Length; j++)
        {
            for (int i = 0; i < _y.Length; i++) _residuals[i] -= _beta[j] * _x[j][i];
        }

        _scale = Median(Map(_y.Length, i => Math.Abs(_residuals[i]))) / 0.6745;
    }

    /// <summary>The weight ψ(u)/u and the slope ψ′(u) of a standardized residual.</summary>
    private sealed record Loss(Func<double, double> Weight, Func<double, double> Slope)
    {
        public static Loss Huber { get; } = new(HuberWeight, u => Math.Abs(u) <= 1.345 ? 1 : 0);

        public static Loss Tukey(double c) => new(
            u => Math.Abs(u) < c ? Square(1 - Square(u / c)) : 0,
            u => Math.Abs(u) < c ? (1 - Square(u / c)) * (1 - (5 * Square(u / c))) : 0);

        private static double Square(double value) => value * value;
    }
}
