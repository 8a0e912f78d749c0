PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard */kernels/*.pyx */kernels/*.pxi */kernels/*.h)
# What pip and setuptools say is meant for packagers, so it is shown only when they fail.
install = @$(BIN)/python -m pip install --constraint constraints.txt $(1) > .venv/pip.log 2>&1 \
	|| { tail -n 40 .venv/pip.log; echo "error: installing failed; all of pip's output is in .venv/pip.log"; exit 1; }

.PHONY: demo test test-system lint benchmark

demo: .venv/installed
	@$(BIN)/lidwatch demo --out out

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
	$(call install,--group bench)
	$(BIN)/python -m benchmarks.speed

.venv/libraries: pyproject.toml constraints.txt
	@$(PYTHON) toolchain.py
	@echo "Making .venv and installing the libraries, which takes a minute or so."
	@$(PYTHON) -m venv .venv > /dev/null \
		|| { echo "error: Python cannot make .venv; on Debian, run: sudo apt install python3-venv"; exit 1; }
	$(call install,--upgrade pip)
	$(call install,--build-constraint constraints.txt --only-deps .)
	@touch $@

.venv/installed: .venv/libraries setup.py $(KERNELS)
	@$(PYTHON) toolchain.py
	@echo "Compiling the kernels."
	$(call install,--build-constraint constraints.txt --no-deps --editable .)
	@touch $@

.venv/dev-libraries: .venv/libraries
	@echo "Installing the extras and the test tools."
	$(call install,--build-constraint constraints.txt --only-deps ".[all]")
	$(call install,--group dev)
	@touch $@

.venv/dev-installed: .venv/installed .venv/dev-libraries
	@touch $@
