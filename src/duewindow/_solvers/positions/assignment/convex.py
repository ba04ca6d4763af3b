"""Convex jobs with bounds or mixed exponents: a general assignment problem for SciPy."""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.assignment.hungarian import best_order, row_blocks
from duewindow._solvers.positions.assignment.potentials import bellman_ford
from duewindow._solvers.shared.tolerances import SUM_NOISE, WARM_START_GAP
from duewindow._types import Floats, Ids, Indices

ROUNDS = 13


class Curves(NamedTuple):
    """Job ``j`` takes ``(workload / u) ** exponent``, with ``least <= u <= most``."""

    workload: Floats
    exponent: Floats
    price: Floats
    least: Floats
    most: Floats


def convex_matrix(curves: Curves, weights: Floats) -> Floats:
    """Build the cost of each job at each weight, given its best resource there."""
    n = weights.size
    matrix = np.empty((n, n))
    for rows in row_blocks(n):
        _fill(Curves(*(column[rows] for column in curves)), weights, matrix[rows])
    return matrix


def solve_convex(curves: Curves, weights: Floats) -> tuple[Ids, Floats, float]:
    """Return the best order, the potential of each rank, and the bound that they prove."""
    n = weights.size
    matrix = convex_matrix(curves, weights)
    potentials = _warm_start(matrix, weights)
    own = np.empty(n)
    for rows in row_blocks(n):
        _reduce(matrix[rows], potentials, own[rows])
    order = best_order(matrix)
    shift = bellman_ford(matrix, order, SUM_NOISE * (np.abs(own).max() + np.abs(potentials)))
    least = _favourites(matrix, shift)[1]
    return (
        order,
        potentials + shift,
        float((own + least + (potentials + shift)[np.argsort(order)]).sum()),
    )


def _favourites(matrix: Floats, potentials: Floats) -> tuple[Indices, Floats]:
    n = potentials.size
    rank, value = np.empty(n, np.int64), np.empty(n)
    for rows in row_blocks(n):
        _row_minima(matrix[rows], potentials, rank[rows], value[rows])
    return rank, value


def _warm_start(matrix: Floats, weights: Floats) -> Floats:
    """Return the best potentials, by dual value, that two guesses find in turn.

    One exchanges neighbours until none gain, which is exact when jobs' times keep their
    order as the weight grows. The other averages over the times that jobs ask for, which
    suits jobs held at their bounds.
    """
    n, steps = weights.size, np.diff(weights)
    rising = np.flatnonzero(steps > 0)
    best, value = np.zeros(n), -np.inf
    if rising.size == 0:
        return best
    average, rank, jobs = best, np.full(n, n // 2), np.arange(n)
    for turn in range(ROUNDS):
        at = rising[np.minimum(np.searchsorted(rising, rank), rising.size - 1)]
        time = (matrix[jobs, at + 1] - matrix[jobs, at]) / steps[at]  # The slope of its cost.
        order = np.argsort(-time, kind="stable")
        time = time[order]
        target = _accumulate(steps * 0.5 * (time[:-1] + time[1:]))
        average = average + 2 / (turn + 2) * (target - average)
        guesses = [average]
        if turn % 4 == 0:
            guesses.insert(0, _exchanged_potentials(matrix, order))
        for guess in guesses:
            rank, least = _favourites(matrix, guess)
            if (dual := guess.sum() + least.sum()) > value:
                best, value = guess, dual
        cost = matrix[order, jobs].sum()
        if cost - value <= WARM_START_GAP * cost:
            break
    return best


def _accumulate(rises: Floats) -> Floats:
    return np.append(0.0, np.cumsum(rises))


def _exchanged_potentials(matrix: Floats, order: Indices) -> Floats:
    """Improve ``order`` in place, and make each pair of neighbours equally content."""
    ranks = np.arange(order.size - 1)
    for _ in range(order.size):
        if not _exchange(matrix, order):
            break
    both = np.stack((order[:-1], order[1:]))
    return _accumulate((matrix[both, ranks + 1] - matrix[both, ranks]).mean(axis=0))


@kernel
def _fill(curves: Curves, weights: Floats, out: Floats) -> None:
    powers, raised = np.empty(weights.size), 0.0
    for j in range(len(out)):
        work, kappa, price = curves.workload[j], curves.exponent[j], curves.price[j]
        least, most, row = curves.least[j], curves.most[j], out[j]
        if kappa != raised:
            raised = kappa
            for r in range(weights.size):
                powers[r] = weights[r] ** (1.0 / (kappa + 1.0))
        scale = work * (kappa / (price * work)) ** (1.0 / (kappa + 1.0))
        longest, shortest = (work / least) ** kappa, (work / most) ** kappa
        for r in range(weights.size):
            resource = scale * powers[r]
            if price == 0.0 or resource > most:
                row[r] = weights[r] * shortest + price * most
            elif resource < least:
                row[r] = weights[r] * longest + price * least
            else:
                row[r] = price * resource * (1.0 + 1.0 / kappa)


@kernel
def _exchange(matrix: Floats, order: Indices) -> bool:
    """Sweep up the ranks and down again, swapping neighbours that gain by it."""
    changed, last = False, order.size - 1
    for step in range(2 * last):
        r = step if step < last else 2 * last - 1 - step
        a, b = order[r], order[r + 1]
        if matrix[a, r + 1] + matrix[b, r] < (1.0 - SUM_NOISE) * (matrix[a, r] + matrix[b, r + 1]):
            order[r], order[r + 1], changed = b, a, True
    return changed


@kernel
def _row_minima(matrix: Floats, potentials: Floats, rank: Indices, value: Floats) -> None:
    for j in range(len(matrix)):
        row, best, least = matrix[j], 0, np.inf
        for r in range(potentials.size):
            if row[r] - potentials[r] < least:
                best, least = r, row[r] - potentials[r]
        rank[j], value[j] = best, least


@kernel
def _reduce(matrix: Floats, potentials: Floats, own: Floats) -> None:
    for j in range(len(matrix)):
        row, least = matrix[j], np.inf
        for r in range(potentials.size):
            least = min(least, row[r] - potentials[r])
        for r in range(potentials.size):
            reduced = row[r] - potentials[r] - least
            row[r] = reduced if reduced > SUM_NOISE * (row[r] + abs(potentials[r])) else 0.0
        own[j] = least
