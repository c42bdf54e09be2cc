#!/bin/sh
# `reload.sh COMMAND...` runs the command, and `reload.sh` alone has it stopped and run again.
# A command that ends for any other reason ends the container.
state=${TMPDIR:-/tmp}/reload
if [ $# = 0 ]; then
  touch "$state.asked"
  kill "$(cat "$state.pid")"
  exit
fi
trap 'kill "$child"; wait "$child"; exit' TERM INT
while :; do
  "$@" &
  child=$!
  echo "$child" > "$state.pid"
  wait "$child"
  status=$?
  [ -e "$state.asked" ] || exit "$status"
  rm "$state.asked"
done
