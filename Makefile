PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
INSTALL := install --quiet --prefer-binary

.PHONY: app demo test lowest bench schema

app: .venv/has-app
	$(BIN)/srgame app $(ARGS)

demo: .venv/has-maps
	$(BIN)/srgame examples walker --to demo --force
	$(BIN)/srgame plan demo/walker.yaml --seed 1 -o demo/period-1.zip
	$(BIN)/srgame plan demo/walker.yaml --seed 1 -o demo/period-2.zip \
		--tracks demo/walker-tracks.gpx --briefing period=2 --briefing start=17:30
	$(BIN)/python -m zipfile --extract demo/period-1.zip demo/period-1
	$(BIN)/python -m zipfile --extract demo/period-2.zip demo/period-2
	@echo "Open report.html and sheets.html in demo/period-1 and demo/period-2"

test: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src
	$(BIN)/pytest -n auto --dist worksteal

lowest: $(LOWEST)/has-dev
	$(LOWEST)/bin/pytest -n auto --dist worksteal $(ARGS)

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

schema: .venv/has-core
	$(BIN)/python -m srgame.io.write.schema

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip $(INSTALL) --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip $(INSTALL) --editable ".[$*]"
	@touch $@

# Each "name>=version" in pyproject.toml is held at that version.
$(LOWEST)/has-dev: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	grep -oE '"[A-Za-z0-9_-]+>=[0-9.]+"' $< | tr -d '"' | sed 's/>=/==/' > $(LOWEST)/floors.txt
	$(LOWEST)/bin/pip $(INSTALL) --constraint $(LOWEST)/floors.txt --editable ".[dev]"
	@touch $@
