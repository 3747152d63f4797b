#!/usr/bin/env bash
# Starts and stops Redis and some silo processes on this machine's loopback.
#   deploy/cluster.sh start [SILOS] [flags for every silo...]
#   deploy/cluster.sh stop
# CLUSTER_DIR holds the jobs, the data root and the logs, and outlives a stop. REDIS_PORT and BASE_PORT move the ports.
# SILO names the silo program. Without it, the one in this checkout is built. A silo that fails is started again.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
dir=${CLUSTER_DIR:-$root/artifacts/cluster}
redis_port=${REDIS_PORT:-6390}
base=${BASE_PORT:-21000}

# A process is ours if its id is on file and it started when ours did. An id alone can be reused.
remember() { echo "$2 $(ps -o lstart= -p "$2")" >"$dir/$1.pid"; }
alive() {
  local pid
  [ -f "$1" ] && pid=$(cut -d' ' -f1 "$1") && [ "$pid $(ps -o lstart= -p "$pid")" = "$(cat "$1")" ] && [[ $(ps -o stat= -p "$pid") != Z* ]]
}

stop() {
  local file
  for file in "$dir"/keeper-*.pid "$dir"/silo-*.pid "$dir/redis.pid"; do
    if alive "$file"; then
      kill "$(cut -d' ' -f1 "$file")" 2>/dev/null || true
      for _ in $(seq 400); do alive "$file" || break; sleep 0.1; done
      if alive "$file"; then kill -KILL "$(cut -d' ' -f1 "$file")"; fi
    fi
    rm -f "$file"
  done
}

# Runs a silo, and again whenever it fails, unless it was never ready or a setting is at fault (exit code 2).
keep() {
  local name=$1 code stopping=
  shift
  trap 'stopping=1' TERM
  while [ -z "$stopping" ]; do
    "$@" &
    remember "$name" $!
    code=0
    wait $! || code=$?
    if [ "$code" -eq 0 ] || [ "$code" -eq 2 ] || ! grep -q 'The silo is ready' "$dir/$name.log"; then return; fi
    [ -n "$stopping" ] || sleep 2
  done
}

# Waits until a log has a line, or gives up and shows the log. The third argument is the process that writes it.
await() {
  for _ in $(seq 1200); do
    grep -q "$2" "$dir/$1.log" && return
    if ! alive "$dir/$3.pid" || grep -q 'The silo is not ready' "$dir/$1.log"; then break; fi
    sleep 0.1
  done
  echo "error: $1 did not start. The end of $dir/$1.log:" >&2
  tail -n 5 "$dir/$1.log" >&2
  stop
  exit 1
}

start() {
  local count=2 i
  if [[ ${1:-} =~ ^[1-9][0-9]*$ ]]; then count=$1; shift; fi
  command -v redis-server >/dev/null || { echo "error: redis-server is not installed." >&2; exit 1; }
  if alive "$dir/redis.pid"; then echo "error: a cluster is running from $dir. Stop it first." >&2; exit 1; fi
  mkdir -p "$dir/data" "$dir/redis"
  if [ -z "${SILO:-}" ]; then
    dotnet publish "$root/Silo" -c Release -o "$dir/bin" --disable-build-servers >&2
    SILO=$dir/bin/orleans-vif-silo
  fi

  nohup redis-server --bind 127.0.0.1 --port "$redis_port" --dir "$dir/redis" --appendonly yes --appendfsync always --save '' >"$dir/redis.log" 2>&1 &
  remember redis $!
  await redis 'Ready to accept' redis

  # The silos share the cores, unless a flag says otherwise.
  local threads=$(($(getconf _NPROCESSORS_ONLN) / count))
  for i in $(seq "$count"); do
    : >"$dir/silo-$i.log"
    OrleansVif__Threads=$((threads > 0 ? threads : 1)) nohup bash "$0" keep "silo-$i" "$SILO" \
      --redis "127.0.0.1:$redis_port" --data-root "$dir/data" --silo-port $((base + 10 * i)) \
      --gateway-port $((base + 10 * i + 1)) --http-port $((base + 10 * i + 2)) "$@" >>"$dir/silo-$i.log" 2>&1 &
    remember "keeper-$i" $!
  done
  for i in $(seq "$count"); do await "silo-$i" 'The silo is ready' "keeper-$i"; done
  echo "Use --cluster redis://127.0.0.1:$redis_port. The data root is $dir/data."
}

case ${1:-} in
  start) shift; start "$@" ;;
  stop) stop ;;
  keep) shift; keep "$@" ;;
  *) sed -n '2,6s/^# //p' "$0" >&2; exit 2 ;;
esac
