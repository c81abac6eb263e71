# Needs Python 3.11 or later, Rust and make. Everything else goes into .venv.
PYTHON ?= python3
ARGS ?= --mu 16 --topology compl

BIN := .venv/bin
INSTALLED := .venv/.installed
BUILT := .venv/.built
# The folders are listed too, so that removing a file also causes a build.
SOURCES := Cargo.toml Cargo.lock pyproject.toml $(shell find rust)

export PYO3_PYTHON := $(CURDIR)/$(BIN)/python

.PHONY: run test test-networkx3 lint lock dist build

run: build
	$(BIN)/pyaco orchestrate $(ARGS)

test: build
	cargo test --locked --lib
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# docs/operators/installing.md overrules tsplib95's requirements. Here newer versions shadow those in .venv.
NEWER := $(CURDIR)/.venv/newer
test-networkx3: build
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --upgrade --no-deps \
		--target "$(NEWER)" "networkx>=3,<4" "tabulate>=0.9"
	PYTHONPATH="$(NEWER)" $(BIN)/python -c 'import networkx; assert networkx.__version__[0] == "3"'
	PYTHONPATH="$(NEWER)" $(BIN)/pytest tests/io/problems/formats/test_tsplib.py \
		$$(grep -rl --include='test_*.py' networkx tests)

lint: build
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest pyaco._core

lock: | $(BIN)/pip
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --group dev \
		--no-annotate --custom-compile-command "make lock" pyproject.toml -o requirements.lock
	cargo update --workspace

# Zig links against glibc 2.17 and not this machine's, so the wheel suits older systems too.
# The wheel is built from the source archive, which shows that the archive is complete.
dist: | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.lock "maturin[zig]"
	rm -rf dist
	PATH="$(CURDIR)/$(BIN):$$PATH" maturin build --sdist --out dist \
		$(if $(filter Linux,$(shell uname)),--zig --compatibility manylinux2014)

# Bytecode is written here because every worker would otherwise compile the sources again
# wherever Python may not cache them.
build: $(BUILT)
	@$(BIN)/python -m compileall -q pyaco

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "pyaco needs Python 3.11 or later; name one with make PYTHON=..." >&2; exit 1; }
	$(PYTHON) -m venv .venv

# maturin passes --group to pip, which has that option from 25.1.
$(INSTALLED): requirements.lock | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "pip>=25.1" -r requirements.lock
	@touch $@

# The extension lies outside .venv, so it can be cleaned away while the stamp stays.
$(BUILT): $(INSTALLED) $(SOURCES) $(if $(wildcard pyaco/_core*.so),,missing-extension)
	env -u CONDA_PREFIX VIRTUAL_ENV="$(CURDIR)/.venv" $(BIN)/maturin develop --release
	@touch $@

.PHONY: missing-extension
missing-extension:
