# Each target sets up what it needs in .venv.
#   make reproduce       reproduce the five papers, into results/
#   make test            run all but the slow tests; ARGS="-k parser" goes to pytest
#   make test-all        run every test
#   make test-roundings  run the tests under other roundings; ROUNDINGS="fma up" picks some
#   make soak            judge the diagrams of 2000 random models; ARGS="--help" lists options
#   make lint            check style, types and the direction of imports
#   make docs            write docs/reference.md from the docstrings
#   make bench           time pydsepi beside AUTO-07p and stock PyCont; ARGS="fold hopf" picks some
# PYTHON=/path/to/python picks the interpreter, and makes .venv anew if it has another one.

BIN := .venv/bin
CODE := $(wildcard pydsepi model_defs reproductions benchmarks tests docs/*.py)
RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
IDENTITY := -c 'import os, sys; print(os.path.realpath(sys.base_prefix), sys.version_info[:2])'
ROUNDINGS := fma zig old-cpu up down
PARALLEL := -n auto --maxprocesses 4 --dist worksteal

.PHONY: reproduce test test-all test-roundings soak lint docs bench venv runtime tools compiler bytecode
.NOTPARALLEL:

reproduce: runtime compiler
	$(BIN)/pydsepi reproduce --out results $(ARGS)

# In one process: each further one would pay again for the imports and the shared fixtures.
test: tools compiler bytecode
	$(BIN)/python -m pytest -m "not slow" $(ARGS)

test-all: tools compiler bytecode
	$(BIN)/python -m pytest $(PARALLEL) $(ARGS)

test-roundings: tools compiler bytecode
	@failed=; for name in $(ROUNDINGS); do \
	    tests/roundings/run $$name $(BIN)/python $(PARALLEL) $(ARGS) || failed="$$failed $$name"; \
	done; [ -z "$$failed" ] || { echo "Failed under:$$failed" >&2; exit 1; }

soak: runtime compiler
	@PYTHONPATH=tests $(BIN)/python -m soak $(ARGS)

# Tests start many interpreters. Where PYTHONDONTWRITEBYTECODE is set, each would compile pydsepi.
bytecode: venv
	@$(BIN)/python -m compileall -q pydsepi model_defs reproductions

docs: runtime
	$(BIN)/python docs/reference.py

bench: runtime compiler
	@$(BIN)/python -m benchmarks $(ARGS)

# mypy and import-linter cannot follow the package_dir of setup.cfg, so they read a copy that is
# laid out as a wheel is. What they call pydsepi/reproductions is reproductions/ here.
lint: tools
	$(BIN)/ruff check $(CODE)
	$(BIN)/ruff format --check $(CODE)
	@set -e; root=$$PWD; copy=$$(mktemp -d); trap 'rm -rf "$$copy"' EXIT; \
	cp -R $(wildcard pydsepi benchmarks) "$$copy"; cp -R model_defs reproductions "$$copy/pydsepi"; \
	cp pyproject.toml "$$copy"; cd "$$copy"; \
	echo mypy; "$$root/$(BIN)/mypy" --cache-dir "$$root/.mypy_cache/copy" .; \
	echo lint-imports; "$$root/$(BIN)/lint-imports" --no-cache

venv:
	@if $(BIN)/python $(RECENT) 2>/dev/null && { [ -z "$(PYTHON)" ] || \
	    [ "$$("$(PYTHON)" $(IDENTITY) 2>/dev/null)" = "$$($(BIN)/python $(IDENTITY))" ]; } && \
	    [ -x $(BIN)/pip ]; then exit 0; fi; \
	for python in $(if $(PYTHON),"$(PYTHON)",python3 python3.13 python3.12 python3.11 python); do \
	    if "$$python" $(RECENT) 2>/dev/null; then \
	        echo "Making .venv with $$("$$python" --version)"; exec "$$python" -m venv --clear .venv; \
	    fi; \
	done; \
	found=$$("$(or $(PYTHON),python3)" --version 2>&1) || found="not a working Python"; \
	echo "pydsepi needs Python 3.11 or later, and $(or $(PYTHON),python3) is $$found." >&2; \
	echo "Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1

# A stamp holds all that an editable install depends on: the metadata and the checkout's place.
WANTED := { pwd -P; cat setup.cfg pyproject.toml; }
install = $(WANTED) | cmp -s - .venv/$(1).stamp || { \
	echo "Installing pydsepi$(2) into .venv"; $(BIN)/python -m pip install --quiet -e ".$(2)" && \
	$(WANTED) | tee .venv/runtime.stamp > .venv/$(1).stamp; }

runtime: venv
	@$(call install,runtime,)

tools: venv
	@$(call install,tools,[dev])

# A `cc` may exist and not work, as on a bare macOS, so each one has to build something.
compiler: venv
	@for cc in "$$CC" cc gcc clang; do \
	    [ -n "$$cc" ] && printf '#include <math.h>\ndouble f(double x) { return exp(x); }\n' | \
	        $$cc -shared -fPIC -x c - -o .venv/probe.so -lm 2>/dev/null && exit 0; \
	done; \
	$(BIN)/python -c 'import ziglang' 2>/dev/null || { \
	    echo "No working C compiler: installing ziglang into .venv"; \
	    $(BIN)/python -m pip install --quiet ziglang; }
