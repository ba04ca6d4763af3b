# Each target builds the virtual environment that it needs.
PYTHON ?= python3
BASE ?= HEAD

.PHONY: run test test-quick test-lowest browser lint bench bench-smoke targets peers orlib compare wheel

run: .venv-run/ready
	.venv-run/bin/duewindow solve examples/workshop.csv --window-start 100 \
		--completion-cost 2 --earliness-cost 20 --tardiness-cost 35 --window-end-cost 8

test: .venv-test/ready
	.venv-test/bin/python -m pytest -n auto

test-quick: .venv-test/ready
	.venv-test/bin/python -m pytest -n auto -m quick

test-lowest: .venv-lowest/ready
	.venv-lowest/bin/python -m pytest -n auto -m quick

browser: .venv-test/ready
	.ci/browser .venv-test/bin/python

lint: .venv-lint/ready
	.venv-lint/bin/ruff check .
	.venv-lint/bin/ruff format --check .
	.venv-lint/bin/mypy

bench: .venv-bench/ready
	.venv-bench/bin/python -m pytest benchmarks

targets peers: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.$@

orlib: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.orlib $(ORLIB)

compare: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks.compare $(BASE)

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

.venv-%/ready: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --editable ".$(EXTRAS_$*)"
	touch $@
