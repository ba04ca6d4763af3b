"""Schedules from roles, and a local search over the roles of a few jobs.

Roles and times only fix the order. Every trial is then timed and priced exactly, so a job that
does not land in its role's zone costs what it truly costs.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.frames.clock import run_clock
from duewindow._solvers.frames.plan import Placement, Plan, net_cost
from duewindow._solvers.frames.prices import Columns, Prices
from duewindow._solvers.frames.sweep import Tails, new_tails, place_window
from duewindow._solvers.shared.tolerances import LEAST_GAP
from duewindow._solvers.zones.model import BEFORE, DELAYED, INSIDE, LATE, Model
from duewindow._types import Flags, Floats, Indices


class Draft(NamedTuple):
    """A role and a time for each job, and the order that follows."""

    role: Flags
    time: Floats
    block: Flags  # by job: its run of jobs, in running order
    key: Floats  # by job: its place in that run
    sequence: Indices


class Bench(NamedTuple):
    """Room to time a trial."""

    sequence: Indices
    clock: Floats
    tails: Tails


def new_bench(n: int) -> Bench:
    return Bench(np.empty(n, np.int64), np.empty((n + 1, 2)), new_tails(n))


def open_roles(model: Model) -> Indices:
    first = BEFORE if model.can_be_early else INSIDE
    return np.arange(first, (DELAYED if model.delayable.any() else LATE) + 1)


def draft_of(model: Model, role: Flags, time: Floats) -> Draft:
    """Order the jobs by zone, and within each by Smith's rule."""
    n = model.n
    draft = Draft(role.copy(), time.copy(), np.empty(n, np.uint8), np.empty(n), np.empty(n, int))
    _fill_keys(model.prices, model.columns, draft)
    by_key = draft.key.argsort()
    draft.sequence[:] = by_key[draft.block[by_key].argsort(kind="stable")]
    return draft


def plan_of(model: Model, draft: Draft) -> Plan:
    return model.plan(draft.sequence.copy(), model.resource_for(draft.time))


def improve(
    model: Model, draft: Draft, jobs: Indices, trials: int, *, pairs: bool
) -> tuple[float, int]:
    """Change the listed jobs' roles and times while that pays. Return the cost and trials made."""
    prices, c, bench, roles = model.prices, model.columns, new_bench(model.n), open_roles(model)
    cost, made = np.inf, 0
    while made < trials:
        before = cost
        cost, count = _try_single_moves(prices, c, draft, bench, jobs, roles, trials - made)
        made += count
        if pairs and not cost < before:
            cost, count = _try_swaps(prices, c, draft, bench, jobs, cost, trials - made)
            made += count
        if not cost < before:
            break
    return cost, made


@lean_kernel
def assign(prices: Prices, c: Columns, draft: Draft, j: int, role: int, time: float) -> None:
    weight, block = c.alpha[j], role + 1
    if role == BEFORE:
        weight, block = c.alpha[j] - c.beta[j], signed(c.alpha[j] <= c.beta[j])
    elif role >= LATE:
        weight = c.alpha[j] + (prices.delay_price if role == DELAYED else c.gamma[j])
        block = LATE + 1
    # The highest ratio goes first. Early weights are negative, which turns their order round.
    ratio = weight / time if time > 0.0 else np.inf if block != 1 else -np.inf
    draft.role[j], draft.time[j], draft.block[j], draft.key[j] = role, time, block, -ratio


@lean_kernel
def _fill_keys(prices: Prices, c: Columns, draft: Draft) -> None:
    for j in range(draft.time.size):
        assign(prices, c, draft, j, signed(draft.role[j]), draft.time[j])


@inline
def _runs_after(draft: Draft, a: int, b: int) -> bool:
    if draft.block[a] != draft.block[b]:
        return bool(draft.block[a] > draft.block[b])
    return bool(draft.key[a] > draft.key[b])


@lean_kernel
def keep_if_cheaper(prices: Prices, c: Columns, draft: Draft, bench: Bench, best: float) -> float:
    """Price the draft's roles. If they beat ``best``, keep their order and return their cost."""
    trial, cost = bench.sequence, 0.0
    for i in range(trial.size):  # Only a job or two is out of place, so insertion is linear.
        j, k = draft.sequence[i], i
        while k > 0 and _runs_after(draft, trial[k - 1], j):
            trial[k] = trial[k - 1]
            k -= 1
        trial[k] = j
        cost += c.unit_fee[i] * (c.longest[i] - draft.time[i])
    run_clock(trial, draft.time, bench.clock)
    opens, closes, prompt = place_window(prices, c, trial, bench.clock, bench.tails)
    cost += net_cost(prices, trial, bench.clock, Placement(opens, closes, prompt))
    if not cost < best * (1.0 - LEAST_GAP):
        return best
    for i in range(trial.size):
        draft.sequence[i] = trial[i]
    return cost


@lean_kernel
def _try_single_moves(
    prices: Prices,
    c: Columns,
    draft: Draft,
    bench: Bench,
    jobs: Indices,
    roles: Indices,
    most: int,
) -> tuple[float, int]:
    cost, made = keep_if_cheaper(prices, c, draft, bench, np.inf), 1
    for j in jobs:
        kept_role, kept_time = signed(draft.role[j]), draft.time[j]
        times = (c.longest[j], c.shortest[j], kept_time)
        choices = 1 + (times[1] < times[0]) + (times[1] < kept_time < times[0])
        for role in roles:
            for choice in range(choices):
                if made < most and (role != kept_role or times[choice] != kept_time):
                    assign(prices, c, draft, j, role, times[choice])
                    before, cost = cost, keep_if_cheaper(prices, c, draft, bench, cost)
                    made += 1
                    if cost < before:
                        kept_role, kept_time = role, times[choice]
        assign(prices, c, draft, j, kept_role, kept_time)
    return cost, made


@lean_kernel
def _try_swaps(
    prices: Prices, c: Columns, draft: Draft, bench: Bench, jobs: Indices, cost: float, most: int
) -> tuple[float, int]:
    """Let two jobs trade roles, each at its own time or at its other extreme."""
    made = 0
    for second in range(jobs.size):
        for first in range(second):
            a, b = jobs[first], jobs[second]
            for flips in range(4):
                role_a, role_b = signed(draft.role[a]), signed(draft.role[b])
                time_a, time_b = draft.time[a], draft.time[b]
                new_a = _other_time(c, a, time_a) if flips & 1 else time_a
                new_b = _other_time(c, b, time_b) if flips & 2 else time_b
                repeats = (flips & 1 and new_a == time_a) or (flips & 2 and new_b == time_b)
                if made >= most or repeats or (role_a == role_b and flips != 3):
                    continue
                assign(prices, c, draft, a, role_b, new_a)
                assign(prices, c, draft, b, role_a, new_b)
                before, cost = cost, keep_if_cheaper(prices, c, draft, bench, cost)
                made += 1
                if cost == before:
                    assign(prices, c, draft, a, role_a, time_a)
                    assign(prices, c, draft, b, role_b, time_b)
    return cost, made


@inline
def _other_time(c: Columns, j: int, time: float) -> float:
    return float(c.shortest[j] if time == c.longest[j] else c.longest[j])
