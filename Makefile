PYTHON ?= python3
BIN := .venv/bin

.PHONY: report paper-report docs examples test test-quick test-slow test-package lint bench faults error-bars blind unseen curves proofs fool-proofs

# Run the whole catalogue and write reports/latest/.
report: .venv/.product
	$(BIN)/quench-vv run --out reports/latest

# Refresh the committed report from a new run.
paper-report: report
	rm -rf reports/paper
	mkdir -p reports/paper
	cp -r reports/latest/report.md reports/latest/results.csv reports/latest/tables.tex reports/latest/figures reports/paper/

# Build the manual as a site, whose front page is build/docs/index.html. Any warning, such as a dead link, is an error.
docs: .venv/.docs
	rm -rf build/docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs . build/docs

# Run the examples of the manual, and write their outputs and pictures into it.
examples: .venv/.product
	$(BIN)/python -m tools.manual

# The tests start the command hundreds of times, so it is compiled once beforehand.
test: .venv/.development test-quick
	$(BIN)/python -m compileall -q cases reference harness
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not quick and not packaging and not slow"

# The loop while editing: the unit tests without those that take seconds each.
test-quick: .venv/.development
	$(BIN)/pytest -q -n 2 --dist worksteal -m quick tests/unit

# Run the commands in the manual and in a report, pdflatex, the example solvers, and samples of the seeded faults and
# of the error bars.
test-slow: .venv/.development .venv/.examples
	$(BIN)/pytest -q -n 2 --dist worksteal -m slow tests/end_to_end tests/unit

# Run the main job in two clean environments: a git URL with the oldest libraries, and a wheel with the newest Python
# and libraries, which also runs the quick tests. That Python is NEWEST_PYTHON, or micromamba's, or one on the PATH.
# One of the two reports is then printed by Chromium, and its tables are compiled by pdflatex.
test-package: .venv/.development
	$(BIN)/pytest -q -m packaging tests/end_to_end

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# SINCE may name the commits to compare with, in place of the latest release.
bench: .venv/.examples
	$(BIN)/python -m tools.bench $(if $(SINCE),--since $(SINCE))

faults: .venv/.product
	$(BIN)/python -m tools.faults

error-bars: .venv/.product
	$(BIN)/python -m tools.error_bars
	$(BIN)/python -m tools.error_bars --wider
	$(BIN)/python -m tools.error_bars --family
	$(BIN)/python -m tools.same_limit

blind: .venv/.product
	$(BIN)/python -m tools.blind

unseen: .venv/.product
	$(BIN)/python -m tools.unseen

# Prove every bound of the three benchmark tables. Witnesses that are already in the folder are checked again and kept.
proofs: .venv/.product
	$(BIN)/quench-vv benchmark --prove reports/proofs
	$(BIN)/quench-vv benchmark --prove reports/proofs --wider
	$(BIN)/quench-vv benchmark --prove reports/proofs --classical

# Hold proven bounds to independent truths on random problems, and seed faults into their checker.
fool-proofs: .venv/.development
	$(BIN)/python -m tools.proofs

# Recompute the sweeps behind the report's figure of the equation's a* and T.
SWEEPS := harness/paper/sweeps
SIGMAS := sigma=1.55,1.6,1.65,1.7,1.75,1.8,1.85,1.9,1.95,2
SPEEDS := -0.9,-0.8,-0.6,-0.4,-0.2,0,0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9,0.95,1,1.2,1.4,1.6,1.8,2
curves: .venv/.product
	mkdir -p $(SWEEPS)
	rm -f $(SWEEPS)/*.csv
	$(BIN)/quench-vv sweep --converged --vary $(SIGMAS) --vary b=-2,-1.6,-1.2,$(SPEEDS) --out $(SWEEPS)/critical_length.csv
	$(BIN)/quench-vv sweep --converged --vary $(SIGMAS) --vary b=-1,$(SPEEDS) --length 2 --out $(SWEEPS)/quenching_time.csv

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.development: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/.product .venv/.docs

.venv/.docs: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[docs]"
	touch $@ .venv/.product

.venv/.examples: pyproject.toml .venv/.development
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[examples]"
	touch $@
