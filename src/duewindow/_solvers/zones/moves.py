"""Turn a role and a time for each job into a schedule, and improve it by local search.

A job's *role* says where it is meant to run: before the window, across its start, inside it, across
its end, or late. Jobs run in that order, and by Smith's ratio rule within a role. Roles and times
only fix the order. Every trial is then timed and priced exactly, so a job that does not land where
its role says still costs what it truly costs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.frames.clock import run_clock
from duewindow._solvers.frames.plan import Placement, Plan, net_cost
from duewindow._solvers.frames.prices import Columns, Prices
from duewindow._solvers.frames.sweep import Tails, new_tails, place_window
from duewindow._solvers.shared.tolerances import LEAST_GAP
from duewindow._solvers.zones.model import BEFORE, DELAYED, INSIDE, LATE, Model
from duewindow._solvers.zones.tuning import MOVED_JOBS_A_CALL
from duewindow._types import Flags, Floats, Indices

# A *block* is a run of jobs that one ratio sorts. The role BEFORE has two blocks, so each later
# role has the block of its own number plus 1. Delayed jobs share the late block.
PROMPT_BLOCK, EARLY_BLOCK, LATE_BLOCK = 0, 1, LATE + 1
# In a swap, these bits say which of the two jobs also changes to its other extreme time.
FLIP_FIRST, FLIP_SECOND, FLIP_BOTH = 1, 2, 3


class Draft(NamedTuple):
    """A role and a time for each job, and the order that follows."""

    role: Flags
    time: Floats
    block: Flags  # by job
    key: Floats  # by job: the lowest in a block runs first
    sequence: Indices  # the order of the last trial that was kept


class Workspace(NamedTuple):
    """Arrays in which to time a trial, since the kernels allocate nothing."""

    sequence: Indices
    clock: Floats
    tails: Tails


class _Batch(NamedTuple):
    """The part of the local search that one call of a kernel does."""

    jobs: Indices
    first: int  # The jobs before this index have had their turn, and only serve as partners.
    cost: float  # the draft's
    most_trials: int


def new_workspace(n: int) -> Workspace:
    return Workspace(np.empty(n, np.int64), np.empty((n + 1, 2)), new_tails(n))


def open_roles(model: Model) -> Indices:
    """Return the roles that a job can take in this problem."""
    first = BEFORE if model.can_be_early else INSIDE
    last = DELAYED if model.delayable.any() else LATE
    return np.arange(first, last + 1)


def draft_of(model: Model, role: Flags, time: Floats) -> Draft:
    """Order the jobs by block, and within each by Smith's rule."""
    n = model.n
    draft = Draft(role.copy(), time.copy(), np.empty(n, np.uint8), np.empty(n), np.empty(n, int))
    _fill_keys(model.prices, model.columns, draft)
    by_key = draft.key.argsort()
    draft.sequence[:] = by_key[draft.block[by_key].argsort(kind="stable")]
    return draft


def plan_of(model: Model, draft: Draft) -> Plan:
    return model.plan(draft.sequence.copy(), model.resource_for(draft.time))


def improve(
    model: Model, draft: Draft, jobs: Indices, most_trials: int, give_up: Callable[[], bool]
) -> tuple[float, int]:
    """Change the listed jobs' roles and times in the draft, for as long as that pays.

    Swaps are tried only when no single move helps. The kernels get a few of the jobs at a time, and
    ``give_up`` is asked in between. Return the cost and the number of trials made.
    """
    prices, c = model.prices, model.columns
    workspace = new_workspace(model.n)
    roles = open_roles(model)
    step = max(MOVED_JOBS_A_CALL // model.n, 1)
    firsts = range(0, jobs.size, step)
    cost = keep_if_cheaper(prices, c, draft, workspace, np.inf)
    made = 0
    while made < most_trials:
        before = cost
        made += 1  # A round counts for one trial more than it makes, so that the rounds end.
        for first in firsts:
            if made >= most_trials or give_up():
                return cost, made
            batch = _Batch(jobs[: first + step], first, cost, most_trials - made)
            cost, trials = _try_single_moves(prices, c, draft, workspace, batch, roles)
            made += trials
        if cost < before:
            continue
        for first in firsts:
            if made >= most_trials or give_up():
                return cost, made
            batch = _Batch(jobs[: first + step], first, cost, most_trials - made)
            cost, trials = _try_swaps(prices, c, draft, workspace, batch)
            made += trials
        if not cost < before:
            break
    return cost, made


@lean_kernel
def assign(prices: Prices, c: Columns, draft: Draft, j: int, role: int, time: float) -> None:
    """Give job j this role and time, and the block and key that follow. The order stays as it is.

    The weight is what the job pays for running one time unit later, and the highest ratio of
    weight to time runs first. In the early block weights are negative, which turns the order round.
    """
    if role == BEFORE:
        weight = c.alpha[j] - c.beta[j]
        block = EARLY_BLOCK if c.alpha[j] <= c.beta[j] else PROMPT_BLOCK
    elif role >= LATE:
        weight = c.alpha[j] + (prices.delay_price if role == DELAYED else c.gamma[j])
        block = LATE_BLOCK
    else:
        weight = c.alpha[j]
        block = role + 1
    ratio_of_no_time = -np.inf if block == EARLY_BLOCK else np.inf
    ratio = weight / time if time > 0.0 else ratio_of_no_time
    draft.role[j] = role
    draft.time[j] = time
    draft.block[j] = block
    draft.key[j] = -ratio


@lean_kernel
def _fill_keys(prices: Prices, c: Columns, draft: Draft) -> None:
    """Work out every job's block and key from its role and time."""
    for j in range(draft.time.size):
        assign(prices, c, draft, j, signed(draft.role[j]), draft.time[j])


@inline
def _runs_after(draft: Draft, a: int, b: int) -> bool:
    if draft.block[a] != draft.block[b]:
        return bool(draft.block[a] > draft.block[b])
    return bool(draft.key[a] > draft.key[b])


@lean_kernel
def keep_if_cheaper(
    prices: Prices, c: Columns, draft: Draft, workspace: Workspace, best: float
) -> float:
    """Sort, time and price the draft. If it beats ``best``, keep its order and return its cost.

    Otherwise return ``best``. The caller must then undo its changes to the roles and times.
    """
    trial, clock = workspace.sequence, workspace.clock
    cost = 0.0
    for i in range(trial.size):  # Only a job or two is out of place, so insertion sort is linear.
        j = draft.sequence[i]
        position = i
        while position > 0 and _runs_after(draft, trial[position - 1], j):
            trial[position] = trial[position - 1]
            position -= 1
        trial[position] = j
        cost += c.unit_fee[i] * (c.longest[i] - draft.time[i])  # The same loop adds job i's fee.
    run_clock(trial, draft.time, clock)
    opens, closes, prompt = place_window(prices, c, trial, clock, workspace.tails)
    cost += net_cost(prices, trial, clock, Placement(opens, closes, prompt))
    if not cost < best * (1.0 - LEAST_GAP):
        return best
    for i in range(trial.size):
        draft.sequence[i] = trial[i]
    return cost


@lean_kernel
def _try_single_moves(
    prices: Prices, c: Columns, draft: Draft, workspace: Workspace, batch: _Batch, roles: Indices
) -> tuple[float, int]:
    """Try each job of the batch in each of ``roles``, at its extreme times and its present one.

    Keep every change that pays. Return the new cost and the number of trials made.
    """
    jobs, first, cost, most_trials = batch
    made = 0
    for j in jobs[first:]:
        kept_role, kept_time = signed(draft.role[j]), draft.time[j]
        times = (c.longest[j], c.shortest[j], kept_time)
        distinct_times = 1
        if c.shortest[j] < c.longest[j]:
            distinct_times = 3 if c.shortest[j] < kept_time < c.longest[j] else 2
        for role in roles:
            for choice in range(distinct_times):
                time = times[choice]
                if made < most_trials and (role != kept_role or time != kept_time):
                    assign(prices, c, draft, j, role, time)
                    before = cost
                    cost = keep_if_cheaper(prices, c, draft, workspace, cost)
                    made += 1
                    if cost < before:
                        kept_role, kept_time = role, time
        assign(prices, c, draft, j, kept_role, kept_time)
    return cost, made


@lean_kernel
def _try_swaps(
    prices: Prices, c: Columns, draft: Draft, workspace: Workspace, batch: _Batch
) -> tuple[float, int]:
    """Let each job of the batch trade roles with each that is listed before it.

    Each of the two keeps its time, or takes its other extreme. Keep every change that pays.
    Return the new cost and the number of trials made.
    """
    jobs, first, cost, most_trials = batch
    made = 0
    for later in range(first, jobs.size):
        for earlier in range(later):
            a, b = jobs[earlier], jobs[later]
            for flips in range(FLIP_BOTH + 1):
                role_a, role_b = signed(draft.role[a]), signed(draft.role[b])
                time_a, time_b = draft.time[a], draft.time[b]
                flip_a, flip_b = (flips & FLIP_FIRST) != 0, (flips & FLIP_SECOND) != 0
                new_a = _other_time(c, a, time_a) if flip_a else time_a
                new_b = _other_time(c, b, time_b) if flip_b else time_b
                is_repeat = (flip_a and new_a == time_a) or (flip_b and new_b == time_b)
                moves_one_at_most = role_a == role_b and flips != FLIP_BOTH
                if made >= most_trials or is_repeat or moves_one_at_most:
                    continue
                assign(prices, c, draft, a, role_b, new_a)
                assign(prices, c, draft, b, role_a, new_b)
                before = cost
                cost = keep_if_cheaper(prices, c, draft, workspace, cost)
                made += 1
                if cost == before:
                    assign(prices, c, draft, a, role_a, time_a)
                    assign(prices, c, draft, b, role_b, time_b)
    return cost, made


@inline
def _other_time(c: Columns, j: int, time: float) -> float:
    """Return a job's shortest time if it is at its longest, and otherwise its longest."""
    return float(c.shortest[j] if time == c.longest[j] else c.longest[j])
