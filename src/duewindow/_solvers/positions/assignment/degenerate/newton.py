"""One step of the augmented Lagrangian method on a set of cells, by Newton's method.

The unknown is the *rise* of the correction across each cell. A job answers it by moving its
share of shortness against its reduced cost, ``1 / penalty`` for each unit, within 0 and 1. The
answers move the mean count of each cell, and the step is done when that move equals the
cell's rise over its resistance. The difference is the gradient of a concave dual, and the
Hessian is that of a resistor network: the cells in series, bridged by every split job.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, lean_kernel, unsigned
from duewindow._solvers.positions.assignment.degenerate.cells import Cells, DegenerateCore
from duewindow._threads import in_halves
from duewindow._types import Floats

MAX_STEPS = 24
MAX_TRIALS = 8  # lengths of one step
MAX_ITERATIONS = 300  # of conjugate gradients, in one step
FORCING = 0.01  # Each linear solve aims to leave this share of the imbalance.
SETTLED = 0.04  # An imbalance of this share of the regret is not worth another step.

# The columns of ``sums``, which has a row for each bundle. The first six are over its split
# jobs: their conductance, and its moments by their lower and upper parts. The last three are
# over all its jobs: the shortness gained, alone and times each part.
SPLIT, LOW, UP, LOW_LOW, LOW_UP, UP_UP, GAIN, GAIN_LOW, GAIN_UP = range(9)


class Balance(NamedTuple):
    """A correction, and the two parts of the duality gap that the jobs' answers leave."""

    rise: Floats  # by cell
    surplus: Floats  # by cell: the jobs' mean count, less the one that the rise stands for
    imbalance: float  # the cost of that surplus
    regret: float


def balance(
    core: DegenerateCore, cells: Cells, rise: Floats, shares: Floats, penalty: Floats, enough: float
) -> Balance:
    """Improve ``rise``, and move ``shares``, until the imbalance is small or under ``enough``.

    ``penalty`` has an entry for each bundle.
    """
    start, sums = shares.copy(), np.empty((penalty.size, 9))
    pace = 1 / penalty

    def answer(rise: Floats) -> Balance:
        moved = np.zeros(rise.size)
        sums.fill(0.0)
        regret = sum(in_halves(_answer, shares.size, core, cells, rise, start, pace, shares, sums))
        _move_counts(cells, sums, moved)
        surplus = moved - rise / cells.resistance
        return Balance(rise, surplus, 0.5 * float((cells.resistance * surplus**2).sum()), regret)

    now = answer(rise)
    for _ in range(MAX_STEPS):
        goal = max(enough, now.regret * SETTLED)
        if now.imbalance <= goal:
            break
        step = np.zeros(rise.size)
        leave = max(FORCING * now.imbalance, goal / 2)
        split = np.flatnonzero(sums[:, SPLIT])  # Among fine cells, few bundles conduct.
        network = cells._replace(
            lower_cell=cells.lower_cell[split], upper_cell=cells.upper_cell[split]
        )
        solve_network(network, sums[split], now.surplus.copy(), leave, step)
        now = search_along(step, now, answer)
    return now


def search_along(step: Floats, origin: Balance, answer: Callable[[Floats], Balance]) -> Balance:
    """Take the whole step, or else close in on where the dual's slope has at least halved."""
    ascent = float((origin.surplus * step).sum())
    before, slope_before, past, slope_past = 0.0, ascent, 1.0, 0.0
    length = 1.0
    for _ in range(MAX_TRIALS):
        trial = answer(origin.rise + length * step)
        slope = float((trial.surplus * step).sum())
        if abs(slope) <= ascent / 2 or ascent <= 0 or (slope > 0 and length == 1):
            break
        if slope > 0:
            before, slope_before = length, slope
        else:
            past, slope_past = length, slope
        secant = slope_before / (slope_before - slope_past)
        length = before + (past - before) * min(max(secant, 0.2), 0.8)
    return trial


@inline
def _accumulate(rise: Floats, potential: Floats) -> None:
    total = 0.0
    for c in range(rise.size):
        potential[c] = total
        total += rise[c]


@inline
def _cover(jumps: Floats, out: Floats, a: int, b: int, whole: float, low: float, up: float) -> None:
    """Add to the cells that a bundle spans. Whole cells wait in ``jumps``, as differences."""
    jumps[a] += whole
    jumps[b] -= whole
    out[a] -= low
    out[b] += up


@inline
def _add_jumps(jumps: Floats, out: Floats) -> None:
    total = 0.0
    for c in range(out.size):
        total += jumps[c]
        out[c] += total
        jumps[c] = 0.0


@kernel
def _answer(
    core: DegenerateCore,
    cells: Cells,
    rise: Floats,
    start: Floats,
    pace: Floats,
    shares: Floats,
    sums: Floats,
    begin: int,
    end: int,
) -> float:
    """Fill in the shares and sums of a range of jobs. Return their regret."""
    reduced_costs, was_short = core.reduced_cost, core.was_short
    bundles, lower_part, upper_part = cells.bundle, cells.lower_part, cells.upper_part
    lower_cell, upper_cell = cells.lower_cell, cells.upper_cell
    potential = np.empty(rise.size)
    _accumulate(rise, potential)
    regret = 0.0
    for i in range(_next_cell(cells, begin), _next_cell(cells, end)):
        bundle, low, up = bundles[i], lower_part[i], upper_part[i]
        a, b = lower_cell[bundle], upper_cell[bundle]
        reduced = reduced_costs[i] - (potential[b] - potential[a] + up * rise[b] - low * rise[a])
        wish = start[i] - pace[bundle] * reduced
        shares[i] = share = min(max(wish, 0.0), 1.0)
        regret += share * reduced - min(reduced, 0.0)
        if share == wish:
            split = pace[bundle]
            sums[bundle, SPLIT] += split
            sums[bundle, LOW] += split * low
            sums[bundle, UP] += split * up
            sums[bundle, LOW_LOW] += split * low * low
            sums[bundle, LOW_UP] += split * low * up
            sums[bundle, UP_UP] += split * up * up
        gain = share - was_short[i]
        sums[bundle, GAIN] += gain
        sums[bundle, GAIN_LOW] += gain * low
        sums[bundle, GAIN_UP] += gain * up
    return regret


@inline
def _next_cell(cells: Cells, i: int) -> int:
    """Move on to the first job of an upper cell, so that two ranges share no bundle."""
    bundle, upper_cell = cells.bundle, cells.upper_cell
    while 0 < i < bundle.size and upper_cell[bundle[i]] == upper_cell[bundle[i - 1]]:
        i += 1
    return unsigned(i)


@kernel
def _move_counts(cells: Cells, sums: Floats, moved: Floats) -> None:
    """Add up how far the shares have moved each cell's mean count."""
    lower_cell, upper_cell, jumps = cells.lower_cell, cells.upper_cell, np.zeros(moved.size)
    for i in range(lower_cell.size):
        whole, low, up = -sums[i, GAIN], -sums[i, GAIN_LOW], -sums[i, GAIN_UP]
        _cover(jumps, moved, lower_cell[i], upper_cell[i], whole, low, up)
    _add_jumps(jumps, moved)


class Preconditioner(NamedTuple):
    """Two networks that are easy to solve, and whose answers add up to a good guess.

    In the first each end of a job is tied to the ground, which suits long jobs and fine detail.
    It is tridiagonal in the potentials at the cells' tops. In the second each job is laid
    along the cells that it spans, which suits short jobs and broad changes.
    """

    inverse_pivot: Floats
    multiplier: Floats
    laid_along: Floats  # by cell: its conductance in the second network


@kernel
def solve_network(cells: Cells, sums: Floats, residual: Floats, leave: float, step: Floats) -> int:
    """Run conjugate gradients until the imbalance is down to ``leave``. Count the iterations."""
    size, resistance = step.size, cells.resistance
    direction, image, guess = np.zeros(size), np.zeros(size), np.zeros(size)
    potential, jumps = np.zeros(size), np.zeros(size)
    networks = Preconditioner(np.zeros(size), np.zeros(size), np.zeros(size))
    _factorise(cells, sums, jumps, networks)
    last_product = np.inf
    for iteration in range(MAX_ITERATIONS):
        product = _precondition(networks, residual, guess)
        for c in range(size):
            direction[c] = guess[c] + product / last_product * direction[c]
        curvature = _multiply(cells, sums, direction, potential, jumps, image)
        if not (curvature > 0.0 and product > 0.0):
            return iteration
        length, last_product, imbalance = product / curvature, product, 0.0
        for c in range(size):
            step[c] += length * direction[c]
            residual[c] -= length * image[c]
            imbalance += 0.5 * resistance[c] * residual[c] * residual[c]
        if imbalance <= leave:
            return iteration + 1
    return MAX_ITERATIONS


@lean_kernel
def _multiply(
    cells: Cells, sums: Floats, rise: Floats, potential: Floats, jumps: Floats, out: Floats
) -> float:
    """Multiply ``rise`` by the Hessian, and return the product of the two vectors."""
    _accumulate(rise, potential)
    for c in range(rise.size):
        out[c] = rise[c] / cells.resistance[c]
    for i in range(cells.lower_cell.size):
        a, b = cells.lower_cell[i], cells.upper_cell[i]
        between, at_a, at_b = potential[b] - potential[a], rise[a], rise[b]
        whole = sums[i, SPLIT] * between + sums[i, UP] * at_b - sums[i, LOW] * at_a
        low = sums[i, LOW] * between + sums[i, LOW_UP] * at_b - sums[i, LOW_LOW] * at_a
        up = sums[i, UP] * between + sums[i, UP_UP] * at_b - sums[i, LOW_UP] * at_a
        _cover(jumps, out, a, b, whole, low, up)
    _add_jumps(jumps, out)
    product = 0.0
    for c in range(rise.size):
        product += rise[c] * out[c]
    return product


@kernel
def _factorise(cells: Cells, sums: Floats, jumps: Floats, out: Preconditioner) -> None:
    border, resistance, laid_along = cells.border, cells.resistance, out.laid_along
    size = resistance.size
    ground, across = np.zeros(size + 1), np.zeros(size)  # Conductances, by border and by cell.
    for i in range(cells.lower_cell.size):
        a, b, split = cells.lower_cell[i], cells.upper_cell[i], sums[i, SPLIT]
        low, up = sums[i, LOW], sums[i, UP]
        if a == b:
            across[a] += max(sums[i, UP_UP] - 2 * sums[i, LOW_UP] + sums[i, LOW_LOW], 0.0)
        elif split > 0.0:
            ground[a] += split - low
            ground[a + 1] += low
            ground[b] += split - up
            ground[b + 1] += up
            span = border[b] - border[a] + (up * resistance[b] - low * resistance[a]) / split
            _cover(jumps, laid_along, a, b, span * split, span * low, span * up)
    _add_jumps(jumps, laid_along)
    for c in range(size):
        laid_along[c] = across[c] + (1.0 + max(laid_along[c], 0.0)) / resistance[c]
        across[c] += 1.0 / resistance[c]
    # Eliminate from the top down, by series and parallel rules, so that nothing cancels.
    above = 0.0
    for c in range(size - 1, -1, -1):
        to_ground = above + ground[c + 1]
        out.inverse_pivot[c] = 1.0 / (across[c] + to_ground)
        out.multiplier[c] = across[c] * out.inverse_pivot[c]
        above = to_ground * out.multiplier[c]


@lean_kernel
def _precondition(networks: Preconditioner, residual: Floats, out: Floats) -> float:
    """Guess the rises that would remove ``residual``, and return the product of the two."""
    inverse_pivot, multiplier, laid_along = networks
    carried = residual_above = 0.0
    for c in range(out.size - 1, -1, -1):
        current = residual[c] - residual_above + carried
        out[c] = current * inverse_pivot[c]
        carried, residual_above = current * multiplier[c], residual[c]
    bottom = product = 0.0
    for c in range(out.size):
        top = out[c] + multiplier[c] * bottom
        out[c] = top - bottom + residual[c] / laid_along[c]
        product += out[c] * residual[c]
        bottom = top
    return product
