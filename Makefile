PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint schemas benchmark

# The sample log holds rejects on purpose, so the demo fails only on invalid data.
demo: $(VENV)/.run
	$(BIN)/lotgate audit sample_data/simulated_production.csv --config config/production.toml \
		--lots sample_data/simulated_lots.csv --fail-on invalid

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

schemas: $(VENV)/.run
	$(BIN)/python -m lotgate.schemas.export schemas

# The peers get an environment of their own, since they would change the pinned versions.
benchmark: $(VENV)/.dev .venv-peers/.done
	$(BIN)/python -m benchmarks.speed --peers .venv-peers/bin/python $(ARGS)

$(VENV)/.run: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.dev: $(VENV)/.run
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@

.venv-peers/.done: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet -r benchmarks/peers.txt
	touch $@
