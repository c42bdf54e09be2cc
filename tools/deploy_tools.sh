#!/usr/bin/env bash
# Puts the programs that `make check-deploy` needs into .venv/tools/bin, without root's rights.
# Kubernetes, etcd and Tilt come from conda-forge where there is micromamba, and promtool from
# Debian. Otherwise the checks look for them on PATH.
set -euo pipefail
folder="$(realpath "$(dirname "$0")/..")/.venv/tools"

if [ ! -x "$folder/bin/kube-apiserver" ] && command -v micromamba >/dev/null; then
  rm -rf "$folder"
  micromamba create --quiet --yes --prefix "$folder" --channel conda-forge \
    kubernetes-client kubernetes-server etcd tilt
fi
mkdir -p "$folder/bin"

if [ ! -x "$folder/bin/promtool" ] && ! command -v promtool >/dev/null && command -v apt-get >/dev/null; then
  # Unpacked and not installed, because the package would start a server.
  aside=$(mktemp -d)
  trap 'rm -rf "$aside"' EXIT
  cd "$aside"
  # Before Debian 13 it is part of the server's package.
  apt-get download -qq promtool 2>/dev/null || apt-get download -qq prometheus
  dpkg --extract ./*.deb .
  mv usr/bin/promtool "$folder/bin/"
fi
