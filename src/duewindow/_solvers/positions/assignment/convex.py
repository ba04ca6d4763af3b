"""Assign convex jobs with bounds or mixed exponents, as a general assignment problem for SciPy.

With u units of resource, a job takes the time (workload / u)^κ, and pays price · u. A unit of its
time costs the weight w of its *rank*, and the weights ascend. The sum is convex in u, and least at

    u = (κ · w · workload^κ / price)^(1 / (κ + 1)),  clipped to the job's bounds.

That gives the cost of every job at every rank: a matrix with jobs as rows. SciPy is slow on it as
it stands, so a guess at the dual solution, a *potential* for each rank, is subtracted from the
columns, and then each row's least entry from the row. That changes all assignments' costs alike,
so only speed depends on the guess. Bellman-Ford then corrects the potentials v to exact ones.

Whatever v is, Σ_r v[r] + Σ_j min_r (cost[j, r] − v[r]) is a lower bound: the *dual value*.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.assignment.hungarian import best_order, row_blocks
from duewindow._solvers.positions.assignment.potentials import bellman_ford
from duewindow._solvers.positions.assignment.tuning import CONVEX_ROUNDS, EXCHANGE_EVERY
from duewindow._solvers.shared.tolerances import SUM_NOISE, WARM_START_GAP
from duewindow._types import Floats, Ids, Indices

NO_EXPONENT = 0.0  # Every job's exponent is above this.


class Curves(NamedTuple):
    """By job: it takes ``(workload / u) ** exponent``, with ``least <= u <= most``."""

    workload: Floats
    exponent: Floats
    price: Floats  # of a unit of resource
    least: Floats
    most: Floats


def convex_matrix(curves: Curves, weights: Floats) -> Floats:
    """Build the cost of each job at each weight, given its best resource there."""
    n = weights.size
    matrix = np.empty((n, n))
    for rows in row_blocks(n):
        _fill_costs(Curves(*(column[rows] for column in curves)), weights, matrix[rows])
    return matrix


def solve_convex(curves: Curves, weights: Floats) -> tuple[Ids, Floats, float]:
    """Return the job of each rank, the potential of each rank, and the bound that they prove."""
    n = weights.size
    matrix = convex_matrix(curves, weights)
    guess = _guess_potentials(matrix, weights)
    row_potentials = np.empty(n)
    for rows in row_blocks(n):
        _reduce(matrix[rows], guess, row_potentials[rows])
    order = best_order(matrix)

    noise = SUM_NOISE * (np.abs(row_potentials).max() + np.abs(guess))
    correction = bellman_ford(matrix, order, noise)
    _, row_corrections = _cheapest_ranks(matrix, correction)
    potentials = guess + correction
    # Each job is summed with the potential of its own rank first, so that nothing large cancels.
    rank_of = np.argsort(order)
    bound = float((row_potentials + row_corrections + potentials[rank_of]).sum())
    return order, potentials, bound


def _cheapest_ranks(matrix: Floats, potentials: Floats) -> tuple[Indices, Floats]:
    """Return each job's cheapest rank after the potentials are subtracted, and its cost there."""
    n = potentials.size
    rank = np.empty(n, np.int64)
    value = np.empty(n)
    for rows in row_blocks(n):
        _row_minima(matrix[rows], potentials, rank[rows], value[rows])
    return rank, value


def _guess_potentials(matrix: Floats, weights: Floats) -> Floats:
    """Return the best potentials, by dual value, that two heuristics find in turn.

    Each round takes every job's time at the rank that it last preferred, and puts the longest job
    first. One heuristic then exchanges neighbours until none gain, which is exact when the jobs'
    times keep their order as the weight grows. The other makes each two ranks equally good at the
    mean of their jobs' times, and averages over the rounds. That suits jobs held at their bounds.
    """
    n = weights.size
    steps = np.diff(weights)
    rising = np.flatnonzero(steps > 0)
    best = np.zeros(n)
    best_value = -np.inf
    if rising.size == 0:  # With equal weights, all ranks have the same potential.
        return best
    jobs = ranks = np.arange(n)
    average = np.zeros(n)
    preferred = np.full(n, n // 2)
    for turn in range(CONVEX_ROUNDS):
        # A job's time is the slope of its cost by the weight, taken where the weights next rise.
        at = rising[np.minimum(np.searchsorted(rising, preferred), rising.size - 1)]
        time = (matrix[jobs, at + 1] - matrix[jobs, at]) / steps[at]
        order = np.argsort(-time, kind="stable")
        time = time[order]
        target = _potentials_from(steps * 0.5 * (time[:-1] + time[1:]))
        average = average + 2 / (turn + 2) * (target - average)  # Later rounds count for more.
        if turn % EXCHANGE_EVERY == 0:
            guesses = [_exchanged_potentials(matrix, order), average]
        else:
            guesses = [average]
        for guess in guesses:  # The average comes last, so the next round responds to it.
            preferred, least = _cheapest_ranks(matrix, guess)
            dual_value = guess.sum() + least.sum()
            if dual_value > best_value:
                best, best_value = guess, dual_value
        cost = matrix[order, ranks].sum()
        if cost - best_value <= WARM_START_GAP * cost:
            break
    return best


def _potentials_from(rises: Floats) -> Floats:
    """Return potentials that start at 0, and rise by these amounts from rank to rank."""
    return np.append(0.0, np.cumsum(rises))


def _exchanged_potentials(matrix: Floats, order: Indices) -> Floats:
    """Improve ``order`` in place by exchanges of neighbours, and return potentials that suit it.

    From each rank to the next, they rise by the mean of what the two jobs there would pay more.
    """
    for _ in range(order.size):
        if not _exchange(matrix, order):
            break
    ranks = np.arange(order.size - 1)
    neighbours = np.stack((order[:-1], order[1:]))
    extra_costs = matrix[neighbours, ranks + 1] - matrix[neighbours, ranks]
    return _potentials_from(extra_costs.mean(axis=0))


@kernel
def _fill_costs(curves: Curves, weights: Floats, out: Floats) -> None:
    """Write into ``out`` each job's least cost at each weight.

    The best resource is a factor of the job's times a power of the weight. Powers are slow, so
    those of the weights are kept for as long as the jobs' exponent stays the same.
    """
    powers = np.empty(weights.size)
    powers_exponent = NO_EXPONENT
    for job in range(len(out)):
        workload, kappa, price = curves.workload[job], curves.exponent[job], curves.price[job]
        least, most = curves.least[job], curves.most[job]
        row = out[job]
        if kappa != powers_exponent:
            powers_exponent = kappa
            for r in range(weights.size):
                powers[r] = weights[r] ** (1.0 / (kappa + 1.0))
        factor = workload * (kappa / (price * workload)) ** (1.0 / (kappa + 1.0))
        longest, shortest = (workload / least) ** kappa, (workload / most) ** kappa
        for r in range(weights.size):
            resource = factor * powers[r]
            if price == 0.0 or resource > most:
                row[r] = weights[r] * shortest + price * most
            elif resource < least:
                row[r] = weights[r] * longest + price * least
            else:  # At the unclipped optimum, the time costs 1/κ of what the resource does.
                row[r] = price * resource * (1.0 + 1.0 / kappa)


@kernel
def _exchange(matrix: Floats, order: Indices) -> bool:
    """Sweep up the ranks and down again, swapping neighbours that gain. Tell whether any did."""
    changed = False
    pairs = order.size - 1
    for step in range(2 * pairs):
        r = step if step < pairs else 2 * pairs - 1 - step
        first, second = order[r], order[r + 1]
        as_they_are = matrix[first, r] + matrix[second, r + 1]
        if_swapped = matrix[first, r + 1] + matrix[second, r]
        if if_swapped < (1.0 - SUM_NOISE) * as_they_are:
            order[r], order[r + 1] = second, first
            changed = True
    return changed


@kernel
def _row_minima(matrix: Floats, potentials: Floats, rank: Indices, value: Floats) -> None:
    """Fill in, for each row less the potentials, the ``rank`` and ``value`` of its least entry."""
    for job in range(len(matrix)):
        row = matrix[job]
        best, least = 0, np.inf
        for r in range(potentials.size):
            if row[r] - potentials[r] < least:
                best, least = r, row[r] - potentials[r]
        rank[job], value[job] = best, least


@kernel
def _reduce(matrix: Floats, potentials: Floats, row_potentials: Floats) -> None:
    """Subtract the potentials from each row in place, and then its least entry, which is stored.

    Entries within rounding error of 0 are made 0, since noise among ties slows SciPy down.
    """
    for job in range(len(matrix)):
        row = matrix[job]
        least = np.inf
        for r in range(potentials.size):
            least = min(least, row[r] - potentials[r])
        for r in range(potentials.size):
            reduced = row[r] - potentials[r] - least
            row[r] = reduced if reduced > SUM_NOISE * (row[r] + abs(potentials[r])) else 0.0
        row_potentials[job] = least
