# Each target sets up what it needs in .venv. `make run PYTHON=python3.12` chooses the interpreter.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
REPS ?= 1000
# For versions-check: the oldest Python that mcsim supports, the newest that is installed, and arguments for pytest.
OLDEST ?= 3.11
PYTHONS = $(wildcard $(addsuffix /python3.1[1-9],$(subst :, ,$(PATH)) $(HOME)/.pyenv/versions/*/bin))
NEWEST ?= $(shell for each in $(PYTHONS); do $$each -c 'import sys; print(sys.hexversion, sys.executable)'; done 2>/dev/null \
	| sort -n | tail -1 | cut -d' ' -f2-)
TESTS ?= -n auto

.PHONY: run test docs readme stub tables benchmarks race sizes slurm-check versions-check check-lowest check-latest wine-check critical-values

run: $(VENV)/installed
	$(BIN)/mcsim run leschinski2020/table1 reps=$(REPS)
	@echo
	@echo "That was $(REPS) replications. To add the rest of the paper's 5000: $(BIN)/mcsim run leschinski2020/table1"

test: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto

docs: $(VENV)/installed-docs
	$(BIN)/python docs/website.py
	@echo "Open build/site/index.html in a browser."

readme: $(VENV)/installed
	$(BIN)/python docs/readme.py

# After a change to a method's options, docstring or values.
stub: $(VENV)/installed
	$(BIN)/python tests/stub.py

# All the papers' tables and figures, or with STUDY=NAME those of one. If it is stopped, it goes on where it was.
tables: $(VENV)/installed
	$(BIN)/python -m tools.tables $(STUDY)

benchmarks: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks

race: $(VENV)/installed
	$(BIN)/python docs/remake.py

sizes: $(VENV)/installed
	$(BIN)/python docs/sizes.py

slurm-check: $(VENV)/installed-dev
	$(BIN)/python tests/slurm_check.py

# The tests with the lowest versions that pyproject.toml allows, and then with the latest on the newest Python.
versions-check: check-lowest check-latest

check-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --seed --no-python-downloads --python $(OLDEST) build/lowest
	$(BIN)/uv pip compile --quiet --python build/lowest --resolution lowest-direct --extra market pyproject.toml > build/lowest.txt
	$(BIN)/uv pip install --quiet --python build/lowest --constraint build/lowest.txt --editable '.[dev]'
	PATH="$(CURDIR)/build/lowest/bin:$$PATH" pytest -q $(TESTS)

check-latest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --seed --no-python-downloads --python $(NEWEST) build/latest
	$(BIN)/uv pip install --quiet --python build/latest --editable '.[dev]'
	PATH="$(CURDIR)/build/latest/bin:$$PATH" pytest -q $(TESTS)

wine-check: $(VENV)/installed-dev
	$(BIN)/python tests/wine_check.py

critical-values: $(VENV)/installed
	for name in n10 mv04; do \
		$(BIN)/mcsim run critical_values/$$name > /dev/null && \
		$(BIN)/python -m tools.quantiles results/runs/critical_values/$$name > results/runs/$$name.csv || exit; \
	done
	$(BIN)/python -m tools.fcvar_limit_law > results/runs/fcvar_rank.csv
	mv results/runs/n10.csv results/runs/mv04.csv results/runs/fcvar_rank.csv mcsim/methods/quantiles/

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mcsim needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(BIN)/uv: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check uv

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/installed

$(VENV)/installed-docs: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[docs]'
	@touch $@ $(VENV)/installed
