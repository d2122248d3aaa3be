#!/bin/sh
# The steps of a release: archive, test, notices, checksums or check-tag.
set -eu

version=$(sed -n 's/^  "version": "\(.*\)",$/\1/p' deno.json)

fail() {
  echo "$1" >&2
  exit 1
}

prepare() {
  target=${TARGET:-$("$DENO" eval 'console.log(Deno.build.target)')}
  name=authorize-$version-$target
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
}

# DENORT_BIN goes into the program whatever the target, so look at what came out.
check_platform() {
  case $target:$(od -An -tx1 -N20 "$1" | tr -d ' \n') in
    x86_64-*linux*:7f454c46*3e00 | aarch64-*linux*:7f454c46*b700) ;;
    x86_64-apple-*:cffaedfe07* | aarch64-apple-*:cffaedfe0c*) ;;
    *) fail "deno compile gave no program for $target" ;;
  esac
}

notices() {
  "$DENO" run --quiet --allow-read --allow-run="$DENO" scripts/notices.ts
}

checksums() (
  cd dist
  if command -v sha256sum >/dev/null; then sum=sha256sum; else sum="shasum -a 256"; fi
  $sum authorize-"$version"-*.tar.gz >SHA256SUMS
)

case $1 in
  archive)
    prepare
    RELEASE=1 SELF_EXTRACTING='' sh scripts/build.sh main.ts "$work/$name/authorize"
    check_platform "$work/$name/authorize"
    cp -R README.md docs "$work/$name/"
    notices >"$work/$name/NOTICES.txt"
    if tar --version | grep -q GNU; then owner="--owner=0 --group=0"; else owner="--uid 0 --gid 0"; fi
    mkdir -p dist
    # shellcheck disable=SC2086 # $owner is a list
    COPYFILE_DISABLE=1 tar -czf "dist/$name.tar.gz" $owner --numeric-owner -C "$work" "$name"
    checksums
    ;;
  test)
    prepare
    tar -xzf "dist/$name.tar.gz" -C "$work"
    grep -q "the V8 project authors" "$work/$name/NOTICES.txt" || fail "the archive lacks V8's licence"
    AUTHORIZE_BINARY=$work/$name/authorize "$DENO" test --allow-all --no-check tests/golden_test.ts tests/extras/golden_test.ts
    ;;
  notices) notices ;;
  checksums) checksums ;;
  check-tag) [ "${TAG:-}" = "v$version" ] || fail "TAG is '${TAG:-}', but deno.json has version $version" ;;
esac
