"""The first warm start: jobs take turns to flip against prices kept on a coarse grid.

Each flip moves the prices before later jobs answer, so tied jobs never overshoot. In a
fresh order every pass, the error falls by a steady factor however many jobs sit near
break-even, and jobs that the remaining movement cannot tempt drop out. Only speed depends
on this file: the repair step is exact from any start.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, unsigned
from duewindow._solvers.positions.assignment.line import Line, regret_of
from duewindow._solvers.shared.tolerances import FLIP_MARGIN, TINY
from duewindow._solvers.shared.visiting import stride
from duewindow._threads import in_halves, is_large, side_by_side
from duewindow._types import Counts, Flags, Floats, Ids, Indices

MAX_CELLS = 1024
MAX_PASSES = 60
BLOCKS = 4096
COOLING, COLD = 0.75, 0.1  # A last sweep shrinks its batch by this factor, down to this size.


class Grid(NamedTuple):
    """Cells of the line. A place on it is a cell number plus a fraction."""

    width: Floats
    counts: Floats  # the mean count in each cell
    pending: Floats  # differences of the counts not yet priced
    # [border, is_short]: the potential at the least slope, which a long job saves by a flip,
    # and at the greatest, which a short job pays
    potential: Floats


class Weights(NamedTuple):
    """The weights of evenly spaced ranks. Pricing from all of them would miss the cache."""

    sample: Floats
    per_rank: float  # entries of the sample


class Pool(NamedTuple):
    """The jobs still in play."""

    job: Ids
    low: Floats  # the place of the shortest time
    high: Floats
    cost: Floats


def descend(
    line: Line, weights: Floats, short: Flags, count: Counts, radius: float, room: Floats
) -> None:
    """Improve choices whose counts may be ``radius`` off, on cells of equally many ends.

    ``room`` has four rows of one number for each job.
    """
    n = short.size
    shift = (2 * n // min(MAX_CELLS, int(n**0.5))).bit_length()
    borders = np.append(np.arange(0, 2 * n, 1 << shift), 2 * n - 1)
    cells = borders.size + 1  # Empty cells at the top give the last border a place.
    grid = Grid(np.zeros(cells), np.zeros(cells), np.zeros(cells + 1), np.zeros((cells + 1, 2)))
    pool = Pool(job=room[0].view(np.uint32), low=room[1], high=room[2], cost=room[3])
    place = partial(_place_all, line, line.time[borders], shift, pool)
    live, _ = side_by_side(n, place, partial(_average, line.time, count, borders, grid))
    flips = 0
    for turn in range(MAX_PASSES):
        before, earlier = grid.counts.copy(), flips
        batch = 1 + int(max(radius / 64, flips / 2048))
        apart = batch // 2 if batch > 64 else 1
        sampled = Weights(np.ascontiguousarray(weights[::apart]), 1 / apart)
        sweep = partial(_sweep, pool, live, sampled, short, float(batch), stride(turn, BLOCKS))
        flips = _sweep_by_halves(sweep, live, grid) if is_large(live) else sweep(grid, 0, 1, 1.0)
        if flips < 4:
            return
        if turn > 1 and flips > 0.7 * earlier:  # Tied jobs flip to and fro in batches.
            exact = Weights(weights, 1.0)
            _sweep(pool, live, exact, short, 2.0 * batch, stride(0, BLOCKS), grid, 0, 1, COOLING)
            return
        moved = float(np.abs(grid.counts - before)[grid.width > 0].max())
        radius = max(moved, radius / 16) + 2 * batch
        _reprice(grid, Weights(weights, 1.0), radius + 2)
        middle = live // 2
        live, *second = in_halves(_shrink, live, grid.potential, pool, short)
        for stop in second:  # The second half's jobs begin in the middle.
            for column in pool:
                column[live : live + stop - middle] = column[middle:stop]
            live += stop - middle


def _sweep_by_halves(sweep: Callable[[Grid, int, int, float], int], live: int, grid: Grid) -> int:
    """Give every other block to a copy of the grid. Each side expects the other to flip alike."""
    twin = Grid(*(column.copy() for column in grid))
    flips = side_by_side(live, partial(sweep, grid, 0, 2, 1.0), partial(sweep, twin, 1, 2, 1.0))
    grid.counts[:] = (grid.counts + twin.counts) / 2
    return sum(flips)


@kernel
def _average(time: Floats, count: Counts, borders: Indices, grid: Grid) -> None:
    for c in range(borders.size - 1):
        area = 0.0
        for k in range(unsigned(borders[c]), unsigned(borders[c + 1])):
            area += (time[k + 1] - time[k]) * count[k]
        grid.width[c] = time[borders[c + 1]] - time[borders[c]]
        grid.counts[c] = area / grid.width[c] if grid.width[c] > 0.0 else 0.0


@kernel
def _place_all(line: Line, border: Floats, shift: int, pool: Pool) -> int:
    """Put every job that has a choice into the pool, and return their number."""
    ends, node, costs = line.ends, line.node, line.cost
    job, low, high, cost = pool
    scale = np.empty(border.size - 1)
    for c in range(scale.size):
        scale[c] = 1.0 / max(border[c + 1] - border[c], TINY)
    live = 0
    for j in range(costs.size):
        a, b = node[2 * j] >> shift, node[2 * j + 1] >> shift
        job[live], cost[live] = j, costs[j]
        low[live] = a + (ends[2 * j] - border[a]) * scale[a]
        high[live] = b + (ends[2 * j + 1] - border[b]) * scale[b]
        live += ends[2 * j] < ends[2 * j + 1]
    return live


@inline
def _weight(sample: Floats, place: float) -> float:
    place = min(max(place, 0.0), sample.size - 1.0)
    below = unsigned(place)
    above = unsigned(min(below + 1, sample.size - 1))
    return float(sample[below] + (place - below) * (sample[above] - sample[below]))


@kernel
def _reprice(grid: Grid, weights: Weights, radius: float) -> None:
    """Apply pending flips, and price the cells ``radius`` ranks below and above."""
    width, count, pending, potential = grid
    sample, per_rank = weights
    change = lower = upper = 0.0
    for c in range(width.size):
        change += pending[c]
        pending[c] = 0.0
        count[c] += change
        lower += width[c] * _weight(sample, (count[c] - 1.0 - radius) * per_rank)
        upper += width[c] * _weight(sample, (count[c] + radius) * per_rank)
        potential[c + 1, 0], potential[c + 1, 1] = lower, upper


@inline
def _interpolate(potential: Floats, is_short: int, place: float) -> float:
    c = unsigned(place)
    return float(
        potential[c, is_short] + (place - c) * (potential[c + 1, is_short] - potential[c, is_short])
    )


@inline
def _shift_counts(pending: Floats, place: float, change: float) -> None:
    c = unsigned(place)
    pending[c] += change * (c + 1 - place)
    pending[c + 1] += change * (place - c)


@kernel
def _sweep(
    pool: Pool,
    live: int,
    weights: Weights,
    short: Flags,
    batch: float,
    step: int,
    grid: Grid,
    side: int,
    sides: int,
    cooling: float,
) -> int:
    """Offer each job a flip, repricing after every ``batch`` flips. Return their number."""
    job, low, high, cost = pool
    potential, pending = grid.potential, grid.pending
    _reprice(grid, weights, 0.0)
    flips = unpriced = 0
    for turn in range(side, BLOCKS, sides):
        block = turn * step % BLOCKS
        for i in range(unsigned(block * live // BLOCKS), unsigned((block + 1) * live // BLOCKS)):
            is_short = short[job[i]]
            top = _interpolate(potential, is_short, high[i])
            reduced_cost = cost[i] - top + _interpolate(potential, is_short, low[i])
            if regret_of(reduced_cost, is_short) > FLIP_MARGIN * abs(top):
                change = sides * (2.0 * is_short - 1.0)
                short[job[i]] = 1 - is_short
                _shift_counts(pending, low[i], change)
                _shift_counts(pending, high[i], -change)
                flips += 1
                unpriced += sides
                if unpriced >= batch:
                    _reprice(grid, weights, 0.0)
                    unpriced, batch = 0, batch * cooling
                    if batch < COLD:
                        return flips
    _reprice(grid, weights, 0.0)
    return flips


@kernel
def _shrink(potential: Floats, pool: Pool, short: Flags, begin: int, end: int) -> int:
    """Keep the jobs that would flip if the counts moved against them by the priced radius."""
    job, low, high, cost = pool
    kept = begin
    for i in range(unsigned(begin), unsigned(end)):
        is_short = short[job[i]]
        rise = _interpolate(potential, 1 - is_short, high[i]) - _interpolate(
            potential, 1 - is_short, low[i]
        )
        tempted = regret_of(cost[i] - rise, is_short) > 0.0
        job[kept], low[kept], high[kept], cost[kept] = job[i], low[i], high[i], cost[i]
        kept += tempted
    return kept
