# Each target sets up what it needs in .venv. `make run PYTHON=python3.12` chooses the interpreter.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
REPS ?= 1000

.PHONY: run test tables benchmarks race sizes slurm-check critical-values

run: $(VENV)/installed
	$(BIN)/mcsim run leschinski2020/table1 reps=$(REPS)
	@echo
	@echo "That was $(REPS) replications. To add the rest of the paper's 5000: $(BIN)/mcsim run leschinski2020/table1"

test: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto

# All the papers' tables and figures, or with STUDY=NAME those of one. If it is stopped, it goes on where it was.
tables: $(VENV)/installed
	$(BIN)/python -m mcsim.cli.tables $(STUDY)

benchmarks: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks

race: $(VENV)/installed
	$(BIN)/python docs/remake.py

sizes: $(VENV)/installed
	$(BIN)/python docs/sizes.py

slurm-check: $(VENV)/installed-dev
	$(BIN)/python tests/slurm_check.py

critical-values: $(VENV)/installed
	for name in n10 mv04; do \
		$(BIN)/mcsim run critical_values/$$name > /dev/null && \
		$(BIN)/python -m mcsim.reports.quantiles results/runs/critical_values/$$name > results/runs/$$name.csv || exit; \
	done
	$(BIN)/python -m mcsim.methods.fractional_var.limit_law > results/runs/fcvar_rank.csv
	mv results/runs/n10.csv results/runs/mv04.csv results/runs/fcvar_rank.csv mcsim/methods/quantiles/

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mcsim needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/installed
