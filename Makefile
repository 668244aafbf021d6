PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint wheel-test docs benchmarks

demo: $(VENV)/.ready
	$(BIN)/visiongraph demo

test: $(VENV)/.ready
	$(BIN)/pytest -q

lint: $(VENV)/.lint-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs a built wheel into a fresh environment, and runs it outside the checkout.
wheel-test:
	PYTHON=$(PYTHON) sh .ci/try-wheel

docs: $(VENV)/.ready
	$(BIN)/visiongraph nodes --markdown > docs/nodes.md
	$(BIN)/visiongraph draw motion -o docs/images/motion.svg
	$(BIN)/visiongraph draw motion -o docs/images/motion-collapsed.svg --collapse

# `make benchmarks ONLY=framework` runs one table.
benchmarks: $(VENV)/.ready .venv-peers/.ready
	$(BIN)/python -m benchmarks $(ONLY)

$(VENV)/.ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@

$(VENV)/.lint-ready: $(VENV)/.ready
	$(BIN)/pip install --quiet --editable ".[lint]"
	touch $@

# The peers bring their own OpenCV, which would overwrite ours.
.venv-peers/.ready: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement $<
	touch $@
