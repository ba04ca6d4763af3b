"""Simulated annealing over roles and times, for plans that lump sums hide from a descent.

To spare one more job its lump sum, several others may have to shorten or move at once.
"""

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.frames.prices import Columns, Prices
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import LATE
from duewindow._solvers.zones.moves import (
    Bench,
    Draft,
    assign,
    draft_of,
    keep_if_cheaper,
    new_bench,
    open_roles,
    plan_of,
)
from duewindow._types import Floats, Indices

MOST_JOBS = 100  # With more, one lump sum is too small a part of the cost to be worth it.
STAGES, TRIALS = 20, 100  # of one run; and for each stage and job
HURRIED_STAGES = 10
HOTTEST, COLDEST = 1.0, 1e-3  # as shares of the mean job's cost
# A trial's random numbers.
KIND, FIRST, SECOND, ROLE, FIRST_TIME, SECOND_TIME, LUCK = DRAWS = range(7)


def anneal(incumbent: ZoneIncumbent, runs: int) -> None:
    """Offer the plan on which each run ends. The effort scales their number."""
    model, limits, chance = incumbent.model, incumbent.limits, np.random.default_rng(runs)
    c, bench, roles = model.columns, new_bench(model.n), open_roles(model)
    for run in range(round(runs * min(limits.effort, 100)) * (1 < model.n <= MOST_JOBS)):
        draft = draft_of(model, np.full(model.n, LATE, np.uint8), c.shortest)
        for stage, share in enumerate(np.geomspace(HOTTEST, COLDEST, STAGES)):
            if incumbent.finished():
                return
            draws = chance.random((TRIALS * model.n, len(DRAWS)))
            heat = share * incumbent.cost / model.n
            # Some runs first see how many jobs fit at their shortest, whatever that costs.
            hurried = run % 2 and stage < HURRIED_STAGES
            columns = c._replace(longest=c.shortest) if hurried else c
            _walk(model.prices, columns, draft, bench, roles, draws, heat)
        incumbent.offer(plan := plan_of(model, draft))
        incumbent.polish(plan)


@lean_kernel
def _walk(
    prices: Prices,
    c: Columns,
    draft: Draft,
    bench: Bench,
    roles: Indices,
    draws: Floats,
    heat: float,
) -> None:
    """Change one job's role or trade two, and perhaps change the time of either."""
    n = draft.time.size
    cost = keep_if_cheaper(prices, c, draft, bench, np.inf)
    for i in range(len(draws)):
        draw = draws[i]
        a = signed(draw[FIRST] * n)
        b = (a + 1 + signed(draw[SECOND] * (n - 1))) % n
        role_a, role_b = signed(draft.role[a]), signed(draft.role[b])
        time_a, time_b = draft.time[a], draft.time[b]
        trade = draw[KIND] < 0.4
        new_role = roles[signed(draw[ROLE] * roles.size)] if draw[KIND] < 0.8 else role_a
        new_a = _moved(c, a, time_a, draw[FIRST_TIME])
        balanced = min(max(time_b + time_a - new_a, c.shortest[b]), c.longest[b])
        new_b = balanced if draw[KIND] > 0.9 else _moved(c, b, time_b, draw[SECOND_TIME])
        assign(prices, c, draft, a, role_b if trade else new_role, new_a)
        assign(prices, c, draft, b, role_a if trade else role_b, new_b)
        most = cost - heat * np.log1p(-draw[LUCK])
        tried = keep_if_cheaper(prices, c, draft, bench, most)
        if tried < most:
            cost = tried
        else:
            assign(prices, c, draft, a, role_a, time_a)
            assign(prices, c, draft, b, role_b, time_b)


@inline
def _moved(c: Columns, j: int, time: float, draw: float) -> float:
    """Keep a time, or else move it: often a little, and often to an extreme."""
    change = 4 * (4 * draw - 1) ** 3 * (c.longest[j] - c.shortest[j]) * (draw < 0.5)
    return float(min(max(time + change, c.shortest[j]), c.longest[j]))
