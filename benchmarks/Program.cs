using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using OrleansVif.Benchmarks.Jobs;
using OrleansVif.Benchmarks.Promises;

switch (args)
{
    case ["kernels", .. var rest]:
        var config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
        BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(
            rest.Length > 0 ? rest : ["--filter", "*"], config);
        return 0;
    case ["jobs", var tools, var folder, .. var sections]:
        return await JobBenchmarks.RunAsync(new Bench(tools, folder), sections);
    case ["promises", .. var sections]:
        return await PromiseStudies.RunAsync(sections);
    default:
        Console.Error.WriteLine("Run this through benchmarks/run.sh, which says how.");
        return 2;
}
