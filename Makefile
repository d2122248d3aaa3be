# Needs make, and either Deno 2.7 or later or npm. DENO=path chooses the Deno.
with-deno = sh scripts/with-deno.sh
deno = $(with-deno) deno
restate-version = 1.8.1
restate = .tools/restate-$(restate-version)/restate-server

.PHONY: run test check build test-binary bench cluster test-cluster bench-cluster

run:
	@$(deno) run --quiet --allow-read --allow-net --allow-env main.ts $(ARGS)

test:
	$(deno) task test

check:
	$(deno) fmt --check
	$(deno) lint
	$(deno) check --frozen main.ts src/ bench/ scripts/

build:
	$(with-deno) sh scripts/build.sh main.ts dist/authorize

test-binary: build
	AUTHORIZE_BINARY="$(CURDIR)/dist/authorize" $(deno) test --allow-all --no-check tests/golden_test.ts

# Needs jq, wrk and /usr/bin/time. ARGS chooses sections.
bench: build
	for name in empty lines server; do $(with-deno) sh scripts/build.sh bench/baselines/$$name.ts dist/bench/$$name || exit; done
	for name in authorize bench/empty bench/lines; do dist/$$name </dev/null >/dev/null || exit; done
	$(deno) run --allow-all bench/main.ts $(ARGS)

# Three Restate nodes, a worker and a server on loopback, until Ctrl-C. ARGS go to the worker.
cluster: build $(restate)
	RESTATE_SERVER=$(restate) $(deno) run --allow-all scripts/cluster.ts $(ARGS)

test-cluster: build $(restate)
	RESTATE_SERVER=$(restate) AUTHORIZE_BINARY="$(CURDIR)/dist/authorize" $(deno) test --allow-all --no-check tests/cluster/

bench-cluster: build $(restate)
	RESTATE_SERVER=$(restate) $(deno) run --allow-all bench/cluster.ts

# Without its install scripts, which report each installation.
$(restate):
	npm install --prefix $(@D) --ignore-scripts --no-audit --no-fund @restatedev/restate-server@$(restate-version)
	mv $(@D)/node_modules/@restatedev/restate-server-*/bin/restate-server $@
