#!/usr/bin/env bash
# Makes an authority, and a certificate signed by it for each name, good for a year. Run it again to add or renew one.
#   deploy/certificates.sh DIR [NAME...]      The default names are silo and client.
set -euo pipefail
[ $# -gt 0 ] || { sed -n '2,3s/^# //p' "$0" >&2; exit 2; }
umask 077
mkdir -p "$1"
cd "$1"
shift
[ $# -gt 0 ] || set -- silo client
key=(-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes)

[ -f ca.key ] || openssl req -x509 "${key[@]}" -keyout ca.key -out ca.crt -subj '/CN=OrleansVif authority' -days 3650 2>/dev/null
for name in "$@"; do
  openssl req -new "${key[@]}" -keyout "$name.key" -subj "/CN=$name" 2>/dev/null |
    openssl x509 -req -CA ca.crt -CAkey ca.key -CAcreateserial -days 365 -out "$name.crt" \
      -extfile <(printf 'basicConstraints=CA:FALSE\nextendedKeyUsage=serverAuth,clientAuth\n') 2>/dev/null
done
echo "Wrote ca.crt, and a .crt and .key for: $*. Keep ca.key away from the silos."
