# Each target sets up what it needs in .venv. It takes Python 3.11 or later, and a C compiler.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PACKAGES := native firmware_bridge display runtime
BUILD_INPUTS := pyproject.toml setup.py native/build_kernel.py $(wildcard native/src/*)

.PHONY: demo test lint vm-test clean

demo: $(VENV)/installed
	$(BIN)/facespell demo $(ARGS)

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: $(VENV)/installed-dev build/namespace
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	PYTHONPATH=build/namespace $(BIN)/lint-imports

vm-test: $(VENV)/installed-dev
	$(BIN)/python -m tests.vm

clean:
	rm -rf $(VENV) build *.egg-info native/*.so

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Set PYTHON to 3.11 or later.")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/installed-dev: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/installed

# The checkers read files, not import hooks, so they need the folders under their import names.
build/namespace:
	mkdir -p $@/facespell
	ln -s $(addprefix ../../../,$(PACKAGES)) $@/facespell
