# `make demo` and `make test` set everything up in .venv, with uv if it is there and pip if not.

UV ?= $(shell command -v uv 2>/dev/null)
PYTHON ?= $(shell for each in python3 python3.13 python3.12 python3.11; do \
	$$each -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$each && break; done)
BIN := .venv/bin

ifeq ($(UV),)
CREATE = $(or $(PYTHON),$(error Snowcore needs Python 3.11 or later)) -m venv .venv
# Dependency groups came with pip 25.1, and a .venv from uv has no pip.
INSTALL = ($(BIN)/python -c 'import pip' 2>/dev/null || $(BIN)/python -m ensurepip) \
	&& $(BIN)/python -m pip install --quiet 'pip>=25.1' && $(BIN)/python -m pip install --quiet
else
CREATE = "$(UV)" venv --quiet $(if $(PYTHON),--python $(PYTHON)) .venv
INSTALL = "$(UV)" pip install --quiet --compile-bytecode --python $(BIN)/python
endif

.PHONY: demo kernels test lint constraints
.DELETE_ON_ERROR:

demo: .venv/has-demo
	$(BIN)/snowcore demo

# Compiled once here, rather than by each process that needs them.
kernels: .venv/has-dev
	$(BIN)/python -c 'from snowcore.storm.warm import warm_up_storms; warm_up_storms()'

test: kernels
	$(BIN)/pytest --numprocesses 2 --dist worksteal

# mypy and import-linter read the source as it is installed: all under one package.
lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lint/snowcore && mkdir -p build/lint
	cp -Rp snowcore build/lint/ && cp -Rp flows schemas storage build/lint/snowcore/
	cd build/lint && ../../$(BIN)/mypy --config-file ../../pyproject.toml snowcore
	cd build/lint && ../../$(BIN)/lint-imports --no-cache ../../pyproject.toml

# Keeps the versions that are pinned, and pins what is new. Needs uv.
constraints:
	echo . | uv pip compile --quiet - --group dev --universal --python-version 3.11 \
		--no-emit-package snowcore --no-annotate --no-header --output-file constraints.txt
	sed -i.old '/^#/d; /^$$/d' constraints.txt && rm constraints.txt.old

$(BIN)/python:
	rm -rf .venv && $(CREATE)

.venv/has-demo: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Snowcore into .venv. The first time, this takes a few minutes."
	$(INSTALL) --constraint constraints.txt --editable '.[demo]'
	@touch $@

.venv/has-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Snowcore and its tools into .venv. The first time, this takes a few minutes."
	$(INSTALL) --constraint constraints.txt --editable '.[demo,dask]' --group dev
	@touch $@ .venv/has-demo
