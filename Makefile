PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PACKAGES := cli demo expectations flows models plugins questions reports settings sources tasks warehouse
BENCHMARKS := option_prices default_simulation cohort_migration read_million daily_run questions \
	derivatives cold_start backfill query_growth expected_view sensitivity_recovery
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=2 --dist=loadfile --no-loadscope-reorder
QUICK_TESTS := tests/settings tests/sources tests/expectations tests/stored \
	tests/docs/test_manual.py tests/cli/test_main.py tests/cli/test_check.py \
	$(patsubst %,tests/models/test_%.py,backtest capital curves market mismatch options)

.PHONY: install demo test quick lint docs bench constraints

install: $(INSTALLED)

demo: $(INSTALLED)
	@$(BIN)/descalce demo

test: $(INSTALLED)
	$(PYTEST)

# What starts no flow and no other process, and publishes few runs.
quick: $(INSTALLED)
	$(PYTEST) -m "not prefect" $(QUICK_TESTS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	$(BIN)/lint-imports

docs: $(INSTALLED)
	$(BIN)/python docs/reference.py

# creditriskengine asks for pandas 2, which the functions that are timed do not use.
bench: $(INSTALLED)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[bench]'
	$(BIN)/pip install --quiet --no-deps creditriskengine
	@for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python benchmarks/$$name.py || exit; done

# Pins what is installed now. Run it after upgrading a library in .venv.
constraints:
	$(BIN)/pip list --format=freeze --exclude descalce --exclude pip --exclude setuptools > constraints.txt

$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@
