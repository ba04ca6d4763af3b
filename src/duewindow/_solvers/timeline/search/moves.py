"""Iterated local search: move one job, or swap two, with all times held.

A move on one machine is first estimated as if the jobs between only shifted. If that shows a gain,
it is timed forward until the plan is as it was. The jobs keep the starts that end idle stretches.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline.jobs import Job, Table, cost_at, slope_at
from duewindow._types import Flags, Floats, Indices

NEAR = 3  # On another machine, a job tries this many positions to each side of its own start.
PARTNERS = 3  # so many other machines at a time
MOST_SHIFTED = 3000  # Beyond this many jobs, they change machines only by swaps.
KICK_REACH = 12


class Draft(NamedTuple):
    """A plan being changed."""

    route: Indices
    hold: Floats  # by position: the job there starts no sooner
    end: Floats  # by job
    cost: Floats  # by job
    border: Indices  # machine k has the positions after border[k], up to the mark at border[k + 1]


class Rules(NamedTuple):
    """What stays the same during a search."""

    jobs: Table  # with `longest` as each job's time
    makespan: float
    penalty: float  # for each time unit past a deadline
    drift: float
    least_gain: float
    reach: int  # how many positions a job may move
    awake: Flags  # by position: a move from there may gain
    finish: Floats  # by machine; scratch
    state: Indices  # the work done, and the seed of the random numbers


WORK, SEED = 0, 1


@subroutine
def _cost(rules: Rules, job: Job, end: float) -> float:
    cost = cost_at(job, end, rules.drift)
    if end - job.deadline > rules.drift * end:
        cost += rules.penalty * (end - job.deadline + job.longest / 8)
    return cost


@subroutine
def _random(rules: Rules, count: int) -> int:
    """Park and Miller's generator, so that runs repeat and threads share nothing."""
    rules.state[SEED] = rules.state[SEED] * 48271 % 2147483647
    return signed(rules.state[SEED] % count)


@lean_kernel
def retime(rules: Rules, d: Draft, first: int, last: int, keep: bool) -> float:
    """Time the jobs from a position, past ``last`` until nothing changes. Return the change."""
    before = d.route[first - 1]  # At position 0, that is the mark at the route's end.
    now, change, position = 0.0 if before == NEXT_MACHINE else d.end[before], 0.0, first
    while d.route[position] != NEXT_MACHINE:
        j = d.route[position]
        job = rules.jobs[j]
        now = max(now, job.release, d.hold[position]) + job.longest
        if position > last and abs(now - d.end[j]) <= rules.drift * now:
            break
        cost = _cost(rules, job, now)
        change += cost - d.cost[j]
        if keep:
            d.end[j], d.cost[j] = now, cost
        position += 1
    rules.state[WORK] += position - first + 4
    if rules.makespan and d.route[position] == NEXT_MACHINE:
        rules.finish[np.searchsorted(d.border, position) - 1] = now
    return change


@subroutine
def _makespan_cost(rules: Rules) -> float:
    """A little of the sum of squares lets machines level out, where two end last."""
    latest = squares = 0.0
    for finish in rules.finish:
        latest, squares = max(latest, finish), squares + finish * finish
    return rules.makespan * (latest + (rules.finish.size > 1) * 1e-4 * math.sqrt(squares))


@subroutine
def _move(d: Draft, source: int, target: int, swap: bool) -> None:
    if swap:
        d.route[source], d.route[target] = d.route[target], d.route[source]
        return
    j, step, crossed = d.route[source], 1 if target > source else -1, False
    for k in range(1, d.border.size):
        if (d.border[k] - source) * step > 0 and (target - d.border[k]) * step >= 0:
            d.border[k], crossed = d.border[k] - step, True
    hold = d.hold[source]
    for position in range(source, target, step):
        d.route[position] = d.route[position + step]
        if crossed:
            d.hold[position] = d.hold[position + step]
    d.route[target] = j
    if crossed:
        d.hold[target] = hold


@lean_kernel
def try_move(rules: Rules, d: Draft, move: tuple[int, int, bool, bool], below: float) -> float:
    """Make a move if it changes the cost by less than ``below``. Return the change, or else 0."""
    source, target, swap, across = move
    change = 0.0
    if rules.makespan:
        for k in range(rules.finish.size):
            j = d.route[d.border[k + 1] - 1]
            rules.finish[k] = 0.0 if j == NEXT_MACHINE else d.end[j]
        change -= _makespan_cost(rules)
    _move(d, source, target, swap)
    first, last = min(source, target), max(source, target)
    if across and not swap and source > target:
        last += 1  # The job that followed the moved one is now here.
    for keep in (False, True):
        own = retime(rules, d, first, first if across else last, keep)
        if across:
            own += retime(rules, d, last, last, keep)
        if not keep:
            change += own + (_makespan_cost(rules) if rules.makespan else 0.0)
            if not change < below:
                _move(d, target, source, swap)
                return 0.0
    for centre in (first, last):
        rules.awake[max(centre - 1, 0) : centre + 2] = 1
    return change


@lean_kernel
def _improve_on_machine(rules: Rules, d: Draft, source: int, step: int) -> float:
    """Try the swaps in one direction, and the best place to move to."""
    j, jobs = d.route[source], rules.jobs
    job, own_end = jobs[j], d.end[j]
    shifted = slopes = best_estimate = 0.0  # The jobs passed: their change, and their slopes.
    best = target = source
    for _ in range(rules.reach):
        target += step
        k = d.route[target]
        if k == NEXT_MACHINE:
            break
        other, end = jobs[k], d.end[k]
        new_end = end if step > 0 else end - other.longest + job.longest
        if step < 0 and job.release >= end:
            break
        moved = _cost(rules, job, max(new_end, job.release + job.longest)) - d.cost[j]
        other_end = own_end - job.longest + other.longest if step > 0 else own_end
        if abs(target - source) > 1 and other.release < own_end:
            estimate = moved + _cost(rules, other, other_end) - d.cost[k]
            if estimate + slopes * step * (other.longest - job.longest) < -rules.least_gain:
                move = source, target, True, False
                change = try_move(rules, d, move, -rules.least_gain)
                if change:
                    return change
        new_end = end - step * job.longest
        shifted += _cost(rules, other, max(new_end, other.release + other.longest)) - d.cost[k]
        slopes += slope_at(other, end)
        if shifted + moved < best_estimate - rules.least_gain:
            best, best_estimate = target, shifted + moved
        if new_end < other.release + other.longest - rules.drift * end:
            break
    rules.state[WORK] += 2 * abs(target - source)
    if best == source and (not rules.makespan or d.route[source + step] == NEXT_MACHINE):
        return 0.0
    move = source, source + step if best == source else best, False, False
    return try_move(rules, d, move, -rules.least_gain)


@subroutine
def _beside(d: Draft, machine: int, time: float) -> int:
    """Return the position of the first job on a machine that ends after a time, or of its mark."""
    low, high = d.border[machine] + 1, d.border[machine + 1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if d.end[d.route[middle]] <= time else (low, middle)
    return signed(low)


@lean_kernel
def _improve_across(rules: Rules, d: Draft, source: int, below: float) -> float:
    """Try swaps and moves to other machines, near the same time."""
    machines, own, j = rules.finish.size, np.searchsorted(d.border, source) - 1, d.route[source]
    turn = _random(rules, machines - 1)
    for partner in range(min(PARTNERS, machines - 1)):
        other = (own + 1 + (turn + partner) % (machines - 1)) % machines
        centre, offset = (
            _beside(d, signed(other), d.end[j] - rules.jobs[j].longest),
            _random(rules, 999),
        )
        for trial in range(4 * NEAR + 2):
            place, swap = (
                centre - NEAR + (trial + offset) // 2 % (2 * NEAR + 1),
                (trial + offset) % 2 == 1,
            )
            fits = d.border[other] < place <= d.border[other + 1] - swap
            if fits and (swap or d.end.size <= MOST_SHIFTED):
                move = source, place - (place > source and not swap), swap, True
                change = try_move(rules, d, move, below)
                if change:
                    return change
    return 0.0


@lean_kernel
def descend(rules: Rules, d: Draft, most_work: int, across: bool) -> tuple[float, bool]:
    """Improve from each position that is awake. Return the change, and whether none is left."""
    total, is_done = 0.0, False
    while not is_done:
        is_done = True
        for position in range(d.route.size):
            if rules.awake[position] and rules.state[WORK] > most_work:
                return total, False
            if rules.awake[position] and d.route[position] != NEXT_MACHINE:
                rules.awake[position], is_done = 0, False
                change = _improve_on_machine(rules, d, position, signed(1))
                change = change or _improve_on_machine(rules, d, position, signed(-1))
                if across and not change:
                    change = _improve_across(rules, d, position, -rules.least_gain)
                total += change
            rules.awake[position] &= d.route[position] != NEXT_MACHINE
        rules.state[WORK] += d.route.size // 16
    return total, True


@lean_kernel
def kick_and_descend(rules: Rules, d: Draft, best: Draft, most_work: int) -> float:
    """Upset a few neighbours at random, descend, and keep what is no worse. Return the change."""
    total, across = 0.0, rules.finish.size > 1
    while rules.state[WORK] < most_work:
        change, centre = 0.0, _random(rules, d.route.size)
        for _ in range(1 + _random(rules, 3)):
            source = (centre + _random(rules, KICK_REACH)) % d.route.size
            if d.route[source] == NEXT_MACHINE:
                continue
            if across and _random(rules, 2):
                change += _improve_across(rules, d, source, np.inf)
                continue
            own, reach = np.searchsorted(d.border, source) - 1, KICK_REACH << _random(rules, 3)
            low, high = (
                max(source - reach, d.border[own] + 1),
                min(source + reach, d.border[own + 1]),
            )
            move = source, low + _random(rules, high - low), _random(rules, 2) == 1, False
            change += try_move(rules, d, move, np.inf)
        change += descend(rules, d, 2 * most_work, across)[0]
        new, old = (d, best) if change <= 0 else (best, d)
        total += min(change, 0.0)
        for i in range(d.route.size):
            old.route[i], old.hold[i] = new.route[i], new.hold[i]
        for j in range(d.end.size):
            old.end[j], old.cost[j] = new.end[j], new.cost[j]
        for k in range(d.border.size):
            old.border[k] = new.border[k]
        rules.state[WORK] += 4 + d.route.size // 8
    return total
