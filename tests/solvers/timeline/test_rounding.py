"""Bounds must hold where rounding in a timestamp is worth much of the avoidable cost."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.timeline import steps
from duewindow._solvers.timeline.grid.repair import Repair
from duewindow._solvers.timeline.plan import make_plan
from duewindow._solvers.timeline.search.chain import Chain


def beside_a_timestamp(seed):
    """Two kinds of job, with prices that lie up to ten orders of magnitude apart."""
    rng = np.random.default_rng([26, seed])
    n, machines = int(rng.integers(5, 19)), int(rng.integers(1, 6))
    kind = rng.integers(0, 2, n)

    def price(low, high, absent=0):
        return (10 ** rng.uniform(low, high, 2) * (rng.random() > absent))[kind]

    rounded = np.round if rng.random() < 0.4 else np.array
    time = rng.integers(0, 7, 2)[kind] + rng.integers(0, 3, n) * (rng.random() < 0.5)
    span = time.sum() / machines + 2
    due, release = (1.8e9 + rounded(rng.uniform(0, last, n)) for last in (span, 0.8 * span))
    costs = dw.Costs(
        earliness=price(-5, 1, 0.3), tardiness=price(-4, 4), late_job=price(-5, 5, 0.4)
    )
    return dw.Problem(dw.Jobs(time), costs, dw.DueDates(due), release=release, machines=machines)


@pytest.mark.parametrize("seed", [151, 205, 286, 320, 401, 472])
def test_a_rounded_grid_proves_no_plan_that_is_beaten(seed, monkeypatch):
    problem = beside_a_timestamp(seed)
    best = dw.solve(problem)
    # Without a search or subsets, the grid is left with a plan that is not the best.
    monkeypatch.setattr(Chain, "walk", lambda *_: None)
    monkeypatch.setattr(Repair, "take_runs", lambda *_: None)
    monkeypatch.setattr(steps, "_by_subsets", lambda _: False)
    result = dw.solve(problem, effort=0.05)
    assert result.lower_bound <= best.objective * (1 + 1e-15)
    dw.verify(problem, result)


def test_jobs_of_no_time_are_not_given_a_price_of_time(monkeypatch):
    monkeypatch.setattr(steps, "_first_plan", lambda search: search.offer(poor(search.line)))
    monkeypatch.setattr(Chain, "walk", lambda *_: None)

    def poor(line):
        return make_plan(line, np.append(np.arange(20), -1), np.zeros(20), np.full(20, 30.0))

    problem = dw.Problem(dw.Jobs(np.zeros(20)), dw.Costs(tardiness=1), dw.DueDates(np.arange(20)))
    dw.verify(problem, dw.solve(problem, effort=0))


def test_a_deadline_that_is_missed_in_the_last_digits_is_an_input_error():
    problem = dw.Problem(dw.Jobs(np.ones(1000)), dw.Costs(completion=1), deadline=1000 - 3e-12)
    with pytest.raises(dw.InputError, match="only in the last digits"):
        dw.solve(problem)
