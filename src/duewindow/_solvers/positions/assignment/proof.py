"""The line flow's last step: turn choices and a potential into an order and a lower bound.

Each job has chosen one of its two times, its *ends*, and pays a fee if it chose the shorter. All
ends lie sorted on a line, and the *count* of an arc is the number of jobs that are longer. The
longest job takes rank 0, the least weight, so a walk up the line meets the last rank first.

The dual solution is a *potential* π over time. Its slope on each arc lies between
``weights[count - 1]`` and ``weights[count]``, which makes it a subgradient of that arc's convex
cost. So whatever other times the jobs took, the sum of weight times time would change by at least
the sum of π(new time) − π(chosen time). No plan can therefore cost less than

    Σ weight · chosen time + Σ over jobs of (min(π(longest), π(shortest) + fee) − π(chosen time)).

``prove`` computes the first sum, and ``price_choices`` the second, the *jobs' part*. The cost of
the present choices exceeds this bound by the jobs' *regrets*: what each would gain at π by taking
its other end. For the certificate, π is restated as *thresholds*, the times at which its slope
steps from one weight to the next.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, signed, unsigned
from duewindow._solvers.positions.assignment.line import FlowState, job_of, weight_at
from duewindow._solvers.positions.assignment.tuning import GATHER_BLOCK
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.tolerances import REGRET_NOISE
from duewindow._threads import in_halves
from duewindow._types import Counts, Flags, Floats, Ids

CENTRAL = -1.0
"""Stands in ``Slopes.share`` for the default slope, which ``line.central_slope`` defines."""


class Slopes(NamedTuple):
    """A potential, as the share of the way from each arc's least slope to its greatest."""

    up_to: Ids  # ascending indices on the line; above the last, the slope is central
    share: Floats  # for the arcs between that index and the one before: 0 to 1, or CENTRAL


class Proof(NamedTuple):
    """An order, with the dual solution that bounds its cost."""

    order: Ids  # by rank: the job
    thresholds: Floats  # by rank r: where the slope steps to weight r. The last has no meaning.
    potential: Floats  # by sorted end


def prove(state: FlowState, slopes: Slopes, out: Proof) -> float:
    """Fill in the proof from up-to-date counts, and return the sum of weight times time."""
    parts = in_halves(prove_part, state.counts.size, state, slopes, out)
    weighted_time: float
    weighted_time, cut = parts[0]
    if len(parts) == 2:
        upper_time, _ = parts[1]
        weighted_time += upper_time
        out.potential[cut:] += out.potential[cut - 1]  # The upper half was summed from 0.
    return weighted_time


@inline
def _after_a_chosen_end(counts: Counts, k: int) -> int:
    """Move ``k`` up to just after a chosen end, where a walk can start without knowing the past."""
    while 1 < k < counts.size and counts[k - 1] == counts[k - 2]:
        k += 1
    return k


@kernel
def prove_part(
    state: FlowState, slopes: Slopes, out: Proof, begin: int, stop: int
) -> tuple[float, int]:
    """Fill in the proof for the sorted ends from about ``begin`` to ``stop``, with π starting at 0.

    Return this part's sum of weight times time, and the index at which it really stopped.

    Between two neighbouring chosen ends, the slope may mix two weights. Their threshold is where a
    switch from the greater to the lesser would give the same rise. That is the lower chosen end,
    plus the sum of share times length over the arcs between them.
    """
    line, weights, _, counts = state
    time, owner = line.time, line.owner
    order, thresholds, potentials = out
    begin = _after_a_chosen_end(counts, begin)
    stop = _after_a_chosen_end(counts, stop)
    count = signed(counts[begin - 1]) if begin > 0 else weights.size
    threshold = now = time[begin - 1] if begin > 0 else 0.0
    potential = potential_error = total = total_error = 0.0
    for run in range(slopes.up_to.size + 1):  # The arcs of a run have the same share.
        is_last = run == slopes.up_to.size
        run_stop = stop if is_last else min(signed(slopes.up_to[run]) + 1, stop)
        run_share = CENTRAL if is_last else slopes.share[run]
        for k in range(unsigned(begin), unsigned(run_stop)):
            # Cross the arc below end k.
            length = time[k] - now
            now = time[k]
            least = weight_at(weights, count - 1)
            slope_range = weight_at(weights, count) - least
            share = run_share
            if share == CENTRAL:  # the middle, but at most twice the least slope
                share = least / slope_range if slope_range > 2 * least else 0.5
            slope = least + share * slope_range
            potential, potential_error = add(potential, potential_error, length * slope)
            potentials[k] = potential + potential_error
            threshold += share * length

            # A chosen end takes the highest rank left, whose weight is `least`. Whether an end is
            # chosen cannot be predicted, so this is branch-free on purpose: every end writes to
            # that rank, and the chosen one writes last.
            is_chosen = count - counts[k]  # 1 or 0
            rank = count - 1
            if rank >= 0:
                order[unsigned(rank)] = job_of(owner[k])
                thresholds[unsigned(rank)] = min(threshold, now)
            total, total_error = add(total, total_error, is_chosen * least * now)
            threshold = max(threshold, is_chosen * now)  # The next one starts at a chosen end.
            count = counts[k]
        begin = max(begin, run_stop)
    return total + total_error, stop


def price_choices(state: FlowState, potential: Floats) -> tuple[float, float, int]:
    """Return the jobs' part of the bound, the sum of their regrets, and how many have any.

    ``potential`` holds π at each sorted end.
    """
    line, short = state.line, state.short
    parts = in_halves(price_part, short.size, line.node, line.cost, short, potential)
    jobs_part, regret, jobs_with_regret = parts[0]
    if len(parts) == 2:
        other_part, other_regret, other_jobs = parts[1]
        jobs_part += other_part
        regret += other_regret
        jobs_with_regret += other_jobs
    return jobs_part, regret, jobs_with_regret


@kernel
def price_part(
    node: Ids, fees: Floats, short: Flags, potential: Floats, begin: int, stop: int
) -> tuple[float, float, int]:
    """Do the work of ``price_choices`` for the jobs from ``begin`` to ``stop``.

    ``node`` holds the indices into ``potential`` of each job's lower and upper end. A job's term is
    measured from the potential of its chosen end, so that nothing large cancels. A job counts as
    having regret only if that exceeds the rounding error of the potential.
    """
    total = total_error = total_regret = 0.0
    jobs_with_regret = 0
    potentials = np.empty(2 * GATHER_BLOCK)
    for first in range(begin, stop, GATHER_BLOCK):
        # The scattered reads get a loop of their own, so that their cache misses overlap.
        nodes = node[2 * first : 2 * min(first + GATHER_BLOCK, stop)]
        for end in range(nodes.size):
            potentials[end] = potential[nodes[end]]
        for i in range(nodes.size // 2):
            is_short = np.float64(short[first + i])
            fee = fees[first + i]
            lower, upper = potentials[2 * i], potentials[2 * i + 1]
            rise = upper - lower
            # Branch-free on purpose. A short job pays its fee, and its best is min(rise, fee).
            # A long job pays nothing, and its best is min(0, fee - rise).
            best = min(is_short * rise, fee - (1.0 - is_short) * rise)
            regret = is_short * fee - best
            total, total_error = add(total, total_error, best)
            total_regret += regret
            has_regret = regret > REGRET_NOISE * abs(upper)
            jobs_with_regret += has_regret
    return total + total_error, total_regret, jobs_with_regret
