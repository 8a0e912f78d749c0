PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard */kernels/*.pyx */kernels/*.pxi */kernels/*.h)
# What pip and setuptools say is meant for packagers, so it is shown only when they fail.
install = @$(BIN)/python -m pip install --constraint constraints.txt $(1) > .venv/$(@F).log 2>&1 \
	|| { tail -n 40 .venv/$(@F).log; echo "error: installing failed; all of pip's output is in .venv/$(@F).log"; exit 1; }
# pip would use one core, compile the libraries' own tests too, and leave out our code.
bytecode = @$(BIN)/python -m compileall -qq -j0 -x /tests/ .venv/lib $(dir $(wildcard */py.typed)) || true

.PHONY: demo test test-system test-windows test-arm lint benchmark wheels

demo: .venv/installed
	@$(BIN)/lidwatch demo --out out

test: .venv/dev-installed
	$(BIN)/pytest -n auto

test-system: .venv/dev-installed .venv/wheel-tools
	$(BIN)/pytest -m system -n 2

test-windows: .venv/dev-installed .venv/wheel-tools
	$(BIN)/mypy --strict --platform win32 --cache-dir .mypy_cache/windows
	$(BIN)/pytest -m windows tests/elsewhere

test-arm: .venv/dev-installed .venv/wheel-tools
	$(BIN)/pytest -m arm tests/elsewhere

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

benchmark: .venv/dev-installed
	$(call install,--group bench)
	$(BIN)/python -m benchmarks.speed

wheels: .venv/wheel-tools
	@$(BIN)/python -m wheels

.venv/pip: pyproject.toml constraints.txt
	@$(PYTHON) toolchain.py
	@echo "Making .venv."
	@$(PYTHON) -m venv .venv > /dev/null \
		|| { echo "error: Python cannot make .venv; on Debian, run: sudo apt install python3-venv"; exit 1; }
	$(call install,--upgrade pip)
	@touch $@

# From a list, since --only-deps would run setup.py in the folder where the kernels are being built.
.venv/libraries: .venv/pip
	@echo "Installing the libraries."
	@$(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' > $@.txt
	$(call install,--no-compile --requirement $@.txt)
	$(bytecode)
	@touch $@

.venv/kernels: .venv/pip setup.py $(KERNELS)
	@$(PYTHON) toolchain.py
	@echo "Compiling the kernels, which takes half a minute or so."
	$(call install,--build-constraint constraints.txt --no-deps --editable .)
	@touch $@

# The kernels need none of the libraries, so the two go side by side.
.venv/installed: .venv/pip setup.py $(KERNELS)
	@$(MAKE) --no-print-directory --silent --jobs=2 .venv/libraries .venv/kernels
	@touch $@

.venv/dev-libraries: .venv/pip | .venv/installed
	@echo "Installing the extras and the test tools."
	$(call install,--build-constraint constraints.txt --no-compile --only-deps ".[all]")
	$(call install,--no-compile --group dev)
	$(bytecode)
	@touch $@

.venv/dev-installed: .venv/installed .venv/dev-libraries
	@touch $@

.venv/wheel-tools: .venv/pip
	@echo "Installing the tools that build wheels."
	$(call install,--group wheels)
	@touch $@
