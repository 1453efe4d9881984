PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
DVC := $(BIN)/dvc
export PATH := $(CURDIR)/$(BIN):$(PATH)
export DVC_NO_ANALYTICS := 1

.PHONY: repro plan reports test test-pipeline lint pytest lab lock

# A study's stages are those whose names start with it; DVC adds whatever they need.
repro: .venv/installed
ifdef STUDY
	$(DVC) repro --glob '$(STUDY)_*'
	@$(BIN)/gaitbook check
else
	$(DVC) repro
endif

# Lists the stages that are out of date, and runs none. `dvc repro --dry` would stop at an input yet to be made.
plan: .venv/installed
	$(DVC) status

# Scores and draws from reports/predictions/, and fits nothing.
reports: .venv/installed
	$(BIN)/gaitbook reports

test: lint pytest

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One process more than there are cores, since the tests in a browser mostly wait.
pytest: .venv/installed
	$(BIN)/pytest -n 3 --dist loadfile -m "not pipeline" $(PYTEST_ARGS)

# Builds the whole pipeline with small models, on stand-ins and on a mix of cohorts and stand-ins.
test-pipeline: .venv/installed
	$(BIN)/pytest -n 2 --dist loadfile -m pipeline $(PYTEST_ARGS)

lab: .venv/installed
	$(BIN)/jupyter lab --ServerApp.root_dir=. notebooks/start_here.ipynb

# Needs uv. torch's GPU libraries are left out, since they depend on the build that pip picks.
lock:
	$(PYTHON) tools/lock.py

# uv installs the same pins as pip in a fraction of the time, but does not read pip's settings. So torch comes by pip,
# whose settings may name a CPU build, and pip does it all if uv cannot reach an index.
PINS := --constraint requirements.lock
.venv/installed: pyproject.toml requirements.lock
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'gaitbook needs Python 3.11 or later: name one, as in make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --no-compile --no-deps $(PINS) uv torch \
		&& $(BIN)/python -m uv pip install $(PINS) --editable ".[lab,dev]" \
		|| $(BIN)/python -m pip install $(INSTALL_ARGS) $(PINS) --editable ".[lab,dev]"
	touch $@
