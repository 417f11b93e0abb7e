# Sets up .venv with the tested versions. The rules for campaigns are those that `colburn new` gives a lab.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
COLBURN_PYTHON := $(BIN)/python
SETUP := .venv/installed
TEST_SETUP := .venv/installed-for-tests
OWN_TARGETS := test test-quick lint bench coverage differential docs

include pipeline/colburn/lab/campaigns.mk

$(SETUP): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Colburn needs Python 3.11 or later: make PYTHON=python3.11")'
	@echo "Setting up .venv; this takes a minute or two, once."
	@$(PYTHON) -m venv .venv
	@$(COLBURN_PYTHON) -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

$(TEST_SETUP): $(SETUP)
	@$(COLBURN_PYTHON) -m pip install --quiet --constraint constraints.txt --editable '.[test]'
	@touch $@

.PHONY: $(OWN_TARGETS)

test: $(TEST_SETUP) ## run all the tests
	$(COLBURN_PYTHON) -m pytest --numprocesses auto --maxprocesses 4 --quiet -rs

test-quick: $(TEST_SETUP) ## run all but the slow tests, in under a minute
	$(COLBURN_PYTHON) -m pytest --numprocesses auto --maxprocesses 4 --quiet -m "not slow"

lint: $(TEST_SETUP) ## run ruff on all code, and mypy and the check of the layers on the source
	$(COLBURN_PYTHON) -m ruff check .
	$(COLBURN_PYTHON) -m ruff format --check .
	$(COLBURN_PYTHON) -m mypy
	$(BIN)/lint-imports --no-cache

bench: $(TEST_SETUP) ## measure speed and memory beside their baselines
	$(COLBURN_PYTHON) -m benchmarks.speed

coverage: $(TEST_SETUP) ## count how often the intervals contain the true value of a simulation
	$(COLBURN_PYTHON) -m benchmarks.coverage

differential: $(TEST_SETUP) ## run 2,000 generated campaigns through each release and today's code, and compare
	$(COLBURN_PYTHON) -m tests.differential.study

docs: $(TEST_SETUP) ## write the manual's tables, output and pictures from the code, and build it into site/
	$(COLBURN_PYTHON) -m docs.generate
	$(COLBURN_PYTHON) -m mkdocs build --strict
