#!/usr/bin/env bash
# Runs the benchmarks on Linux and prints Markdown tables. docs/performance.md explains them.
#   benchmarks/run.sh [SECTION...]   whole jobs. Needs Debian's time, r-cran-glmnet, r-cran-mass and redis-server.
#   benchmarks/run.sh kernels        BenchmarkDotNet on the kernels.
# The data goes to BENCH_DATA and is kept for the next run.
set -euo pipefail
cd "$(dirname "$0")/.."
out=artifacts/benchmarks
data=${BENCH_DATA:-$out/data}

dotnet build benchmarks -c Release -o "$out/runner" --disable-build-servers >&2
if [ "${1:-}" = kernels ]; then
  exec "$out/runner/OrleansVif.Benchmarks" "$@"
fi

# The programs are built as their packages are, with ReadyToRun.
dotnet publish Client -c Release --use-current-runtime -p:PublishReadyToRun=true -o "$out/tools" --disable-build-servers >&2
mkdir -p "$data"
exec "$out/runner/OrleansVif.Benchmarks" jobs "$PWD/$out/tools" "$data" "$@"
