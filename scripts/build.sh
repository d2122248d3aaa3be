#!/bin/sh
# Builds one standalone executable: build.sh ENTRY OUTPUT. Run it through with-deno.sh.
#   RELEASE=1          a real `deno compile` or nothing
#   TARGET=...         the same, for another platform
#   SELF_EXTRACTING=1  the fallback, without trying `deno compile`, to test it
set -eu

entry=$1
output=$2
# Each command gives up what it does not need: see src/cli/permissions.ts.
flags="--no-prompt --allow-read --allow-write --allow-net --allow-sys=systemMemoryInfo"
flags="$flags --allow-env=AUTHORIZE_TOKEN,DENO_SERVE_ADDRESS,NO_PROXY,no_proxy,RESTATE_LOGGING,STRIPE_WEBHOOK_SECRET"
# A young generation of fixed size, and a small cache of numbers as text (each limit is written once), keep memory
# at two thirds of what V8 would take, and save some time.
flags="$flags --v8-flags=--min-semi-space-size=16,--max-semi-space-size=16,--smi-string-cache-size=256"
# V8's own limit of 4 GiB is put out of reach, and src/heap.ts keeps the heap within the machine's memory.
# Left alone, it would grow to four times what is in use.
flags="$flags,--max-old-space-size=1000000,--expose-gc,--heap-growing-percent=50"

fail() {
  echo "$1" >&2
  exit 1
}

mkdir -p "$(dirname "$output")"
work=$(mktemp -d "$output.XXXXXX")
trap 'rm -rf "$work"' EXIT

edit_chunks() {
  for chunk in "$work"/app/*.js; do
    sed "$1" "$chunk" >"$work/chunk"
    mv "$work/chunk" "$chunk"
  done
}

# One chunk for each dynamic import, so that a command loads only its own code.
"$DENO" bundle --quiet --frozen --minify --code-splitting --outdir "$work/app" "$entry"
main=$(basename "$entry" .ts).js
# Some packages `require` built-in modules. For that, Deno 2.9's bundler loads node:module at every start, which can
# double the start-up, and Deno 2.7's gives them no `require` at all.
edit_chunks '/Dynamic require of/s/^/const require=(name)=>process.getBuiltinModule(name);/'
edit_chunks 's|import{createRequire as \([A-Za-z_]*\)} from "node:module"|const \1=()=>(name)=>process.getBuiltinModule(name)|'

if [ -z "${SELF_EXTRACTING:-}" ]; then
  # A code cache would be at a predictable path in the shared temporary folder, where anyone could put one.
  # shellcheck disable=SC2086 # $flags is a list
  if NO_COLOR=1 "$DENO" compile --no-config --no-lock --no-check --no-code-cache $flags ${TARGET:+--target "$TARGET"} \
    --output "$work/program" "$work/app/$main" 2>"$work/log"; then
    mv -f "$work/program" "$output"
    exit
  fi
  grep -q '^Download .*denort' "$work/log" && grep -q 'Setting up base binary' "$work/log" ||
    fail "$(sed '/^Stack backtrace/,$d' "$work/log")"
  problem="deno compile could not download its runtime"
  [ -z "${RELEASE:-}${TARGET:-}" ] || fail "$problem, which a release needs. DENORT_BIN can name a local copy."
  echo "$problem, so $output will be a self-extracting file instead" >&2
fi

# `deno run` reads every module that an import() names before it starts, which doubles the start-up. Hide the names.
edit_chunks 's|import(\("\./[^"]*"\))|import(String(\1))|g'
# $DENO may be a wrapper, as npm's is.
cp "$("$DENO" eval 'console.log(Deno.execPath())')" "$work/app/deno"
tar -cf - -C "$work/app" . | gzip -1 >"$work/payload"
sed -e "s|@ID@|$(cksum <"$work/payload" | tr -s ' \t' -)|" -e "s|@FLAGS@|$flags|" -e "s|@MAIN@|$main|" \
  -e "s|@LINE@|$(($(wc -l <scripts/self-extract.sh) + 1))|" scripts/self-extract.sh |
  cat - "$work/payload" >"$work/program"
chmod +x "$work/program"
mv -f "$work/program" "$output"
