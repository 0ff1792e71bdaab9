PYTHON ?= python3
VENV ?= .venv
BENCH ?= .venv-bench
BIN = $(VENV)/bin

.PHONY: demo test test-slow test-all lint check bench docs references site

demo: $(VENV)/.base
	$(BIN)/elroi-codes demo --force

# The tests start many processes, which should share their bytecode and keep no idle threads spinning.
PYTEST = PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

test: $(VENV)/.dev
	$(PYTEST)

test-slow: $(VENV)/.dev
	$(PYTEST) -m slow

test-all: $(VENV)/.dev
	$(PYTEST) --slow

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

check: lint test-all

# The peers are no dependencies of the product, so they get an environment of their own.
bench: $(BENCH)/.peers
	$(BENCH)/bin/pip install --quiet --force-reinstall --no-deps .
	$(BENCH)/bin/python benchmarks/peers.py
	$(BENCH)/bin/python benchmarks/costs.py

docs: $(VENV)/.dev
	$(BIN)/python docs/build.py

references: $(VENV)/.dev
	$(BIN)/python docs/build.py references

# Every page is read afresh, so that a warning is never hidden by an earlier build.
site: $(VENV)/.site
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir $(VENV)/doctrees docs site

$(BENCH)/.peers: pyproject.toml
	$(PYTHON) -m venv $(BENCH)
	$(BENCH)/bin/pip install --quiet . faiss-cpu riptide-ffa stingray
	touch $@

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "elroi-codes needs Python 3.11 or later")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.base

$(VENV)/.site: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[site]'
	touch $@ $(VENV)/.base

# pip can neither take the lowest versions nor resolve for another platform; uv can.
LOWEST ?= .venv-lowest
UV = .ci/uv $(BIN)

.PHONY: lowest wheels

lowest: $(LOWEST)/.lowest
	$(MAKE) demo test VENV=$(LOWEST)

wheels: $(BIN)/uv
	.ci/wheels $(UV)

$(BIN)/uv: | $(BIN)/python
	$(BIN)/pip install --quiet 'uv>=0.9'

$(LOWEST)/.lowest: pyproject.toml | $(BIN)/uv
	$(PYTHON) -m venv --clear --without-pip $(LOWEST)
	$(UV) pip install --quiet --python $(LOWEST) --resolution lowest-direct --only-binary :all: --no-binary elroi-codes --editable '.[dev]'
	touch $@ $(LOWEST)/.base $(LOWEST)/.dev
