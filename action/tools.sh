#!/usr/bin/env bash
# Installs the Helm and kustomize that a lock names, unless the runner has that minor version. Prints the folder for the PATH.
set -euo pipefail
lock=$1 folder=$2
[ -f "$lock" ] || exit 0
locked() { tr -d '\r' <"$lock" | sed -n "s/^  $1: \(v[0-9][0-9]*\.[0-9][0-9]*\)\(\.[0-9][0-9]*\)\{0,1\}$/\1 \2/p" | head -n 1; }

install() {
  local tool=$1 minor patch
  shift
  read -r minor patch <<<"$(locked "$tool")"
  if [ -z "$minor" ] || "$tool" "$@" 2>/dev/null | grep -Eq "^$minor([^0-9]|$)"; then return; fi
  local module=sigs.k8s.io/kustomize/kustomize/${minor%.*}
  [ "$tool" != helm ] || module=helm.sh/helm/${minor%.*}/cmd/helm
  # Go checks the source against its checksum database, which a download would not be.
  (cd / && GOBIN=$folder GOTOOLCHAIN=auto go install "$module@$minor$patch") >&2
  echo "$folder"
}

install helm version --short
install kustomize version
