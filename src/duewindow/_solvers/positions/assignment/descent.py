"""The line flow's first heuristic: coordinate descent, with prices kept on a coarse grid.

Each job is *long*, or *short* for a fee, and to *flip* it is to change that. Its two times are its
*ends*, and all ends lie sorted on a line. The *count* x(t) is the number of jobs longer than t, and
the cost is ∫ F(x(t)) dt plus the fees, where F(x) is the sum of the x least weights.

A flip changes the count by one between the job's ends. So a short job that becomes long saves its
fee, and pays ∫ weights[x(t)] dt between its ends. A long job that becomes short pays its fee, and
saves ∫ weights[x(t) − 1] dt. These integrals, taken from the bottom of the line, are the two
*potentials*. They are kept only at the borders of some cells, and interpolated between them.

A *sweep* offers every job a flip. The potentials are updated after each small batch of flips, so
later jobs see what earlier ones did, and tied jobs do not all flip at once. With a fresh order in
every sweep, the error of the counts falls by a steady factor, however many jobs are near
break-even. Jobs that would not flip even if the counts moved by that error leave the pool.

Only speed depends on this file: the repair step that follows is exact from any start.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, unsigned
from duewindow._solvers.positions.assignment.halves import close_gap
from duewindow._solvers.positions.assignment.line import FlowState, Line, regret_of
from duewindow._solvers.positions.assignment.tuning import (
    BATCH_DECAY,
    BATCHES_PER_RADIUS,
    BATCHES_PER_SWEEP,
    FEW_FLIPS,
    LEAST_BATCH,
    MAX_CELLS,
    MAX_SWEEPS,
    MOST_RADIUS_FALL,
    SAMPLE_ABOVE,
    SPARE_BATCHES,
    SPARE_RANKS,
    STALLED,
    SWEEP_BLOCKS,
)
from duewindow._solvers.shared.tolerances import FLIP_MARGIN, TINY
from duewindow._solvers.shared.visiting import stride
from duewindow._threads import in_halves, is_large, side_by_side
from duewindow._types import Counts, Flags, Floats, Ids, Indices

SCRATCH_ROWS = 4  # one for each column of the pool

# The columns of ``Grid.potential``. A long job's flip is priced at the least slope and a short
# job's at the greatest, so a job's entry in ``short`` is the index of its column.
LEAST_SLOPE, GREATEST_SLOPE = 0, 1


class Grid(NamedTuple):
    """Cells of the line. The *coordinate* of a time is its cell's number plus a fraction."""

    width: Floats  # by cell: its length in time
    counts: Floats  # by cell: its mean count
    pending: Floats  # by cell: the change of count not yet priced, less that of the cell below
    potential: Floats  # by border, and by LEAST_SLOPE or GREATEST_SLOPE


class WeightSample(NamedTuple):
    """The weights of evenly spaced ranks. Pricing from all of them would miss the cache."""

    weights: Floats
    entries_per_rank: float


class Pool(NamedTuple):
    """The jobs that may still flip. Only the first ``active`` entries of each column are in use."""

    job: Ids
    lower: Floats  # the coordinate of the shortest time
    upper: Floats  # the coordinate of the longest time
    fee: Floats


class Sweep(NamedTuple):
    """How one sweep visits the pool, which is cut into ``SWEEP_BLOCKS`` blocks."""

    step: int  # from one block to the next, modulo their number
    batch: float  # the flips between two updates of the potentials
    batch_decay: float = 1.0  # The batch is multiplied by this at each update.
    side: int = 0  # This call takes the turns side, side + sides, and so on.
    sides: int = 1  # the number of calls that share the sweep


def descend(state: FlowState, radius: float, scratch: Floats) -> None:
    """Improve the choices in ``state.short``, whose counts may be ``radius`` ranks from optimal.

    ``state.counts`` must be up to date, and is left as it was. ``scratch`` has ``SCRATCH_ROWS``
    rows of one number for each job.
    """
    short = state.short
    all_weights = WeightSample(state.weights, 1.0)
    grid, pool, active = _lay_out(state, scratch)
    flips = 0
    for turn in range(MAX_SWEEPS):
        counts_before = grid.counts.copy()
        last_flips = flips
        batch = 1 + int(max(radius / BATCHES_PER_RADIUS, last_flips / BATCHES_PER_SWEEP))
        sweep = Sweep(stride(turn, SWEEP_BLOCKS), float(batch))
        run = partial(_sweep, pool, active, _sample(state.weights, batch), short)
        flips = _sweep_by_halves(run, active, grid, sweep) if is_large(active) else run(grid, sweep)
        if flips < FEW_FLIPS:
            return
        if turn > 1 and flips > STALLED * last_flips:
            # Tied jobs flip to and fro in whole batches. Ever smaller batches settle them.
            damped = Sweep(stride(0, SWEEP_BLOCKS), 2.0 * batch, BATCH_DECAY)
            _sweep(pool, active, all_weights, short, grid, damped)
            return

        # The counts are taken to be no further off than this sweep has moved them.
        moved = float(np.abs(grid.counts - counts_before)[grid.width > 0].max())
        radius = max(moved, radius / MOST_RADIUS_FALL) + SPARE_BATCHES * batch
        _update_potentials(grid, all_weights, radius + SPARE_RANKS)
        stops = in_halves(_drop_settled_jobs, active, grid.potential, pool, short)
        active = close_gap(pool, stops, active)


def _lay_out(state: FlowState, scratch: Floats) -> tuple[Grid, Pool, int]:
    """Cut the line into cells of equally many ends. Return the grid, the pool and its size.

    There are at most √n cells. Each holds a power of two of ends, so a shift finds an end's cell.
    """
    line = state.line
    n = state.short.size
    cell_bits = (2 * n // min(MAX_CELLS, int(n**0.5))).bit_length()
    borders = np.append(np.arange(0, 2 * n, 1 << cell_bits), 2 * n - 1)
    cells = borders.size + 1  # Empty cells at the top give the last border a coordinate.
    grid = Grid(
        width=np.zeros(cells),
        counts=np.zeros(cells),
        pending=np.zeros(cells + 1),
        potential=np.zeros((cells + 1, 2)),
    )
    pool = Pool(job=scratch[0].view(np.uint32), lower=scratch[1], upper=scratch[2], fee=scratch[3])
    fill_pool = partial(_fill_pool, line, line.time[borders], cell_bits, pool)
    fill_grid = partial(_fill_grid, line.time, state.counts, borders, grid)
    active, _ = side_by_side(n, fill_pool, fill_grid)
    return grid, pool, active


def _sample(weights: Floats, batch: int) -> WeightSample:
    """Thin out the weights as far as batches of this many flips allow."""
    ranks_apart = batch // 2 if batch > SAMPLE_ABOVE else 1
    return WeightSample(np.ascontiguousarray(weights[::ranks_apart]), 1 / ranks_apart)


def _sweep_by_halves(
    run: Callable[[Grid, Sweep], int], active: int, grid: Grid, sweep: Sweep
) -> int:
    """Share a sweep between two threads, each with a copy of the grid. Return the flips.

    Each takes every other block, and expects the other to flip alike, so it counts each of its
    flips twice. The mean of the two grids then counts every flip once.
    """
    twin = Grid(*(column.copy() for column in grid))
    first = partial(run, grid, sweep._replace(side=0, sides=2))
    second = partial(run, twin, sweep._replace(side=1, sides=2))
    flips = side_by_side(active, first, second)
    grid.counts[:] = (grid.counts + twin.counts) / 2
    return sum(flips)


@kernel
def _fill_grid(time: Floats, counts: Counts, borders: Indices, grid: Grid) -> None:
    """Fill in each cell's width and mean count. ``borders`` are indices into the sorted times."""
    for cell in range(borders.size - 1):
        area = 0.0
        for k in range(unsigned(borders[cell]), unsigned(borders[cell + 1])):
            area += (time[k + 1] - time[k]) * counts[k]
        grid.width[cell] = time[borders[cell + 1]] - time[borders[cell]]
        grid.counts[cell] = area / grid.width[cell] if grid.width[cell] > 0.0 else 0.0


@kernel
def _fill_pool(line: Line, border_time: Floats, cell_bits: int, pool: Pool) -> int:
    """Put every job that has two different times into the pool, and return their number.

    Each cell holds ``2 ** cell_bits`` sorted ends, and begins at its ``border_time``.
    """
    ends, node, fees = line.ends, line.node, line.cost
    job, lower, upper, fee = pool
    inverse_width = np.empty(border_time.size - 1)
    for cell in range(inverse_width.size):
        inverse_width[cell] = 1.0 / max(border_time[cell + 1] - border_time[cell], TINY)
    active = 0
    for j in range(fees.size):
        low_cell = node[2 * j] >> cell_bits
        up_cell = node[2 * j + 1] >> cell_bits
        job[active] = j
        fee[active] = fees[j]
        lower[active] = low_cell + (ends[2 * j] - border_time[low_cell]) * inverse_width[low_cell]
        upper[active] = up_cell + (ends[2 * j + 1] - border_time[up_cell]) * inverse_width[up_cell]
        # Branch-free on purpose: every job is written, and one without a choice is overwritten.
        has_choice = ends[2 * j] < ends[2 * j + 1]
        active += has_choice
    return active


@inline
def _interpolate_weight(weights: Floats, index: float) -> float:
    """Return the weight at a fractional index, or the nearest one if that is out of range."""
    index = min(max(index, 0.0), weights.size - 1.0)
    below = unsigned(index)
    above = unsigned(min(below + 1, weights.size - 1))
    return float(weights[below] + (index - below) * (weights[above] - weights[below]))


@kernel
def _update_potentials(grid: Grid, sample: WeightSample, radius: float) -> None:
    """Apply the pending flips to the counts, and integrate both potentials anew.

    A ``radius`` above 0 gives the least and the greatest slope of any count within so many ranks.
    """
    width, counts, pending, potential = grid
    weights, per_rank = sample
    change = least = greatest = 0.0
    for cell in range(width.size):
        change += pending[cell]
        pending[cell] = 0.0
        counts[cell] += change
        count = counts[cell]
        least += width[cell] * _interpolate_weight(weights, (count - 1.0 - radius) * per_rank)
        greatest += width[cell] * _interpolate_weight(weights, (count + radius) * per_rank)
        potential[cell + 1, LEAST_SLOPE] = least
        potential[cell + 1, GREATEST_SLOPE] = greatest


@inline
def _potential_at(potential: Floats, column: int, coordinate: float) -> float:
    """Interpolate one of the two potentials between the borders of a cell."""
    cell = unsigned(coordinate)
    bottom = potential[cell, column]
    return float(bottom + (coordinate - cell) * (potential[cell + 1, column] - bottom))


@inline
def _add_to_counts_above(pending: Floats, coordinate: float, change: float) -> None:
    """Note a change of all counts above a point. Its own cell's mean changes only in part."""
    cell = unsigned(coordinate)
    pending[cell] += change * (cell + 1 - coordinate)
    pending[cell + 1] += change * (coordinate - cell)


@kernel
def _sweep(
    pool: Pool, active: int, sample: WeightSample, short: Flags, grid: Grid, sweep: Sweep
) -> int:
    """Flip each of the pool's first ``active`` jobs that gains by it. Return the number of flips.

    This changes ``short`` and the grid. It ends early if a decaying batch has run out.
    """
    job, lower, upper, fee = pool
    potential, pending = grid.potential, grid.pending
    step, batch, batch_decay, side, sides = sweep
    _update_potentials(grid, sample, 0.0)
    flips = unpriced = 0
    for turn in range(side, SWEEP_BLOCKS, sides):
        block = turn * step % SWEEP_BLOCKS
        begin = unsigned(block * active // SWEEP_BLOCKS)
        stop = unsigned((block + 1) * active // SWEEP_BLOCKS)
        for i in range(begin, stop):
            is_short = short[job[i]]
            at_upper = _potential_at(potential, is_short, upper[i])
            reduced_cost = fee[i] - at_upper + _potential_at(potential, is_short, lower[i])
            if regret_of(reduced_cost, is_short) > FLIP_MARGIN * abs(at_upper):
                short[job[i]] = 1 - is_short
                # A job that becomes long raises the counts between its ends.
                change = float(sides if is_short else -sides)
                _add_to_counts_above(pending, lower[i], change)
                _add_to_counts_above(pending, upper[i], -change)
                flips += 1
                unpriced += sides
                if unpriced >= batch:
                    _update_potentials(grid, sample, 0.0)
                    unpriced = 0
                    batch *= batch_decay
                    if batch < LEAST_BATCH:
                        return flips
    _update_potentials(grid, sample, 0.0)
    return flips


@kernel
def _drop_settled_jobs(potential: Floats, pool: Pool, short: Flags, begin: int, stop: int) -> int:
    """Keep those jobs of a range that could still flip, and return where the kept ones stop.

    ``potential`` holds the extremes within some radius. Each job is priced at the extreme that
    favours its flip, which is the opposite column to the one that a sweep reads.
    """
    job, lower, upper, fee = pool
    kept = begin
    for i in range(unsigned(begin), unsigned(stop)):
        is_short = short[job[i]]
        column = 1 - is_short
        at_upper = _potential_at(potential, column, upper[i])
        rise = at_upper - _potential_at(potential, column, lower[i])
        could_flip = regret_of(fee[i] - rise, is_short) > 0.0
        # Branch-free on purpose: every job is copied, and a settled one is overwritten.
        job[kept], lower[kept], upper[kept], fee[kept] = job[i], lower[i], upper[i], fee[i]
        kept += could_flip
    return kept
