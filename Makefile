# Each target builds the virtual environment that it needs.
PYTHON ?= python3
NEWER_PYTHON ?= 3.14
BASE ?= HEAD

.PHONY: run test test-quick test-lowest test-newer browser lint bench bench-smoke targets peers orlib compare wheel

run: .venv-run/ready
	.venv-run/bin/duewindow solve examples/workshop.csv --window-start 100 \
		--completion-cost 2 --earliness-cost 20 --tardiness-cost 35 --window-end-cost 8

test: .venv-test/ready
	.venv-test/bin/python -m pytest -n auto

test-quick: .venv-test/ready
	.venv-test/bin/python -m pytest -n auto -m quick

test-lowest: .venv-lowest/ready
	.venv-lowest/bin/python -m pytest -n auto -m quick

ifeq ($(shell command -v micromamba),)
test-newer:
	@echo "Skipped the tests on Python $(NEWER_PYTHON): they need micromamba, which is not installed."
else
test-newer: .venv-python$(NEWER_PYTHON)/ready
	.venv-python$(NEWER_PYTHON)/bin/python -m pytest -n auto -m quick
endif

browser: .venv-test/ready
	.ci/browser .venv-test/bin/python

lint: .venv-lint/ready
	.venv-lint/bin/ruff check .
	.venv-lint/bin/ruff format --check .
	.venv-lint/bin/mypy

bench: .venv-bench/ready
	.venv-bench/bin/python -m pytest benchmarks

targets: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.targets $(GROUPS)

peers: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.peers

orlib: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.orlib $(ORLIB)

compare: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.compare "$(BASE)" --cases "$(CASES)"

bench-smoke: .venv-bench/ready
	.ci/benchmarks .venv-bench/bin

wheel:
	.ci/wheel $(PYTHON)

EXTRAS_test = [test]
EXTRAS_lint = [lint,plot]
EXTRAS_bench = [bench]

.venv-lowest/ready: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python .ci/lowest.py >.venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/pins.txt --editable ".[test]"
	touch $@

.venv-python$(NEWER_PYTHON)/ready: pyproject.toml
	rm -rf $(@D)
	micromamba create --quiet --yes --prefix "$(CURDIR)/$(@D)" \
		--override-channels --channel conda-forge python=$(NEWER_PYTHON) pip
	$(@D)/bin/python -m pip install --quiet --editable ".[test]"
	touch $@

.venv-%/ready: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --editable ".$(EXTRAS_$*)"
	touch $@
