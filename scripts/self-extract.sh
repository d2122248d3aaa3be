#!/bin/sh
# The head of a self-extracting authorize. Deno and the program follow it, and are unpacked once into the user's cache.
cache=${XDG_CACHE_HOME:-${HOME:?set HOME or XDG_CACHE_HOME: authorize unpacks itself there}/.cache}/authorize/@ID@
if [ ! -e "$cache/app" ]; then
  # A link appears whole or not at all, and of several first runs at once only one can make it.
  (
    umask 077
    mkdir -p "$cache" && staging=$(mktemp -d "$cache/unpacked.XXXXXX") || exit
    tail -n +@LINE@ "$0" | tar -xzof - -C "$staging" && ln -sn "${staging##*/}" "$cache/app" 2>/dev/null || rm -rf "$staging"
  ) </dev/null >&2
  [ -e "$cache/app" ] || { echo "authorize: cannot unpack into $cache" >&2 && exit 2; }
fi
export DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1 DENO_DIR="$cache/deno"
# `deno run` opens a debugger on SIGUSR1. A server closes it again, but where GNU env can block the signal it never opens.
block=
case ${1:-} in serve | worker) env --block-signal=USR1 true 2>/dev/null && block="env --block-signal=USR1" ;; esac
exec $block "$cache/app/deno" run --quiet --no-config --no-lock @FLAGS@ "$cache/app/@MAIN@" "$@"
