"""Simulated annealing, for the plans that lump sums hide from a local search.

To spare one more job its lump sum, several others may have to shorten or move at once, and each of
those changes costs money on its own. Annealing accepts such changes for a while. Its state is a
time and a *role* for each job: before the window, across an edge, inside it, or late. `moves.py`
turns those into an order and prices it exactly. This file finds plans only, and proves no bound.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.frames.prices import Columns, Prices
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import LATE
from duewindow._solvers.zones.moves import (
    Draft,
    Workspace,
    assign,
    draft_of,
    keep_if_cheaper,
    new_workspace,
    open_roles,
    plan_of,
)
from duewindow._solvers.zones.tuning import (
    BALANCE_ABOVE,
    COLDEST,
    COMPRESSED_STAGES,
    HOTTEST,
    MOST_ANNEALED_JOBS,
    MOST_ANNEALING_EFFORT,
    NEW_ROLE_BELOW,
    STAGES,
    TRADE_BELOW,
    TRIALS,
)
from duewindow._types import Floats, Indices

# What each of a trial's random numbers decides.
KIND, FIRST_JOB, SECOND_JOB, ROLE, FIRST_TIME, SECOND_TIME, ACCEPTANCE = DRAWS = range(7)


class _Stage(NamedTuple):
    """The trials at one temperature."""

    temperature: float
    draws: Floats  # a row of uniform numbers in [0, 1) for each trial
    roles: Indices  # those that a job may take


def anneal(incumbent: ZoneIncumbent, runs: int) -> None:
    """Anneal this many times, scaled by the effort, and offer the plan on which each run ends."""
    model, c = incumbent.model, incumbent.model.columns
    if not 1 < model.n <= MOST_ANNEALED_JOBS:
        return
    rng = np.random.default_rng(runs)  # The seed is fixed, but differs between the solver's calls.
    workspace = new_workspace(model.n)
    roles = open_roles(model)
    for run in range(round(runs * min(incumbent.limits.effort, MOST_ANNEALING_EFFORT))):
        draft = draft_of(model, np.full(model.n, LATE, np.uint8), c.shortest)
        for number, share in enumerate(np.geomspace(HOTTEST, COLDEST, STAGES)):
            if incumbent.finished():
                return
            draws = rng.random((TRIALS * model.n, len(DRAWS)))
            stage = _Stage(share * incumbent.cost / model.n, draws, roles)
            # Some runs first see how many jobs fit at their shortest, whatever that costs.
            all_compressed = run % 2 == 1 and number < COMPRESSED_STAGES
            columns = c._replace(longest=c.shortest) if all_compressed else c
            _run_stage(model.prices, columns, draft, workspace, stage)
        plan = plan_of(model, draft)
        incumbent.offer(plan)
        incumbent.polish(plan)


@lean_kernel
def _run_stage(
    prices: Prices, c: Columns, draft: Draft, workspace: Workspace, stage: _Stage
) -> None:
    """Make a trial for each row of draws, and leave the last one that was accepted in the draft.

    A trial picks two jobs. It trades their roles, changes the first one's, or keeps both, and it
    may change either time. A rise in cost of x is accepted with probability exp(−x / temperature).
    """
    temperature, draws, roles = stage
    n = draft.time.size
    cost = keep_if_cheaper(prices, c, draft, workspace, np.inf)
    for i in range(len(draws)):
        draw = draws[i]
        a = signed(draw[FIRST_JOB] * n)
        b = (a + 1 + signed(draw[SECOND_JOB] * (n - 1))) % n
        role_a, role_b = signed(draft.role[a]), signed(draft.role[b])
        time_a, time_b = draft.time[a], draft.time[b]

        new_role_a, new_role_b = role_a, role_b
        if draw[KIND] < TRADE_BELOW:
            new_role_a, new_role_b = role_b, role_a
        elif draw[KIND] < NEW_ROLE_BELOW:
            new_role_a = roles[signed(draw[ROLE] * roles.size)]
        new_time_a = _random_time(c, a, time_a, draw[FIRST_TIME])
        if draw[KIND] > BALANCE_ABOVE:  # The second job makes up for the first one's change.
            new_time_b = min(max(time_b + time_a - new_time_a, c.shortest[b]), c.longest[b])
        else:
            new_time_b = _random_time(c, b, time_b, draw[SECOND_TIME])
        assign(prices, c, draft, a, new_role_a, new_time_a)
        assign(prices, c, draft, b, new_role_b, new_time_b)

        threshold = cost - temperature * np.log1p(-draw[ACCEPTANCE])
        new_cost = keep_if_cheaper(prices, c, draft, workspace, threshold)
        if new_cost < threshold:
            cost = new_cost
        else:
            assign(prices, c, draft, a, role_a, time_a)
            assign(prices, c, draft, b, role_b, time_b)


@inline
def _random_time(c: Columns, j: int, time: float, draw: float) -> float:
    """Keep job j's time for half of all draws, and otherwise move it within its range.

    The move is the cube of a uniform number in [−1, 1), times four ranges. So it is often small,
    and often reaches an extreme.
    """
    change = 4 * (4 * draw - 1) ** 3 * (c.longest[j] - c.shortest[j]) if draw < 0.5 else 0.0
    return float(min(max(time + change, c.shortest[j]), c.longest[j]))
