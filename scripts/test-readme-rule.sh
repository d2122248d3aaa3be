#!/bin/sh
# Adds the README's example rule to a copy of the project, and runs the tests there. Run it through with-deno.sh.
set -eu

copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R Makefile README.md deno.json deno.lock main.ts docs scripts src testdata tests "$copy"
{
  sed '$d' src/core/rules.ts
  sed -n '/^```js$/,/^```$/p' README.md | grep -v '^```'
  echo '];'
} >"$copy/src/core/rules.ts"

cd "$copy"
make -s run ARGS=policy | grep -q night-purchase
# The published figures of the public card files hold only for the released rules.
TRAFFIC= make test
