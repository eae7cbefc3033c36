# Needs only Python 3.11 or later, and npm for `lint` and the tests of sign-in. Everything is installed under .venv and .tools.
PYTHON ?= python3
PORT ?= 8000
UV := .tools/bin/uv
UV_RELEASE := uv==0.13.15
BIN := .venv/bin
PIP = $(firstword $(wildcard .tools/bin/python) $(PYTHON)) -m pip
INSTALL = UV=$(UV) PYTHON=$(PYTHON) PIP="$(PIP)" sh install.sh .venv
BIOME := .tools/node_modules/.bin/biome
NODE_TOOLS := .tools/node_modules/.installed

# The folders that test one part each. The others mostly run the whole service, which takes longer.
QUICK := tests/models tests/sources tests/store tests/jobs/schedule tests/jobs/findings

.PHONY: demo quick test faults image-test lint setup

demo: .venv/.product
	$(BIN)/conjuncture demo --port $(PORT)

quick: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow" $(QUICK)

# The tests start many processes. Where Python writes no bytecode, each would compile the source.
test: setup $(if $(shell command -v npm),$(NODE_TOOLS))
	$(BIN)/python -m compileall -q src
	$(BIN)/pytest -n 2 --dist loadfile

faults: setup
	KILLS=200 $(BIN)/pytest -s tests/operations/test_faults.py

# Needs root, buildah, debootstrap and Compose. See docs/image.md.
image-test: setup
	sh tests/image/build.sh
	$(BIN)/pytest tests/image/checks.py

lint: setup $(NODE_TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) lint --error-on-warnings

setup: .venv/.tests

.venv/.product: $(UV) pyproject.toml uv.lock
	$(INSTALL) libraries --no-dev
	$(INSTALL) project --editable
	touch $@

.venv/.tests: $(UV) pyproject.toml uv.lock
	$(INSTALL) libraries
	$(INSTALL) project --editable
	touch $@

# In one command, because npm removes what an earlier one installed without saving.
$(NODE_TOOLS): Makefile | $(UV)
	npm install --silent --no-save --prefix .tools @biomejs/biome@2.6.11 oidc-provider@9.16.1
	touch $@

# Some distributions ship Python without ensurepip; their own pip then serves.
$(UV):
	($(PYTHON) -m venv .tools && .tools/bin/python -m pip install --quiet $(UV_RELEASE)) || \
		(rm -rf .tools && $(PYTHON) -m pip install --quiet --target .tools $(UV_RELEASE))
