PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOCK ?= requirements.lock
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint $(LOCK)
PYTEST := $(BIN)/python -m pytest
LOWEST := VENV=.venv-lowest LOCK=requirements-lowest.lock
SELECTED = $(if $(ONLY),-k '$(ONLY)')
COMPILE := $(BIN)/uv pip compile --quiet --python-version 3.11 --no-header --no-annotate pyproject.toml
# Jupyter will not start as root without this, and most containers have no other user.
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: lab reproduce test lowest-test variations-test released-test browser-test lint book wheel-test benchmark notebooks lock
.PHONY: lowest-install colab-branch lite lite-for-tests lite-test lite-benchmark

lab: $(VENV)/has-core
	$(BIN)/python -m coea._routes.warm_up >/dev/null 2>&1 &
	$(BIN)/jupyter lab --notebook-dir=. --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb $(AS_ROOT)

reproduce: $(VENV)/has-core
	$(BIN)/coea reproduce

# A notebook's cells must stay together on one worker.
test: $(VENV)/has-test
	$(PYTEST) --numprocesses=auto --maxprocesses=4 --dist=loadscope

lowest-install:
	$(MAKE) .venv-lowest/has-test $(LOWEST)

lowest-test:
	$(MAKE) test $(LOWEST)

variations-test: $(VENV)/has-test
	$(PYTEST) --numprocesses=auto --maxprocesses=4 -m variations tests $(SELECTED)

released-test: $(VENV)/has-test
	$(PYTEST) --numprocesses=auto --maxprocesses=4 -m released tests $(SELECTED)

browser-test: book $(VENV)/has-browser
	$(PYTEST) -m browser tests $(SELECTED)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Make passes these on in the environment, where they stay text:
#   REPOSITORY  the repository's address, for links to it, to Binder and to Colab
#   PYODIDE     a folder or an archive to use instead of the official download
#   PYTHON312   a CPython 3.12 to precompile with, if none is found
book: $(VENV)/has-book
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/book
	@echo "Open build/book/index.html"

lite: book $(VENV)/has-lite
	$(BIN)/python -m lite.build build/book build/lite --pyodide "$$PYODIDE" --python312 "$$PYTHON312"
	@echo "Serve it with: $(PYTHON) -m http.server --bind 127.0.0.1 --directory build/lite"

# Replaces the branch that the book's links to Colab lead to. An index of its own leaves the checkout as it is.
colab-branch: export GIT_INDEX_FILE = $(CURDIR)/build/colab-index
colab-branch:
	@test -d build/book/colab || { echo "First run make book with REPOSITORY=, an address on GitHub." >&2; exit 1; }
	git read-tree --empty
	git --work-tree=build/book/colab add --force .
	commit=$$(git -c user.name=coea -c user.email=coea@invalid commit-tree -m "Notebooks for Colab" $$(git write-tree)) \
	  && git push --force origin $$commit:refs/heads/coea-colab

lite-for-tests: book $(VENV)/has-browser
	copy=$$($(BIN)/python -m lite.driver) \
	  && $(BIN)/python -m lite.build build/book build/lite-test --pyodide "$$copy" --python312 "$$PYTHON312"

lite-test: lite-for-tests $(VENV)/has-dev
	$(PYTEST) $(or $(SELECTED),--numprocesses=auto --maxprocesses=2 --dist=worksteal) -m lite lite

lite-benchmark: lite-for-tests
	$(BIN)/python -m lite.benchmark $(ONLY)

wheel-test: book $(VENV)/has-dev
	$(PYTEST) -m install tests $(SELECTED)

benchmark: $(VENV)/has-dev
	$(BIN)/python benchmarks/run.py

notebooks: $(VENV)/has-test
	$(BIN)/python tools/refresh_notebooks.py $(ONLY)

# The first lock serves every platform and Python version. The second pins each `>=` to its least, on Python 3.11.
lock: $(VENV)/has-dev
	$(COMPILE) --all-extras --universal -o requirements.lock
	grep -oE '[a-z-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' | $(COMPILE) --extra test -c - -o requirements-lowest.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "coea needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-core: pyproject.toml $(LOCK) | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/has-dev: pyproject.toml $(LOCK) | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	@touch $(addprefix $(VENV)/has-,core test book lite browser dev)

$(VENV)/has-%: pyproject.toml $(LOCK) | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@
