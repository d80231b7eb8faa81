PYTHON ?= python3
PEER_PYTHON ?= python3.12
WORKERS ?= 3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# The tests start hundreds of processes, and each would otherwise compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-exhaustive test-wheel test-git lint format messages bench bench-scale

install: .venv/.has-demo

demo: .venv/.has-demo
	$(BIN)/ivme demo --out out/demo

# Compiled once, before three processes each set about it. Three, since the tests of faults mostly wait.
test: .venv/.has-dev .venv-deploy/.has-linters
	$(BIN)/ivme warm-up
	$(BIN)/python -m pytest --numprocesses $(WORKERS) --dist loadgroup --no-loadscope-reorder

# Some 30,000 made-up jobs sent to a gateway, and the slower faults on Dask.
test-exhaustive: .venv/.has-dev
	$(BIN)/python -m pytest -m exhaustive

# These two install into clean environments, and so need the package index.
test-wheel: .venv/.has-dev .venv-deploy/.has-linters
	$(BIN)/python -m pytest tests/deploy/installed -k "not git_url"

test-git: .venv/.has-dev
	$(BIN)/python -m pytest tests/deploy/installed -k git_url

lint: .venv/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.has-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Gathers the ids of all messages into tr.po, and lists those that lack Turkish.
messages: .venv/.has-dev
	$(BIN)/python -m ivme_services.extraction

bench: .venv/.has-dev .venv-spectra/.has-peers .venv-peers/.has-peers .venv-openquake/.has-peer
	$(BIN)/python -m benchmarks.kernel
	$(BIN)/python -m benchmarks.job
	$(BIN)/python -m benchmarks.distributed
	$(BIN)/python -m benchmarks.fairness
	$(BIN)/python -m benchmarks.selection
	$(BIN)/python -m benchmarks.library
	$(BIN)/python -m benchmarks.hazard
	$(BIN)/python -m benchmarks.matching
	$(BIN)/python -m benchmarks.isolation
	$(BIN)/python -m benchmarks.sweep

bench-scale: .venv/.has-dev
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.shard_cost

.venv-deploy/.has-linters: deploy/linters.txt
	$(PYTHON) -m venv .venv-deploy
	.venv-deploy/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

.venv-spectra/.has-peers: benchmarks/peers/spectra.txt
	$(PEER_PYTHON) -m venv .venv-spectra
	.venv-spectra/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

.venv-peers/.has-peers: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

.venv-openquake/.has-peer: benchmarks/peers/openquake.txt
	$(PYTHON) -m venv .venv-openquake
	.venv-openquake/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --requirement $<
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Ivme needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.has-demo: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[console,demo]'
	@touch $@

.venv/.has-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[demo,dev,local,obspy]'
	@touch $@
