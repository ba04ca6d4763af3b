"""From choices and a potential to an order, its thresholds and the bound that they prove."""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, signed, unsigned
from duewindow._solvers.positions.assignment.line import BLOCK, Line, job_of, weight_at
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.tolerances import REGRET_NOISE
from duewindow._threads import in_halves
from duewindow._types import Counts, Flags, Floats, Ids

CENTRAL = -1.0
"""In place of a share: the central slope."""


class Slopes(NamedTuple):
    """A potential, as the share of the way from each arc's least slope to its greatest."""

    up_to: Ids  # ascending indices on the line; above the last, the slope is central
    share: Floats  # for the arcs between that index and the one before


class Proof(NamedTuple):
    """An order with the dual solution that vouches for it."""

    order: Ids  # by rank: the job
    thresholds: Floats  # descending: the time at which rank r gives way to rank r + 1
    potential: Floats  # by sorted end


def prove(line: Line, counts: Counts, weights: Floats, slopes: Slopes, out: Proof) -> float:
    """Fill in the proof, and return the sum of weight times time."""
    (total, cut), *upper = in_halves(prove_part, counts.size, line, counts, weights, slopes, out)
    for more, _ in upper:
        out.potential[cut:] += out.potential[cut - 1]
        total += more
    return total


@inline
def _after_a_chosen_end(counts: Counts, k: int) -> int:
    """Move on to where the walk can start afresh, since a threshold has just been set."""
    while 1 < k < counts.size and counts[k - 1] == counts[k - 2]:
        k += 1
    return k


@kernel
def prove_part(
    line: Line, counts: Counts, weights: Floats, slopes: Slopes, out: Proof, begin: int, end: int
) -> tuple[float, int]:
    """Walk up a part of the line, from a potential of 0. Return its sum, and where it ended.

    Between two neighbouring chosen ends the slope may mix two weights. The threshold is where
    a switch from the greater to the lesser would give the same rise.
    """
    time, owner = line.time, line.owner
    order, thresholds, potentials = out.order, out.thresholds, out.potential
    begin, end = _after_a_chosen_end(counts, begin), _after_a_chosen_end(counts, end)
    count = signed(counts[begin - 1]) if begin else weights.size
    threshold = now = time[begin - 1] if begin else 0.0
    potential = potential_error = total = total_error = 0.0
    for run in range(slopes.up_to.size + 1):
        is_last = run == slopes.up_to.size
        stop = end if is_last else min(signed(slopes.up_to[run]) + 1, end)
        run_share = CENTRAL if is_last else slopes.share[run]
        for k in range(unsigned(begin), unsigned(stop)):
            # Cross the arc below end k.
            length, now = time[k] - now, time[k]
            least = weight_at(weights, count - 1)
            room, share = weight_at(weights, count) - least, run_share
            if share == CENTRAL:  # as in `central_slope`
                share = least / room if room > 2 * least else 0.5
            slope = least + share * room
            potential, potential_error = add(potential, potential_error, length * slope)
            potentials[k] = potential + potential_error
            threshold += share * length

            # A chosen end takes the highest rank left. To spare a branch that cannot be
            # predicted, every end writes to that rank, and the chosen one writes last.
            is_chosen, rank = count - counts[k], count - 1
            if rank >= 0:
                order[unsigned(rank)] = job_of(owner[k])
                thresholds[unsigned(rank)] = min(threshold, now)
            total, total_error = add(total, total_error, is_chosen * least * now)
            threshold = max(threshold, is_chosen * now)
            count = counts[k]
        begin = max(begin, stop)
    return total + total_error, end


def price_choices(line: Line, short: Flags, potential: Floats) -> tuple[float, float, int]:
    """Return the jobs' part of the dual value, their regret, and how many have any.

    Each job adds ``min(π(longest), π(shortest) + cost)``, measured from the potential of
    its chosen end so that nothing large cancels.
    """
    halves = in_halves(price_part, short.size, line.node, line.cost, short, potential)
    total, regrets, regretful = map(sum, zip(*halves, strict=True)) if halves[1:] else halves[0]
    return total, regrets, int(regretful)


@kernel
def price_part(
    node: Ids, cost: Floats, short: Flags, potential: Floats, first: int, stop: int
) -> tuple[float, float, int]:
    total = error = regrets = 0.0
    regretful = 0
    potentials = np.empty(2 * BLOCK)
    for begin in range(first, stop, BLOCK):
        nodes = node[2 * begin : 2 * min(begin + BLOCK, stop)]
        for end in range(nodes.size):
            potentials[end] = potential[nodes[end]]
        for i in range(nodes.size // 2):
            is_short, price = np.float64(short[begin + i]), cost[begin + i]
            lower, upper = potentials[2 * i], potentials[2 * i + 1]
            rise = upper - lower
            best = min(is_short * rise, price - (1.0 - is_short) * rise)
            total, error = add(total, error, best)
            regret = is_short * price - best
            regrets += regret
            regretful += regret > REGRET_NOISE * abs(upper)
    return total + error, regrets, regretful
