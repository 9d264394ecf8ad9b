#!/usr/bin/env bash
# Runs a command in a network namespace that has only lo, with the real servers on its PATH. Argo CD's metrics cannot be
# told to listen on loopback alone, and an API server reaches no pod at a loopback address.
set -euo pipefail
PATH="$(node "$(dirname "$0")/tools/build.js" | tr '\n' :)$PATH:/usr/sbin:/sbin"
for program in ip unshare redis-server; do
  command -v $program >/dev/null || { echo "$program is missing: install iproute2, util-linux and redis-server." >&2; exit 1; }
done
flags=(--net)
[ "$(id -u)" = 0 ] || flags+=(--map-root-user)
# The pods' addresses, from a range that is reserved for documentation.
exec unshare "${flags[@]}" bash -c 'ip link set lo up && ip address add 192.0.2.0/24 dev lo && exec "$@"' isolated "$@"
