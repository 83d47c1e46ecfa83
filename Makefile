# Every target sets up what it needs in .venv. Start with `make demo` or `make test`.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
CXX_FILES := $(wildcard csrc/*/*.cpp csrc/*/*.hpp twosms/include/*.h tests/core/*.cpp)
export PATH := $(BIN):$(PATH)
# Ninja would try to join the job server of `make --jobs`, and complain that it cannot.
unexport MAKEFLAGS

.PHONY: demo test lint tidy sanitize wheel portability seeded-fits bench studies

demo: .venv/built
	$(BIN)/python examples/quickstart.py

test: .venv/with-test
	$(BIN)/pytest

lint: .venv/with-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy studies examples/quickstart.py
	$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)

tidy sanitize wheel: .venv/with-dev
	bash .ci/$@.sh

portability: $(addprefix portability-,workflows processors pythons clang macos windows)

portability-%: .venv/with-portability
	bash .ci/portability/$*.sh $(ARGS)

# What the parts that run Python compare their own fits with.
portability-pythons portability-clang portability-windows: seeded-fits
seeded-fits: .venv/built
	mkdir -p build/portability
	$(BIN)/python .ci/portability/fits.py save build/portability/fits.json

bench: .venv/with-bench
	$(BIN)/pytest benchmarks $(ARGS)

studies: .venv/with-test
	$(BIN)/python studies/intervals.py $(ARGS)
	$(BIN)/python studies/dynamic_logit.py $(ARGS)
	$(BIN)/python studies/logit_findings.py $(ARGS)
	$(BIN)/python studies/probit.py $(ARGS)
	$(BIN)/python studies/replicate.py $(ARGS)
	$(BIN)/python studies/causes.py $(ARGS)

.venv/created:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile "pip>=25.1"
	touch $@

# The install is editable, so only a change to the C++ needs a new build.
.venv/built: .venv/created pyproject.toml twosms/_version.py CMakeLists.txt $(filter-out tests/%,$(CXX_FILES))
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

.PRECIOUS: .venv/with-%
.venv/with-%: .venv/built
	$(BIN)/python -m pip install --quiet --no-compile --group $*
	touch $@
