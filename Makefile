# Each target does its own set-up, in .venv. It needs Python 3.11 or later and a C compiler.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find skhalftone -type f -not -path '*/__pycache__/*')
BENCHMARKS := $(shell grep -l '__main__' benchmarks/*.py)
FUZZ_SECONDS ?= 600

.PHONY: demo test coverage lint doc bench fuzz sanitize platforms clean
.PRECIOUS: $(VENV)/.%

# -P keeps the unbuilt source folder from hiding the installed package.
demo: $(VENV)/.installed
	$(BIN)/python -P -c "import skhalftone as skh, skimage.data; \
	skh.io.write('demo.png', skh.halftone(skimage.data.camera())); skh.show_config()"
	@echo "Wrote demo.png. For your own picture: $(BIN)/skhalftone INPUT OUTPUT"

test: $(VENV)/.installed $(VENV)/.test
	$(BIN)/pytest -q -n auto

coverage: $(VENV)/.installed $(VENV)/.test
	$(BIN)/pytest -q -n auto --cov

# cython-lint looks for pycodestyle on the path.
lint: export PATH := $(abspath $(BIN)):$(PATH)
lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxi %.pxd,$(SOURCES))
	$(BIN)/mypy

doc: $(VENV)/.installed $(VENV)/.doc
	$(BIN)/sphinx-build -q -W --keep-going doc doc/_build

# A script that fails does not stop the others.
bench: export PATH := $(abspath $(BIN)):$(PATH)
bench: $(VENV)/.installed $(VENV)/.bench
	@failed=; for script in $(BENCHMARKS); do \
		echo "== $$script"; $(BIN)/python $$script || failed="$$failed $$script"; \
	done; [ -z "$$failed" ] || { echo "Failed:$$failed"; exit 1; }

fuzz: $(VENV)/.installed $(VENV)/.fuzz
	$(BIN)/python tests/fuzz/run.py $(FUZZ_SECONDS)

sanitize: $(VENV)/.test $(VENV)/.build
	.ci/sanitize $(VENV) address
	.ci/sanitize $(VENV) thread

platforms: $(VENV)/.installed $(VENV)/.test $(VENV)/.build $(VENV)/.platforms
	.ci/platforms/run $(VENV) $(TARGETS)

clean:
	rm -rf $(VENV) demo.png .coverage build/platforms doc/_build doc/auto_examples doc/generated

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(SOURCES) | $(BIN)/pip
	@echo "Compiling skhalftone, which takes a minute or two."
	$(BIN)/pip install --quiet .
	@touch $@

# The packages of one extra, read from pyproject.toml so that skhalftone is not compiled again.
$(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/python .ci/requirements.py $* > $@.txt
	$(BIN)/pip install --quiet -r $@.txt
	@touch $@
