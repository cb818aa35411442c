PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test bench schema

demo: .venv/has-core
	$(BIN)/srgame solve src/srgame/catalogue/river.csv --game chained

test: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src
	$(BIN)/pytest

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

schema: .venv/has-core
	$(BIN)/python -m srgame.io.write.schema

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@
