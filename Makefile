PYTHON ?= python3
BIN := .venv/bin
# Node comes with the Python packages for development, and only checks the scripts.
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm
ARGS ?=
PYTEST := $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder
BENCHMARKS := kernel own_statistics adaptive_speed study amplitudes study_page slider globe lessons load memory \
	$(addprefix events.,mystery cold_start batch scan practice_page crowd)
TESTS := test test-quick test-installs before-tests

# The tests start many processes, and each would compile every module again.
$(TESTS): export PYTHONDONTWRITEBYTECODE :=
# glibc would hand each large array back to the system, and fault the next one in page by page.
MALLOC := glibc.malloc.mmap_threshold=33554432:glibc.malloc.trim_threshold=268435456
$(TESTS): export GLIBC_TUNABLES := $(MALLOC):glibc.malloc.top_pad=16777216:glibc.malloc.hugetlb=1

.PHONY: run $(TESTS) kernels lint lint-python lint-scripts bench

run: .venv/.run
	$(BIN)/pmlr serve --allow-fetch $(ARGS)

test: before-tests
	$(PYTEST) $(ARGS)

test-quick: before-tests
	$(PYTEST) tests/core tests/app $(ARGS)

test-installs: .venv/.dev
	$(BIN)/pytest -m installs tests/browser/test_installs.py $(ARGS)

before-tests: .venv/.dev
	$(MAKE) --jobs 2 --no-print-directory kernels lint

# Compiles them once, or each of the tests' processes would.
kernels: .venv/.dev
	$(BIN)/python -m tests.preloaded

lint: lint-python lint-scripts

lint-python: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

lint-scripts: node_modules/.package-lock.json
	$(NPM) run --silent lint

bench: .venv/.dev
	for name in $(BENCHMARKS); do \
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
