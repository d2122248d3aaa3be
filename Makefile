# Needs make, and either Deno 2.7 or later or npm. DENO=path chooses the Deno.
with-deno = sh scripts/with-deno.sh
deno = $(with-deno) deno

.PHONY: run test check build test-binary bench

run:
	@$(deno) run --quiet --allow-read --allow-net --allow-env main.ts $(ARGS)

test:
	$(deno) task test

check:
	$(deno) fmt --check
	$(deno) lint
	$(deno) check --frozen main.ts src/ bench/

build:
	$(with-deno) sh scripts/build.sh main.ts dist/authorize

test-binary: build
	AUTHORIZE_BINARY="$(CURDIR)/dist/authorize" $(deno) test --allow-all --no-check tests/golden_test.ts

# Needs jq, wrk and /usr/bin/time. ARGS chooses sections.
bench: build
	for name in empty lines server; do $(with-deno) sh scripts/build.sh bench/baselines/$$name.ts dist/bench/$$name || exit; done
	for name in authorize bench/empty bench/lines; do dist/$$name </dev/null >/dev/null || exit; done
	$(deno) run --allow-all bench/main.ts $(ARGS)
