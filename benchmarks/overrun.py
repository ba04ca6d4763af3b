"""How far a solve runs past its time limit, against the time of its first plan.

A first plan is what ``time_limit=0`` returns. The promise is that a solve ends within one first
plan of its limit, and that a first plan takes a few times as long as the plain problem's does.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import duewindow as dw
from benchmarks.measure import Row, best_times, ratio

# Each limit is so many first plans long, so that it falls in a different step of the search.
LIMITS = (0.5, 1.5, 4.0)
MOST_OVERRUN = 1.0  # first plans
MOST_FIRST_PLAN = 5.0  # first plans of the plain problem
JOBS_A_MACHINE = 20
LIMIT_SHARE = 0.99  # of the plain cost: resources can take off only a few percent


def cases(n: int) -> Iterator[tuple[str, dw.Problem, dw.Problem]]:
    """Yield a name, a problem, and the plain problem that it builds on."""
    shared, dated = dw.generate(n), dw.generate(n, "compressible-due")
    work = shared.jobs.time.sum()
    early = shared.replace(window=dw.CommonWindow(work / 5, work / 10))
    own = np.arange(n) % max(n // JOBS_A_MACHINE, 1)
    due = dated.window.due / (own.max() + 1)
    plains = {
        "shared prices": shared,
        "an early window": early,
        "prices by job": early.replace(costs=early.costs.replace(tardiness=np.arange(n) % 7 + 1)),
        "three machines": shared.replace(window=dw.CommonWindow(), machines=3),
        "dates by job": dated,
        "own machines": dated.replace(
            jobs=dated.jobs.replace(resource_cost=np.arange(n) % 40 + 1),
            window=dw.DueDates(due),
            machines=own,
        ),
    }
    for name, plain in plains.items():
        first = dw.solve(plain, time_limit=0)
        spend = first.breakdown["resource"]
        yield f"Budget, {name}", plain.replace(goal=dw.Budget(spend / 10)), plain
        limit = dw.CostLimit(LIMIT_SHARE * (first.objective - spend))
        yield f"CostLimit, {name}", plain.replace(goal=limit), plain
    yield "own machines", plains["own machines"], dated
    yield "WorstJob", early.replace(goal=dw.WorstJob()), shared


def within(problem: dw.Problem, seconds: float) -> Callable[[], dw.Result]:
    return partial(dw.solve, problem, time_limit=seconds)


def overrun(n: int = 100_000) -> Iterator[Row]:
    for name, problem, plain in cases(n):
        hasty = within(problem, 0)
        dw.verify(problem, hasty())
        first, plain_first = best_times(hasty, within(plain, 0), rounds=3)
        what = f"{name}, n = {n:,}"
        yield ratio(f"first plan / plain one, {what}", first, plain_first, most=MOST_FIRST_PLAN)
        limits = [first * length for length in LIMITS]
        first, *times = best_times(hasty, *(within(problem, limit) for limit in limits), rounds=3)
        late = max(max(time - limit, 0.0) for time, limit in zip(times, limits, strict=True))
        yield ratio(f"overrun / first plan, {what}", late, first, most=MOST_OVERRUN)


GROUPS = (overrun,)
