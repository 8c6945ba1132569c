# Everything runs in .venv, which is made on first use. PYTHON is any Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SCENARIO ?= scenarios/world.yaml

.PHONY: run test lint docs serve bench validate figures clean

run: $(VENV)/.base
	$(BIN)/python -m sim $(SCENARIO) $(ARGS)

serve: $(VENV)/.viz
	$(BIN)/python -m sim serve $(SCENARIO) $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -m pytest -n auto --dist loadfile $(ARGS)

lint: $(VENV)/.lint $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --nitpicky --fresh-env docs build/site

bench: $(VENV)/.test
	$(BIN)/python -m benchmarks $(ARGS)

validate: $(VENV)/.base
	$(BIN)/python -m tools.validate $(ARGS)

figures: $(VENV)/.test
	$(BIN)/python -m tools.figures $(ARGS)

clean:
	rm -rf $(VENV) build dist .*_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: EXTRAS =
$(VENV)/.viz: EXTRAS = [viz]
$(VENV)/.test: EXTRAS = [test,viz,ensemble]
$(VENV)/.lint: EXTRAS = [lint]
$(VENV)/.docs: EXTRAS = [docs]

$(VENV)/.base $(VENV)/.viz $(VENV)/.test $(VENV)/.lint $(VENV)/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS)"
	@touch $@
