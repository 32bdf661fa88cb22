PYTHON ?= python3
BIN := .venv/bin

.PHONY: run check test lint setup constraints clean

run: .venv/.installed
	$(BIN)/cutbench run demo

test: .venv/.installed-dev
	@# Compiles every kernel once, or each test process would do it at the same time.
	$(BIN)/cutbench solve examples/order.csv --stock 6000 --method MG >/dev/null
	$(BIN)/cutbench solve examples/order.csv --stock 6000 --method SETUPS --time-limit 0.1 >/dev/null
	$(BIN)/pytest -n 5 --dist worksteal

check: lint
	$(BIN)/pytest -n 2 --dist worksteal -m 'not processes' --quiet

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: .venv/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cutbench needs Python 3.11 or later; set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.installed-dev: .venv/.installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

constraints:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --fork-strategy fewest \
		--no-annotate --no-header --no-emit-package cutbench --quiet --output-file constraints.txt

clean:
	rm -rf .venv build dist .mypy_cache .pytest_cache .ruff_cache .hypothesis
