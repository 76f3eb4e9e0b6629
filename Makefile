# Each target sets up what it needs in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The last release, which bench-quick compares with.
REV ?= 3b61dac

.PHONY: demo test test-lowest coverage lint wheel docs figures bench bench-quick notebooks clean

demo: $(VENV)/.base
	@$(BIN)/exactkde demo

test: $(VENV)/.dev
	$(BIN)/pytest -n 2

# With the least version of each dependency that pyproject.toml allows. ONLY names the tests.
test-lowest: $(VENV)-lowest/.installed
	$(VENV)-lowest/bin/pytest -n 2 --ignore docs/hooks.py $(ONLY)

coverage: $(VENV)/.dev
	$(BIN)/pytest -n 2 --cov --cov-report=term:skip-covered --cov-report=html:build/coverage

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The demo, and a map with its compiled loops, must run from the wheel alone: no extras, and outside the checkout.
wheel: $(VENV)/.dev
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/python -m build --wheel --outdir "$$away"; \
	$(PYTHON) -m venv "$$away/venv"; cd "$$away"; \
	venv/bin/pip install --quiet ./*.whl; venv/bin/exactkde demo; \
	venv/bin/exactkde demo --copy .; venv/bin/exactkde map earthquake_week.csv -o map.png

# A broken link fails the build. `make test` runs the examples.
docs: $(VENV)/.dev
	PATH="$(abspath $(BIN)):$$PATH" NO_MKDOCS_2_WARNING=1 mkdocs build

figures: $(VENV)/.dev
	$(BIN)/python docs/examples.py

bench: $(VENV)/.bench
	@$(BIN)/python benchmarks/run.py $(ONLY)

bench-quick: $(VENV)/.dev
	@$(BIN)/python benchmarks/quick.py '$(REV)' --only='$(ONLY)'

notebooks: $(VENV)/.dev
	$(BIN)/python notebooks/execute.py

clean:
	rm -rf $(VENV) $(VENV)-lowest

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "exactkde needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)-lowest/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	sed -n '/^dependencies/,/^all =/p' $< | grep -o '"[^"]*>=[^"]*"' | sed 's/"//g; s/\[.*\]//; s/>=/==/' > $(@D)/least.txt
	$(@D)/bin/pip install --quiet --no-compile --constraint $(@D)/least.txt --editable ".[test]"
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@
