"""The line of all job times, on which the assignment is a convex min-cost flow.

Each job takes its longest time, or pays a fee to take its shortest. The weights ascend, as
w[0] … w[n−1]. Once the jobs have chosen, it is best to give the longest the least weight. So with
x(t) the number of jobs longer than t, and F(x) the sum of the x least weights,

    cost = ∫ F(x(t)) dt + the fees of the short jobs.

F is convex. So this is the cost of a flow in which each job sends a unit down the line, from its
longest time to 0, and may skip to its shortest time for its fee. This file builds that line, and
holds the small helpers that the other modules of the line flow share. Their terms are:

end
    One of a job's two times. Job ``j`` owns the lower end ``2j`` and the upper end ``2j + 1``.
    ``short[j]`` is 1 if it chooses the lower, and to *flip* it is to change that choice.
count
    The flow x on an arc of the line. Arc ``k`` joins the sorted ends ``k`` and ``k + 1``, and
    carries one unit for each job whose chosen end lies above it.
potential
    The dual solution, a function of time. Along an arc its slope lies between
    ``weights[count - 1]`` and ``weights[count]``; the *central* potential takes the middle.
reduced cost
    A job's fee, less the rise of the potential between its two ends.
regret
    What a job would gain by a flip at that reduced cost. With none, the choices are optimal.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, signed, subroutine, unsigned
from duewindow._model.jobs import Jobs
from duewindow._solvers.shared.sorting import FEW, sort_with_order
from duewindow._threads import in_halves
from duewindow._types import Counts, Flags, Floats, Ids


class Line(NamedTuple):
    """Everything about the jobs that does not depend on the weights."""

    ends: Floats  # by end: its time
    cost: Floats  # by job: the fee for taking the shortest time
    time: Floats  # the ends' times, ascending
    owner: Ids  # by sorted index: which end it is
    node: Ids  # by end: the first sorted index with its time


class FlowState(NamedTuple):
    """A problem with its present solution. Solvers change ``short`` and ``counts`` in place."""

    line: Line
    weights: Floats  # ascending
    short: Flags  # by job: 1 if it takes its shortest time
    counts: Counts  # by arc, as of the last call of `fill_counts`


@inline
def job_of(end: int) -> int:
    return end >> 1


@inline
def other_end(end: int) -> int:
    return end ^ 1


@inline
def is_upper_end(end: int) -> int:
    """Return 1 for a job's longest time, and 0 for its shortest."""
    return end & 1


@inline
def regret_of(reduced_cost: float, is_short: int) -> float:
    """Return the gain from a flip: the reduced cost if the job is short, and else its negative.

    This is branch-free on purpose. Hot loops call it, and ``is_short`` cannot be predicted.
    """
    return reduced_cost * (2.0 * is_short - 1.0)


@subroutine
def weight_at(weights: Floats, rank: int) -> float:
    """Return the weight of a rank, or the nearest one if there is no such rank."""
    return float(weights[unsigned(min(max(rank, 0), weights.size - 1))])


@subroutine
def central_slope(weights: Floats, count: int) -> float:
    """Return the middle of the range of slopes of an arc, but at most twice the least.

    The potential then stays within twice the cost. Otherwise a huge job at weight zero, or a job
    of no time at a huge weight, would raise it so far that the other jobs lose their digits.
    """
    least = weight_at(weights, count - 1)
    return least + min(0.5 * (weight_at(weights, count) - least), least)


def line_of(jobs: Jobs) -> Line:
    """Lay out each job's shortest and longest time, and the fee for the shortest."""
    ends = np.empty(2 * len(jobs))
    _fill_ends(jobs.time, jobs.rate, jobs.max_resource, ends)
    return build_line(ends, jobs.resource_cost * jobs.max_resource)


@kernel
def _fill_ends(time: Floats, rate: Floats, max_resource: Floats, ends: Floats) -> None:
    """Fill in each job's time with all of its resource, and with none."""
    for job in range(time.size):
        longest = time[job]
        ends[2 * job] = max(longest - rate[job] * max_resource[job], 0.0)
        ends[2 * job + 1] = longest


def build_line(ends: Floats, cost: Floats) -> Line:
    """Sort the ends. This is the only step that is not linear in the number of jobs."""
    time, owner = sort_with_order(ends)
    if ends.size <= FEW:
        return Line(ends, cost, time, owner, time.searchsorted(ends).astype(np.uint32))
    node = np.empty_like(owner)

    def number(begin: int, stop: int) -> None:
        first_equal = int(time.searchsorted(time[begin]))
        _number_nodes(time, owner, node, first_equal, begin, stop)

    in_halves(number, time.size)
    return Line(ends, cost, time, owner, node)


@kernel
def _number_nodes(
    time: Floats, owner: Ids, node: Ids, first_equal: int, begin: int, stop: int
) -> None:
    """Fill in ``node`` for the sorted ends from ``begin`` to ``stop``.

    ``first_equal`` is the first sorted index with the time at ``begin``. It may lie before that.
    """
    now = time[first_equal]
    for k in range(unsigned(begin), unsigned(stop)):
        if time[k] != now:
            first_equal = signed(k)
            now = time[k]
        node[owner[k]] = first_equal


def fill_counts(state: FlowState) -> None:
    """Bring the count of each arc up to date with the choices.

    The choices are read in a scattered order. Packed as bits, even 1e7 of them stay in the cache.
    """
    short_bits = np.packbits(state.short, bitorder="little")
    in_halves(_fill_counts, state.counts.size, state.line.owner, short_bits, state.counts)


@inline
def _is_chosen(end: int, short_bits: Flags) -> int:
    """Return 1 for the upper end of a long job or the lower end of a short one, and else 0."""
    job = job_of(end)
    byte = signed(short_bits[unsigned(job >> 3)])
    is_short = (byte >> (job & 7)) & 1
    return is_upper_end(end) ^ is_short


@kernel
def _fill_counts(owner: Ids, short_bits: Flags, counts: Counts, begin: int, stop: int) -> None:
    """Fill in the counts of a range of arcs, which must reach the bottom or the top of the line.

    The count is known there: all jobs lie above the bottom, and none above the top. So two halves
    can be counted at once, towards each other. Both loops are branch-free on purpose.
    """
    if begin == 0:
        longer = owner.size // 2
        for k in range(stop):
            longer -= _is_chosen(signed(owner[k]), short_bits)
            counts[k] = longer
    else:
        longer = 0
        for k in range(stop - 1, begin - 1, -1):
            counts[unsigned(k)] = longer
            longer += _is_chosen(signed(owner[unsigned(k)]), short_bits)
