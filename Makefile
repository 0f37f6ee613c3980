PYTHON ?= python3
BIN := .venv/bin

.PHONY: report paper-report test test-slow test-package lint bench faults error-bars

# Run the whole catalogue and write reports/latest/.
report: .venv/.product
	$(BIN)/quench-vv run --out reports/latest

# Refresh the committed report from a new run.
paper-report: report
	rm -rf reports/paper
	mkdir -p reports/paper
	cp -r reports/latest/report.md reports/latest/results.csv reports/latest/tables.tex reports/latest/figures reports/paper/

# The tests start the command hundreds of times, so it is compiled once beforehand.
test: .venv/.development
	$(BIN)/python -m compileall -q cases reference harness
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not packaging and not slow"

# Run the commands in the manual and in a report, pdflatex, and the quick subset of the seeded faults.
test-slow: .venv/.development
	$(BIN)/pytest -q -n 2 --dist worksteal -m slow tests/end_to_end

# Install a wheel and a git URL into clean environments, with the newest and the oldest
# dependencies, and run the main job there.
test-package: .venv/.development
	$(BIN)/pytest -q -m packaging tests/end_to_end

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.product
	$(BIN)/python -m tools.bench

faults: .venv/.product
	$(BIN)/python -m tools.faults

error-bars: .venv/.product
	$(BIN)/python -m tools.error_bars

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.development: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/.product
