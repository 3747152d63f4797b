#!/usr/bin/env bash
# Keeps every core busy for some minutes on three silos, and checks that status always answers and no silo is suspected.
#   deploy/soak.sh [MINUTES]      The default is 5. TOOLS names a folder with both programs, which are otherwise built.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
export CLUSTER_DIR=$work/cluster REDIS_PORT=${REDIS_PORT:-6391} BASE_PORT=${BASE_PORT:-22000}
export ORLEANS_VIF_CLUSTER=redis://127.0.0.1:$REDIS_PORT
trap '"$root/deploy/cluster.sh" stop; rm -rf "$work"' EXIT
if [ -z "${TOOLS:-}" ]; then
  TOOLS=$work/bin
  for project in Client Silo; do dotnet publish "$root/$project" -c Release -o "$TOOLS" --disable-build-servers >&2; done
fi
vif=$TOOLS/orleans-vif

# Each silo takes all cores, so the machine is oversubscribed three times. Both jobs are hours of work.
SILO=$TOOLS/orleans-vif-silo "$root/deploy/cluster.sh" start 3 --threads "$(getconf _NPROCESSORS_ONLN)"
"$vif" simulate --rows 5000 --columns 15000 --output "$CLUSTER_DIR/data/wide.parquet" >/dev/null
job=$("$vif" select wide.parquet --response y --interactions --cluster "$ORLEANS_VIF_CLUSTER" --detach)
"$vif" study --rows 5000 --columns 2000 --runs 20000 --cluster "$ORLEANS_VIF_CLUSTER" --detach >/dev/null

calls=0 slowest=0 end=$((SECONDS + 60 * ${1:-5}))
while [ "$SECONDS" -lt "$end" ]; do
  before=$SECONDS
  timeout 30 "$vif" jobs status "$job" --json >"$work/status" || { echo "FAILED: status did not answer."; exit 1; }
  grep -q '"state": "running"' "$work/status" || { echo "FAILED: the job is not running."; cat "$work/status"; exit 1; }
  calls=$((calls + 1)) slowest=$((SECONDS - before > slowest ? SECONDS - before : slowest))
  sleep 2
done

redis-cli -p "$REDIS_PORT" hvals orleans-vif/members/orleans-vif | grep SiloAddress >"$work/members"
healthy=$(grep -E '"Status":(3|"Active")' "$work/members" | grep -c -v '"Item1"' || true)
echo "$calls status calls answered, the slowest in $slowest s with the client's start. $healthy of 3 silos are active and unsuspected."
[ "$healthy" -eq 3 ] && [ "$(wc -l <"$work/members")" -eq 3 ]
