"""Restate the corrected potential of a degenerate core as thresholds, which can prove a bound.

All job times lie sorted on a line. An arc joins two neighbours, and its *count* is the number of
jobs that are longer. The dual *potential* has a slope near ``weights[count]`` on each arc. The
core's solver has cut the line into cells, and found how far each cell's counts should move, by a
fractional number of ranks. That moves the slopes too.

A certificate needs a concave potential whose slopes are the weights themselves, greatest first.
Threshold r is the time at which its slope steps from ``weights[r + 1]`` down to ``weights[r]``.
Each arc's slope is a mix of two neighbouring weights, so its length is shared between their ranks.
Laid end to end from the highest rank down, those lengths give the same potential, with its slopes
put in order. No length is negative, so the thresholds descend, which is all that a bound needs.
"""

import numpy as np

from duewindow._jit import inline, lean_kernel
from duewindow._solvers.positions.assignment.degenerate.cells import weight_step
from duewindow._solvers.positions.assignment.degenerate.tuning import NEARBY_RANKS
from duewindow._solvers.positions.assignment.line import FlowState, central_slope
from duewindow._types import Floats, Ids, Indices


def thresholds_of(state: FlowState, borders: Ids, count_moves: Floats) -> Floats:
    """Return the thresholds of the potential in which each cell's counts have moved.

    ``borders`` are the indices on the line that bound the cells, and ``count_moves`` is by cell.
    """
    time = state.line.time
    lengths = np.zeros(state.weights.size)  # by rank: for how long the slope is its weight
    lengths[-1] = time[0]  # All jobs are longer than the times below the first.
    # Two more cells, in which nothing moves, cover the line below and above the core.
    all_borders = np.concatenate(([0], borders, [time.size - 1]), dtype=np.int64)
    _share_lengths(state, all_borders, np.pad(count_moves, 1), lengths)
    # Threshold r is the sum of the lengths of the ranks above r.
    from_the_top = np.cumsum(lengths[:0:-1])
    return from_the_top[::-1].copy()


@lean_kernel
def _share_lengths(
    state: FlowState, borders: Indices, count_moves: Floats, lengths: Floats
) -> None:
    """Add each arc's length to ``lengths``, at the two ranks whose weights enclose its slope."""
    line, weights, _, counts = state
    time = line.time
    for cell in range(count_moves.size):
        move = count_moves[cell]
        rank_shift = int(np.floor(move - 0.5))  # An unmoved slope lies half a rank below its count.
        for k in range(borders[cell], borders[cell + 1]):
            count = counts[k]
            length = time[k + 1] - time[k]
            slope = central_slope(weights, count) + move * weight_step(weights, count)
            slope = min(max(slope, weights[0]), weights[-1])
            rank = _rank_below(weights, slope, count + rank_shift)
            spread = weights[rank + 1] - weights[rank]
            share = (slope - weights[rank]) / spread if spread > 0.0 else 0.0
            lengths[rank] += (1.0 - share) * length
            lengths[rank + 1] += share * length


@inline
def _rank_below(weights: Floats, slope: float, guess: int) -> int:
    """Find a rank such that the slope lies between its weight and the next.

    The search walks from ``guess`` for a few ranks, and then bisects.
    """
    low, high = 0, weights.size - 2
    rank = min(max(guess, low), high)
    tries = 0
    while not weights[rank] <= slope <= weights[rank + 1] and low < high:
        if slope < weights[rank]:
            high = rank = rank - 1
        else:
            low = rank = rank + 1
        tries += 1
        if tries > NEARBY_RANKS:
            rank = (low + high) >> 1
    return rank
