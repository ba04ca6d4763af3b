"""Turn a corrected potential into thresholds."""

import numpy as np

from duewindow._jit import inline, lean_kernel
from duewindow._solvers.positions.assignment.degenerate.cells import weight_step
from duewindow._solvers.positions.assignment.line import Line, central_slope
from duewindow._types import Counts, Floats, Ids, Indices

NEARBY = 4  # Ranks to try one by one, before a bisection.


def thresholds_of(
    line: Line, weights: Floats, counts: Counts, borders: Ids, offsets: Floats
) -> Floats:
    """Return the thresholds of the potential with each cell's counts moved by its offset.

    ``borders`` are the cells' indices on the line. Each arc's slope is a mix of two neighbouring
    weights, and its length is shared between their ranks. Laid end to end from the highest
    rank down, those lengths give the same potential, with its slopes put in order.
    """
    lengths = np.zeros(weights.size)
    lengths[-1] = line.time[0]
    padded = np.concatenate(([0], borders, [line.time.size - 1]), dtype=np.int64)
    _share_lengths(line.time, weights, counts, padded, np.pad(offsets, 1), lengths)
    return np.cumsum(lengths[:0:-1])[::-1].copy()


@lean_kernel
def _share_lengths(
    time: Floats,
    weights: Floats,
    counts: Counts,
    borders: Indices,
    offsets: Floats,
    lengths: Floats,
) -> None:
    for cell in range(offsets.size):
        shift = int(np.floor(offsets[cell] - 0.5))
        for k in range(borders[cell], borders[cell + 1]):
            count, length = counts[k], time[k + 1] - time[k]
            slope = central_slope(weights, count) + offsets[cell] * weight_step(weights, count)
            slope = min(max(slope, weights[0]), weights[-1])
            rank = _rank_below(weights, slope, count + shift)
            room = weights[rank + 1] - weights[rank]
            share = (slope - weights[rank]) / room if room > 0.0 else 0.0
            lengths[rank] += (1.0 - share) * length
            lengths[rank + 1] += share * length


@inline
def _rank_below(weights: Floats, slope: float, guess: int) -> int:
    """Find a rank near the guess such that the slope lies between its weight and the next."""
    low, high = 0, weights.size - 2
    rank, tries = min(max(guess, low), high), 0
    while not weights[rank] <= slope <= weights[rank + 1] and low < high:
        if slope < weights[rank]:
            high = rank = rank - 1
        else:
            low = rank = rank + 1
        tries += 1
        if tries > NEARBY:
            rank = (low + high) >> 1
    return rank
