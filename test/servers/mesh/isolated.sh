#!/usr/bin/env bash
# Runs a command as the router of the test pods: in a network namespace with no way out, and with processes and mounts of
# its own, so that nothing outlives it.
set -euo pipefail
PATH="$(node "$(dirname "$0")/../tools/build.js" kubernetes helm istio | tr '\n' :)$PATH:/usr/sbin:/sbin"
for program in ip nft unshare nsenter setpriv openssl; do
  command -v $program >/dev/null || { echo "$program is missing: install iproute2, nftables, util-linux and openssl." >&2; exit 1; }
done
[ "$(id -u)" = 0 ] || { echo "Run this as root: a proxy must be user 1337, as that is how its traffic is told apart." >&2; exit 1; }
exec unshare --net --mount --pid --fork --kill-child --mount-proc bash -c '
  set -e
  ip link set lo up
  echo 1 >/proc/sys/net/ipv4/ip_forward
  resolver=$(mktemp)
  echo "nameserver 10.0.0.1" >"$resolver"
  mount --bind "$resolver" /etc/resolv.conf
  trap "rm $resolver" EXIT
  FLEETMOOR_MESH_ROUTER=1 "$@"' isolated "$@"
