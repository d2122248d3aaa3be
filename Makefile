# Needs make, and either Deno 2.7 or later or npm. DENO=path chooses the Deno.
with-deno = sh scripts/with-deno.sh
deno = $(with-deno) deno

.PHONY: run test check build test-binary

run:
	@$(deno) run --quiet --allow-read --allow-net --allow-env main.ts $(ARGS)

test:
	$(deno) task test

check:
	$(deno) fmt --check
	$(deno) lint
	$(deno) check --frozen main.ts src/

build:
	$(with-deno) sh scripts/build.sh main.ts dist/authorize

test-binary: build
	AUTHORIZE_BINARY="$(CURDIR)/dist/authorize" $(deno) test --allow-all --no-check tests/golden_test.ts
