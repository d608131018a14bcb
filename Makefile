# Each target does its own set-up, in .venv. It needs Python 3.11 or later and a C compiler.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find skhalftone -type f -not -path '*/__pycache__/*')

.PHONY: demo test lint doc bench sanitize clean
.PRECIOUS: $(VENV)/.%

# -P keeps the unbuilt source folder from hiding the installed package.
demo: $(VENV)/.built
	$(BIN)/python -P -c "import skhalftone as skh, skimage.data; \
	skh.io.write('demo.png', skh.halftone(skimage.data.camera())); skh.show_config()"
	@echo "Wrote demo.png. For your own picture: $(BIN)/skhalftone INPUT OUTPUT"

test: $(VENV)/.built $(VENV)/.test
	$(BIN)/pytest -q -n auto

# cython-lint looks for pycodestyle on the path.
lint: export PATH := $(abspath $(BIN)):$(PATH)
lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxi %.pxd,$(SOURCES))
	$(BIN)/mypy

doc: $(VENV)/.built $(VENV)/.doc
	$(BIN)/sphinx-build -q -W --keep-going doc doc/_build

bench: $(VENV)/.built $(VENV)/.bench
	$(BIN)/python benchmarks/speed.py

sanitize: $(VENV)/.test
	.ci/sanitize $(VENV)

clean:
	rm -rf $(VENV) demo.png doc/_build doc/auto_examples doc/generated

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: $(SOURCES) | $(BIN)/pip
	@echo "Compiling skhalftone, which takes a minute or two."
	$(BIN)/pip install --quiet .
	@touch $@

# The packages of one extra, read from pyproject.toml so that skhalftone is not compiled again.
$(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/python .ci/requirements.py $* > $@.txt
	$(BIN)/pip install --quiet -r $@.txt
	@touch $@
