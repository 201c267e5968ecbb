PYTHON ?= python3
BIN := .venv/bin
# Node comes with the Python packages for development, and only checks the scripts.
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm
ARGS ?=

.PHONY: run test test-installs lint bench

run: .venv/.run
	$(BIN)/pmlr serve --allow-fetch $(ARGS)

test: .venv/.dev lint
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

test-installs: .venv/.dev
	$(BIN)/pytest -m installs -p no:cacheprovider tests/browser/test_installs.py $(ARGS)

lint: .venv/.dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(NPM) run --silent lint

bench: .venv/.dev
	for name in kernel adaptive_speed cold_start scan practice_page study study_page slider globe lessons load memory; do \
		$(BIN)/python -m benchmarks.$$name || exit 1; done

node_modules/.package-lock.json: package-lock.json | .venv/.dev
	$(NPM) ci --silent --ignore-scripts

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[fetch]'
	@$(BIN)/python -m pip install --quiet --only-binary gwframe --editable '.[frames]' 2>/dev/null || \
		echo "The frame reader, gwframe, could not be installed here. All but GWF files will work."
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.run
