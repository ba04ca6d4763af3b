"""The line of all job times, and the linear passes that price it.

Job ``j`` owns two *ends*: ``2j``, its shortest time, and ``2j + 1``, its longest.
``short[j]`` is 1 when it takes the shortest. Arc ``k`` joins the sorted ends ``k`` and
``k + 1``, and its *count* is the number of jobs whose chosen end lies above it. The
potential climbs each arc at a slope between ``weights[count - 1]`` and
``weights[count]``. The choices are optimal when exactly those jobs are short over which
it climbs by more than their cost.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, signed, unsigned
from duewindow._model.jobs import Jobs
from duewindow._solvers.shared.sorting import sort_with_order
from duewindow._solvers.shared.sums import add
from duewindow._types import Counts, Flags, Floats, Ids

ROUNDING = 2.0**-47
"""A job's regret below this share of its potential is noise."""

BLOCK = 512
"""Potentials are fetched for this many jobs at once, so that cache misses overlap."""


class Line(NamedTuple):
    """Everything about the jobs that does not depend on the weights."""

    ends: Floats  # by end
    cost: Floats  # by job: the price of taking the shortest time
    time: Floats  # the ends, ascending
    owner: Ids  # which end each sorted time is
    node: Ids  # by end: the first sorted index with its time


class Doubts(NamedTuple):
    """Jobs that a small change of the counts could make choose otherwise."""

    job: Ids
    slack: Floats  # the job's cost less the climb of the central potential


class Proof(NamedTuple):
    """An order with the dual solution that vouches for it."""

    order: Ids  # by rank: the job
    thresholds: Floats  # descending: the time at which rank r gives way to rank r + 1


def line_of(jobs: Jobs) -> Line:
    """Lay out each job's shortest and longest time, and the price of the shortest."""
    ends, cost = np.empty(2 * len(jobs)), jobs.resource_cost * jobs.max_resource
    _fill_ends(jobs.time, jobs.rate, jobs.max_resource, ends)
    return build_line(ends, cost)


@kernel
def _fill_ends(time: Floats, rate: Floats, most: Floats, ends: Floats) -> None:
    for j in range(time.size):
        ends[2 * j], ends[2 * j + 1] = max(time[j] - rate[j] * most[j], 0.0), time[j]


def build_line(ends: Floats, cost: Floats) -> Line:
    """Sort the ends. This is the only step that is not linear in the number of jobs."""
    time, owner = sort_with_order(ends)
    node = np.empty_like(owner)
    _number_nodes(time, owner, node)
    return Line(ends, cost, time, owner, node)


@kernel
def _number_nodes(time: Floats, owner: Ids, node: Ids) -> None:
    first = 0
    for k in range(time.size):
        if time[k] != time[first]:
            first = k
        node[owner[k]] = first


@inline
def _weight(weights: Floats, rank: int) -> float:
    return float(weights[unsigned(min(max(rank, 0), weights.size - 1))])


def count_longer(owner: Ids, short: Flags, count: Counts) -> None:
    """Fill in the count of each arc. As bits, even 1e7 choices stay in the cache."""
    _count_longer(owner, np.packbits(short, bitorder="little"), count)


@kernel
def _count_longer(owner: Ids, bits: Flags, count: Counts) -> None:
    longer = owner.size // 2
    for k in range(owner.size):
        end = signed(owner[k])
        longer -= (end ^ (signed(bits[end >> 4]) >> ((end >> 1) & 7))) & 1
        count[k] = longer


@kernel
def climb(time: Floats, count: Counts, weights: Floats, radius: int, levels: Floats) -> None:
    """Fill in the central potential, and how far ``radius`` ranks could move it.

    The central slope is midway between its limits, except over the longest job, where
    it is the lower: a huge job at weight zero must not swamp the others' digits.
    """
    total = error = reach = 0.0
    for k in range(time.size):
        levels[2 * k], levels[2 * k + 1] = total + error, reach
        gap = time[min(k + 1, time.size - 1)] - time[k]
        x = count[k]
        slope = 0.5 * (_weight(weights, x - 1) + _weight(weights, x if x > 1 else 0))
        total, error = add(total, error, gap * slope)
        above = _weight(weights, x + radius) - slope
        reach += gap * max(above, slope - _weight(weights, x - 1 - radius))


@kernel
def find_doubts(line: Line, short: Flags, levels: Floats, out: Doubts) -> tuple[int, float]:
    """List the jobs within reach of break-even, or beyond it.

    Returns their number, and the worst regret as a share of its job's reach.
    """
    node, cost, jobs, slacks = line.node, line.cost, out.job, out.slack
    near, far = np.empty(2 * BLOCK), np.empty(2 * BLOCK)
    found, worst = 0, 0.0
    for begin in range(0, short.size, BLOCK):
        block = node[2 * begin : 2 * (begin + BLOCK)]
        for e in range(block.size):
            near[e], far[e] = levels[2 * block[e]], levels[2 * block[e] + 1]
        for i in range(block.size // 2):
            j = begin + i
            slack = cost[j] - (near[2 * i + 1] - near[2 * i])
            regret = slack * (2.0 * short[j] - 1.0)
            reach = far[2 * i + 1] - far[2 * i]
            if (regret > -reach) & (block[2 * i] != block[2 * i + 1]):
                jobs[found], slacks[found] = j, slack
                found += 1
                if regret > ROUNDING * abs(near[2 * i + 1]):
                    worst = max(worst, regret / max(reach, 0.125 * regret))
    return found, worst


@kernel
def prove(
    line: Line, count: Counts, weights: Floats, stops: Ids, tilt: Floats, levels: Floats, out: Proof
) -> float:
    """Rank the jobs, fill in the final potential, and return the sum of weight times time.

    Up to ``stops[s]`` the slope lies at the share ``tilt[s]`` between its limits. A
    negative share asks for the central slope.
    """
    time, owner, order, thresholds = line.time, line.owner, out.order, out.thresholds
    x, first = weights.size, 0
    level = level_error = total = total_error = threshold = previous = 0.0
    for s in range(stops.size + 1):
        last = signed(stops[s]) + 1 if s < stops.size else time.size
        asked = tilt[s] if s < stops.size else -1.0
        for k in range(first, last):
            share = asked if asked >= 0.0 else 0.5 * (x > 1)
            gap, previous = time[k] - previous, time[k]
            lower = _weight(weights, x - 1)
            step = gap * (lower + share * (_weight(weights, x) - lower))
            level, level_error = add(level, level_error, step)
            levels[k] = level + level_error
            threshold += share * gap
            # Written at every end, without a branch; the chosen end writes last.
            chosen = x - count[k]
            if x > 0:
                order[x - 1], thresholds[x - 1] = owner[k] >> 1, min(threshold, previous)
            total, total_error = add(total, total_error, chosen * lower * previous)
            threshold = max(threshold, chosen * previous)
            x = count[k]
        first = last
    return total + total_error


@kernel
def price_choices(line: Line, short: Flags, levels: Floats) -> tuple[float, float, int]:
    """Return the jobs' part of the dual value, their regret, and how many have any.

    Each job adds ``min(π(longest), π(shortest) + cost)``, measured from the potential of
    its chosen end so that nothing large cancels.
    """
    node, cost = line.node, line.cost
    total = error = regrets = 0.0
    wrong = 0
    near = np.empty(2 * BLOCK)
    for begin in range(0, short.size, BLOCK):
        block = node[2 * begin : 2 * (begin + BLOCK)]
        for e in range(block.size):
            near[e] = levels[block[e]]
        for i in range(block.size // 2):
            side, price = np.float64(short[begin + i]), cost[begin + i]
            rise = near[2 * i + 1] - near[2 * i]
            best = min(side * rise, price - (1.0 - side) * rise)
            total, error = add(total, error, best)
            regret = side * price - best
            regrets += regret
            wrong += regret > 4.0 * ROUNDING * abs(near[2 * i + 1])
    return total + error, regrets, wrong
