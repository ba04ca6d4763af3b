"""Limits on `evaluate` weaken only its bound, whichever solver it needs."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.evaluate import evaluate_within
from duewindow._solvers.shared.limits import make_limits

N = 40
FREE, DATED = dw.generate(N, "integer"), dw.generate(N, "compressible-due")
EARLY = FREE.replace(window=dw.CommonWindow(60, 20))
BUDGET = dw.Budget(FREE.jobs.resource_cost @ FREE.jobs.max_resource / 7)
PROBLEMS = {
    "positions": EARLY,
    "zones": EARLY.replace(costs=FREE.costs.replace(tardiness=np.arange(N) % 7 + 1)),
    "min-max": FREE.replace(goal=dw.WorstJob()),
    "parallel": EARLY.replace(machines=3),
    "timeline": DATED,
    "own machines": DATED.replace(machines=np.arange(N) % 2),
    "capped": FREE.replace(goal=BUDGET),
    "capped with dates": DATED.replace(goal=dw.Budget(300)),
}


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_the_order_is_priced_in_full_with_no_time(problem):
    hasty = evaluate_within(problem, range(N), None, None, make_limits(0, 0))
    full = dw.evaluate(problem, range(N))
    assert hasty.objective == full.objective
    assert (hasty.limit, full.limit) == ("time_limit", None)
    assert dw.verify(problem, hasty).lower_bound <= full.lower_bound * (1 + 1e-9)
