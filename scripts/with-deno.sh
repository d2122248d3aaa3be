#!/bin/sh
# Runs a command with the right Deno in $DENO: the one chosen, else one on PATH that is new enough, else one installed
# from npm into .tools/. The set-up reads no input and prints no output, so that `make -s run` can sit in a pipe.
#
#   sh scripts/with-deno.sh deno task test
set -eu

version=2.9.6
home=$PWD/.tools/deno-$version

fail() {
  echo "$1" >&2
  exit 2
}

suitable() {
  "$1" --version </dev/null 2>/dev/null |
    awk -F '[ .]' 'NR == 1 && $1 == "deno" { ok = $2 * 1000 + $3 >= 2007 } END { exit !ok }'
}

install_deno() (
  command -v npm >/dev/null || fail "Install Deno 2.7 or later, or npm to fetch it with"
  echo "Installing Deno $version into .tools/"
  mkdir -p "$home"
  staging=$(mktemp -d "$home/staging.XXXXXX")
  trap 'rm -rf "$staging"' EXIT
  npm install --prefix "$staging" --ignore-scripts --no-audit --no-fund --loglevel=error "deno@$version"
  mv "$staging"/node_modules/@deno/*/deno "$home/deno"
)

if [ -n "${DENO:-}" ]; then
  suitable "$DENO" || fail "DENO=$DENO is not Deno 2.7 or later"
elif suitable deno; then
  DENO=deno
else
  [ -x "$home/deno" ] || install_deno </dev/null >&2
  DENO=$home/deno
fi

DENO=$(command -v "$DENO")
export DENO DENO_NO_UPDATE_CHECK=1 DENO_TLS_CA_STORE="${DENO_TLS_CA_STORE:-mozilla,system}"
if [ "$1" = deno ]; then
  shift
  exec "$DENO" "$@"
fi
exec "$@"
