#!/usr/bin/env bash
# Runs a command with SKERRY_TEST_TIMESCALE_URL leading to a new TimescaleDB server.
# The server comes from Debian 13, unpacked into a folder, so it needs debootstrap and root.
set -euo pipefail

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo --preserve-env=http_proxy,https_proxy)
PATH="$PATH:/usr/sbin"
root="${XDG_CACHE_HOME:-$HOME/.cache}/skerry/timescale"

if [ ! -e "$root/complete" ]; then
  "${as_root[@]}" rm -rf --one-file-system "$root"
  mkdir -p "$root"
  echo "Unpacking PostgreSQL 17 and TimescaleDB into $root"
  "${as_root[@]}" debootstrap --variant=minbase \
    --include=postgresql-17,postgresql-17-timescaledb trixie "$root" >"$root.log" 2>&1 ||
    { tail "$root.log"; exit 1; }
  "${as_root[@]}" touch "$root/complete"
fi

port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
data="/tmp/data-$port"
postgres() {
  "${as_root[@]}" env LC_ALL=C chroot --userspec=postgres:postgres "$root" "/usr/lib/postgresql/17/bin/$1" "${@:2}"
}
finish() {
  postgres pg_ctl -D "$data" -m fast stop >/dev/null || true
  "${as_root[@]}" rm -rf "$root$data"
}
trap finish EXIT

options="-h 127.0.0.1 -p $port -k /tmp -c dynamic_shared_memory_type=mmap"
options+=" -c shared_preload_libraries=timescaledb -c timescaledb.telemetry_level=off"
postgres initdb -D "$data" --auth=trust --encoding=UTF8 >/dev/null
postgres pg_ctl -D "$data" -l "$data/log" -o "$options" -w start >/dev/null
SKERRY_TEST_TIMESCALE_URL="postgresql://postgres@127.0.0.1:$port/postgres" "$@"
