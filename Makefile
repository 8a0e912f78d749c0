PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt --build-constraint constraints.txt
KERNELS := $(wildcard */kernels/*.pyx */kernels/*.pxi */kernels/*.h)

.PHONY: demo test test-system lint benchmark

demo: .venv/installed
	$(BIN)/lidwatch demo --out out

test: .venv/dev-installed
	$(BIN)/pytest -n auto

test-system: .venv/dev-installed
	$(BIN)/pytest -m system -n 2

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

benchmark: .venv/dev-installed
	$(PIP) --group bench
	$(BIN)/python -m benchmarks.speed

.venv/installed: pyproject.toml setup.py constraints.txt $(KERNELS)
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --upgrade pip
	$(PIP) --editable .
	touch $@

.venv/dev-installed: .venv/installed
	$(PIP) --group dev --editable ".[all]"
	touch $@
