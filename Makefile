PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-long test-floors lint schemas benchmark

# The simulated morning has a lot on hold, so the demo leaves that word out of its gate.
# Each demo makes a new ledger, which an earlier demo's report would refuse without --new-ledger.
demo: $(VENV)/.run
	rm -rf .demo
	$(BIN)/lotgate init .demo --example nightly >/dev/null
	$(BIN)/lotgate audit .demo/logs --config .demo/lotgate.toml --lots .demo/lots.csv --fail-on invalid,stale --new-ledger

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 -m "not long"

test-long: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 -m long

# On the oldest versions that pyproject.toml allows. Left out: the extras, the long tests, and tests whose own tools
# are newer.
test-floors: .venv-floors/.done
	.venv-floors/bin/pytest -n auto --maxprocesses 4 -m "not long" tests \
		--ignore tests/decide/cluster --ignore tests/test_installed.py --ignore-glob '*_page.py' \
		-k "not published_schema and not meet_them and not irwin_hall"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

schemas: $(VENV)/.run
	$(BIN)/python -m lotgate.report.schema_export schemas
	$(BIN)/python -m lotgate.validate.doubts.manual docs/doubts.md

# The peers get an environment of their own, since they would change the pinned versions. So does lotgate, to be timed
# as a user installs it.
benchmark: $(VENV)/.dev .venv-peers/.done
	$(MAKE) VENV=.venv-plain .venv-plain/.run
	$(BIN)/python -m benchmarks.speed --peers .venv-peers/bin/python --plain .venv-plain/bin/python $(ARGS)

$(VENV)/.run: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.dev: $(VENV)/.run
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@

.venv-floors/.done: pyproject.toml constraints-floors.txt
	$(PYTHON) -m venv .venv-floors
	.venv-floors/bin/pip install --quiet -c constraints-floors.txt -e ".[test]"
	touch $@

.venv-peers/.done: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet -r benchmarks/peers.txt
	touch $@
