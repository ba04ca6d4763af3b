"""The shared cases, for pytest-benchmark."""

import pytest

import duewindow as dw
from benchmarks.tracked.cases import CASES

GRID = [(name, n, f) for name, case in CASES.items() for n in case.sizes for f in case.families]


@pytest.mark.parametrize(("name", "n", "family"), GRID)
def test_speed(benchmark, name, n, family):
    benchmark.group = name
    outcome = benchmark(CASES[name].prepare(n, family))
    if isinstance(outcome, dw.Result):
        gap = 0.01 if name.startswith("timeline") else 0.001
        assert dw.verify(outcome.problem, outcome).lower_bound >= (1 - gap) * outcome.objective
