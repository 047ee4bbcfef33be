# `make run` and `make test` do all the set-up that they need.

PYTHON ?= python3
BIN := .venv/bin

INSTALLED := .venv/installed
INSTALLED_DEV := .venv/installed-dev
EXTENSION := .venv/extension-built
EXTENSION_SOURCES := setup.py $(wildcard lfpl/vm/*.[ch] lfpl/native/*.c lfpl/native/runtime/*.[ch])

# If the built extension has been deleted, its stamp no longer counts.
ifeq ($(and $(wildcard lfpl/vm/_core*.so),$(wildcard lfpl/native/_engine*.so)),)
.PHONY: $(EXTENSION)
endif

.PHONY: run test fuzz lint build docs snapshots clean
.NOTPARALLEL:

run: build
	$(BIN)/lfpl run examples/sort.lfpl -f sort '[3, 1, 2]' --stats

test: lint build
	$(BIN)/pytest $(PYTEST_FLAGS)

# The long differential run, on a copy of the package that is built with the sanitizers.
PROGRAMS ?= 100000
SEED ?= 0
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g

fuzz: $(INSTALLED_DEV)
	rm -rf build/fuzz
	CFLAGS='$(SANITIZE) -fno-wrapv' LDFLAGS='$(SANITIZE)' $(BIN)/python setup.py --quiet \
		build --build-base build/fuzz --build-lib build/fuzz/lib
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so)" PYTHONMALLOC=malloc \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=0 \
		PYTHONPATH=build/fuzz/lib:. \
		$(BIN)/python -P -m tests.differential.fuzz --programs $(PROGRAMS) --seed $(SEED)

lint: $(INSTALLED_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

build: $(EXTENSION)

# Writes docs/errors.md from the index of error codes.
docs: $(INSTALLED)
	$(BIN)/python -X utf8 -m lfpl.diagnostics.index > docs/errors.md.new
	mv docs/errors.md.new docs/errors.md

# Accepts what the errors now look like. Read the difference before committing it.
snapshots: $(INSTALLED_DEV) build
	UPDATE_SNAPSHOTS=1 $(BIN)/pytest tests/diagnostics/test_snapshots.py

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
