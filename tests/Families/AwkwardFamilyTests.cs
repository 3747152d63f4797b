using CsCheck;
using static OrleansVif.Tests.Families.Responses;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Families;

public class AwkwardFamilyTests
{
    /// <summary>Few rows, lone events, huge counts, copies, separation, and weights and units of any size.</summary>
    [Fact]
    public void AnyDataGivesAFiniteModelOrARefusal()
    {
        int fitted = 0;
        var cases = Gen.Select(
            OneOf(Family.Gaussian, Family.Binomial, Family.Poisson),
            OneOf(Method.RobustStepwise, Method.RobustStepwise, Method.RobustNet, Method.Lasso, Method.Auto),
            OneOf<Refit?>(null, null, Refit.Ml, Refit.Huber, Refit.Redescending),
            OneOf(5, 12, 40, 150),
            Gen.Int[0, 1 << 20]);
        ForAll(cases, sample =>
        {
            var (family, method, refit, n, seed) = sample;
            var random = new Random(seed);
            double[][] noise = Tables.Noise(n, 7, seed);
            double slope = Pick(0, 1, 30), level = Pick(-3, 0, 12), spread = Pick(0.01, 1, 6), unit = Pick(1e-30, 1, 1e30);
            double[] y = family switch
            {
                Family.Binomial => Events(n, seed, i => Math.Min(level, 2) + (slope * noise[0][i])),
                Family.Poisson => Counts(n, seed, i => Math.Min(level + (slope * noise[0][i]), 18), size: Pick(0.2, 1000)),
                _ => Map(n, i => unit * Math.Round((slope * noise[0][i]) + noise[1][i], (int)Math.Max(level, 0))),
            };
            using var data = Tables.Of(
                y,
                Map(n, i => unit * noise[0][i]),
                noise[0],
                Map(n, i => noise[2][i] > 1.2 ? 1 : 0),
                Map(n, i => Math.Exp(4 * noise[3][i])),
                Map(n, i => unit * Math.Exp(spread * noise[4][i])),
                Map(n, i => Math.Exp(spread * noise[5][i])),
                Map(n, i => i % 7));
            var options = Tables.Y with
            {
                Family = family,
                Method = method,
                Refit = refit,
                Weights = family == Family.Gaussian || random.Next(2) == 0 ? "x4" : null,
                Exposure = random.Next(3) == 0 ? "x5" : null,
                Subject = random.Next(5) == 0 ? "x6" : null,
                Confirm = random.Next(6) == 0 ? 0.4 : null,
                StandIns = random.Next(4) == 0,
                Keep = random.Next(4) == 0 ? ["x2"] : [],
                Diagnostics = true,
            };
            var selecting = data.SelectAsync(options, threads: 1);
            var error = Record.Exception(() => Bits(selecting.GetAwaiter().GetResult()));
            Assert.True(error is null or InputException, $"{sample}: {error}");
            if (error is not null) return;

            // Bits has refused any figure that is not finite.
            fitted++;
            Assert.All(selecting.Result.Model.Predict(data), prediction => Assert.True(double.IsFinite(prediction)));

            double Pick(params double[] values) => values[random.Next(values.Length)];
        }, count: 300);
        Assert.InRange(fitted, 200, 300);
    }
}
