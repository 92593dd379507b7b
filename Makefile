# Every target does its own set-up in .venv, and rebuilds what has changed.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
WHEEL := $(VENV)/wheel/moocore-*.whl
PEERS := .venv-peers
MOOCORE_PEER_PYTHON ?= $(PEERS)/bin/python

# Folders are listed too, so that removing a file counts as a change.
SOURCES := $(shell find src/moocore -name __pycache__ -prune -o ! -name '*.so' -print)

# The installed wheel is what runs, whatever else is on the caller's path.
unexport PYTHONPATH
# Compiling modules on first use is far quicker than compiling all that pip installs.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench bench-dear bench-mixed bench-outside clean
.NOTPARALLEL:

demo: $(VENV)/.with-plot
	@mkdir -p out
	$(BIN)/moocore solve WeldedBeam --seed 0 --out out/welded-beam.csv --plot out/welded-beam.png

test: $(VENV)/.with-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 $(ARGS)

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint src/moocore/_kernels
	$(BIN)/mypy
	PYTHONPATH=src $(BIN)/lint-imports --no-cache

# The peers' environment with these additions, unless the caller has named another interpreter.
peers-with = $(if $(filter $(PEERS)/bin/python,$(MOOCORE_PEER_PYTHON)),$(1:%=$(PEERS)/.with-%))

bench bench-dear bench-mixed bench-outside: export MOOCORE_PEER_PYTHON := $(MOOCORE_PEER_PYTHON)

bench: $(VENV)/.with-bench $(call peers-with,suites daqp optuna)
	PYTHON=$(BIN)/python SPEED="$(ARGS)" bash bench/run $(PARTS)

bench-dear: $(VENV)/.with-bench $(call peers-with,daqp optuna torch)
	$(BIN)/python -m bench.dear $(ARGS)

bench-outside: $(VENV)/.with-bench $(call peers-with,suites)
	$(BIN)/python -m bench.quality outside turned $(ARGS)

bench-mixed: $(VENV)/.with-bench $(call peers-with,daqp)
	$(BIN)/python -m bench.mixed $(ARGS)

clean:
	rm -rf $(VENV) $(PEERS) build dist wheelhouse src/*.egg-info
	find src -name '*.so' -delete

$(VENV)/.tools: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("moocore needs Python 3.11 or later: name one with make PYTHON=...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("$<", "rb"))["build-system"]["requires"], sep="\n")' > $(VENV)/build-requirements.txt
	$(PIP) install -r $(VENV)/build-requirements.txt
	@touch $@

# Without isolation, build/ is reused and only changed kernels are compiled. Python files that
# were copied there, and kernels without a source, are dropped first, or they would live on in the
# wheel.
$(VENV)/.installed: $(VENV)/.tools setup.py $(SOURCES)
	@echo "Building moocore. The first time, compiling the kernels takes a few minutes."
	@rm -f $(WHEEL)
	@test ! -d build || find build -path 'build/lib.*' -name '*.py*' -delete
	@test ! -d build || find build -path 'build/lib.*' -name '*.so' ! -name '_memoryviews.*' | \
	    while read -r built; do name=$${built#build/*/}; test -f src/$${name%%.*}.pyx || rm $$built; done
	$(PIP) wheel --no-build-isolation --no-deps --wheel-dir $(VENV)/wheel .
	$(PIP) install --force-reinstall --no-deps $(WHEEL)
	@touch $@

$(VENV)/.with-%: $(VENV)/.installed
	$(PIP) install --no-compile "$$(echo $(WHEEL))[$*]"
	@touch $@

# pymoo needs the unrelated PyPI package called moocore, so the peers live apart.
$(PEERS)/bin/python:
	$(PYTHON) -m venv $(PEERS)
	$@ -m pip --disable-pip-version-check --quiet install \
	    "pymoo>=0.6.2" pygmo "moocore<1" scipy pytest-benchmark || { rm -rf $(PEERS); exit 1; }

$(PEERS)/.with-optuna: $(PEERS)/bin/python
	$< -m pip --disable-pip-version-check --quiet install "optuna>=5.1"
	@touch $@

# Only to run the Gaussian-process sampler afresh. Without greenlet, it takes a slower path.
$(PEERS)/.with-torch: $(PEERS)/bin/python
	$< -m pip --disable-pip-version-check --quiet install torch greenlet
	@touch $@

# The workloads import it.
$(PEERS)/.with-daqp: $(PEERS)/bin/python
	$< -m pip --disable-pip-version-check --quiet install daqp
	@touch $@

$(PEERS)/.with-suites: $(PEERS)/bin/python
	$< -m pip --disable-pip-version-check --quiet install \
	    "fcmaes>=2.1" "coco-experiment>=2.8" "paretobench>=0.9" "jmetalpy>=1.10"
	@touch $@
