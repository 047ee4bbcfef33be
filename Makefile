# `make run` and `make test` do all the set-up that they need.

PYTHON ?= python3
BIN := .venv/bin

INSTALLED := .venv/installed
INSTALLED_DEV := .venv/installed-dev
EXTENSION := .venv/extension-built
EXTENSION_SOURCES := setup.py $(wildcard lfpl/vm/*.[ch] lfpl/boundary/*.c lfpl/native/*.c lfpl/native/runtime/*.[ch])

# If the built extension has been deleted, its stamp no longer counts.
ifeq ($(and $(wildcard lfpl/vm/_core*.so),$(wildcard lfpl/native/_engine*.so),$(wildcard lfpl/boundary/_buffers*.so)),)
.PHONY: $(EXTENSION)
endif

.PHONY: run test test-long fuzz bench lint build docs snapshots clean
.NOTPARALLEL:

run: build
	$(BIN)/lfpl run examples/sort.lfpl -f sort '[3, 1, 2]' --stats

PYTEST := $(BIN)/pytest --quiet --numprocesses auto --dist loadgroup $(PYTEST_FLAGS)

test: lint build
	$(PYTEST) -m 'not long'

# Generated programs, mutants, great sizes and fresh installs. Then the VM under the sanitizers.
test-long: $(INSTALLED_DEV) build
	$(PYTEST) -m long
	$(MAKE) fuzz PROGRAMS=300

# The long differential run, on a copy of the package whose VM is built with the sanitizers.
# Optimising that build takes minutes. The sanitizer can't see into Python's pools, so the VM
# allocates outside them.
PROGRAMS ?= 100000
SEED ?= 0
SANITIZED := -std=c11 -O0 -g -fsanitize=address,undefined -fno-sanitize-recover=all \
	$(foreach name,Malloc Calloc Realloc Free,-DPyMem_$(name)=PyMem_Raw$(name))

fuzz: $(INSTALLED_DEV)
	rm -rf build/fuzz && mkdir -p build/fuzz && cp -R lfpl build/fuzz
	rm -f build/fuzz/lfpl/vm/*.so
	$(CC) -shared -fPIC $(SANITIZED) lfpl/vm/*.c -o build/fuzz/lfpl/vm/_core.so \
		-I"$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')"
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so)" PYTHONPATH=build/fuzz:. \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=0 \
		$(BIN)/python -P -m tests.differential.fuzz --programs $(PROGRAMS) --seed $(SEED)

# Wants an idle machine. See bench/README.md for the peers and the options.
bench: $(INSTALLED_DEV) build
	$(BIN)/python -m bench $(BENCH_FLAGS)
	$(BIN)/python -m bench --garbage $(BENCH_FLAGS)
	$(BIN)/python -m bench --library $(BENCH_FLAGS)
	$(BIN)/python -m bench --kernels $(BENCH_FLAGS)
	$(BIN)/python -m bench.costs

lint: $(INSTALLED_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Python doesn't cache bytecode where PYTHONDONTWRITEBYTECODE is set, and would start slowly.
build: $(EXTENSION)
	@$(BIN)/python -m compileall -q lfpl

# Writes docs/errors.md from the index of error codes, and docs/std/ from the library's comments.
docs: $(INSTALLED)
	$(BIN)/python -m docs.std.generate
	$(BIN)/python -X utf8 -m lfpl.diagnostics.index > docs/errors.md.new
	mv docs/errors.md.new docs/errors.md

# Accepts what the errors now look like. Read the difference before committing it.
snapshots: $(INSTALLED_DEV) build
	UPDATE_SNAPSHOTS=1 $(BIN)/pytest tests/diagnostics/test_snapshots.py tests/bounds/test_manual.py

clean:
	rm -rf .venv build dist *.egg-info lfpl/*/*.so

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'lfpl needs Python 3.11 or later: try `make PYTHON=python3.11`' >&2; exit 1; }
	$(PYTHON) -m venv .venv

$(INSTALLED): setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check 'setuptools>=64' --editable .
	@touch $@

$(INSTALLED_DEV): $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

$(EXTENSION): $(EXTENSION_SOURCES) $(INSTALLED)
	$(BIN)/python setup.py --quiet build_ext --inplace --force
	@touch $@
