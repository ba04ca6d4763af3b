"""Position weights: what one unit of time in each position adds to the cost.

Position ``i`` (from 0) can be early, in the window or tardy. Each case gives a weight that
is linear in ``i``, and the least of the three applies. A given window start and a fixed
size are not enforced here but priced, by Lagrange multipliers. For any multipliers in
:func:`multiplier_limits`, the best assignment less the Lagrangian's constant is a bound.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel
from duewindow._solvers.positions.shared_prices import SharedPrices
from duewindow._types import Floats, Ids, Indices


class Multipliers(NamedTuple):
    """The prices of a given start and of a fixed size. Both are 0 where nothing binds."""

    start: float = 0.0
    size: float = 0.0


class Lines(NamedTuple):
    """The three weights, as sums of non-negative terms so that nothing cancels.

    ``rise`` is paid for each job before the position, and ``fall`` for each job after it.
    """

    early: float
    early_rise: float
    early_fall: float
    window: float
    window_fall: float
    tardy: float
    tardy_fall: float


def multiplier_limits(shared: SharedPrices) -> Multipliers:
    """Return the largest useful multipliers; 0 for a constraint that is not there."""
    all_tardy = shared.tardiness * shared.n
    start = shift_price(shared) + min(_size_price(shared, all_tardy), all_tardy)
    return Multipliers(start if shared.start else 0.0, all_tardy if shared.size else 0.0)


def constant_term(shared: SharedPrices, at: Multipliers) -> float:
    """Return the Lagrangian's constant: the capacity before the window and in it, priced."""
    return at.start * (shared.start or 0.0) + at.size * (shared.size or 0.0)


def lines(shared: SharedPrices, at: Multipliers) -> Lines:
    """Return the three candidate weights."""
    alpha, gamma = shared.completion, shared.tardiness
    own = alpha + shared.prices.makespan  # Time in any position delays its own job, and the end.
    return Lines(
        *_early_line(shared, at.start),
        window=own + _size_price(shared, at.size),
        window_fall=alpha,
        tardy=own + gamma * (1 - shared.prices.lag),  # A job's own time does not move its start.
        tardy_fall=alpha + gamma,
    )


def _early_line(shared: SharedPrices, multiplier: float) -> tuple[float, float, float]:
    """Return the least early weight, and what each job before and after adds to it.

    Time in an early position delays the jobs from there on, at α each, and makes those
    before it earlier, at β each. It also moves a chosen start, or uses up capacity before a given
    one. The weight is least in the first position if β ≥ α, and else in the last.
    """
    n, alpha, beta, theta = shared.n, shared.completion, shared.earliness, shared.prices.makespan
    if shared.start is None:
        first, last, capacity = alpha * n + theta, beta * n, shared.prices.start_price
    else:  # The unavoidable cost has already paid the lesser of those two.
        first, last = avoidable_shift_price(shared), 0.0
        capacity = multiplier if shared.start else math.inf
    capacity += beta * shared.prices.lag  # Held by its start, the position's own job is early too.
    if beta >= alpha:
        return first + capacity, beta - alpha, 0.0
    return last + (alpha - beta) + theta + capacity, 0.0, alpha - beta


def split(shape: Lines, n: int) -> tuple[int, int]:
    """Count the positions that are early, and those that are not tardy."""

    def case(i: int) -> int:
        weights = _three_weights(shape, i, n - 1 - i)
        return weights.index(min(weights))

    early = bisect_left(range(n), 1, key=case)
    return early, bisect_left(range(n), 2, lo=early, key=case)


def shift_price(shared: SharedPrices) -> float:
    """Price starting a time unit later, or ending all jobs a unit sooner if that is less."""
    return min(shared.completion * shared.n + shared.prices.makespan, shared.earliness * shared.n)


def avoidable_shift_price(shared: SharedPrices) -> float:
    """Return αn + θ less the shift price, in a form that keeps a small θ's digits."""
    return max(shared.prices.makespan - (shared.earliness - shared.completion) * shared.n, 0.0)


def _size_price(shared: SharedPrices, multiplier: float) -> float:
    if shared.size is None:
        return shared.prices.size_price
    return multiplier if shared.size else math.inf


def ranked_weights(shape: Lines, n: int) -> tuple[Floats, Ids]:
    """Return the weights ascending, and the position of each."""
    weights, positions = np.empty(n), np.empty(n, np.uint32)
    _merge_from_ends(shape, weights, positions)
    return weights, positions


def _three_weights(shape: Lines, before: int, after: int) -> tuple[float, float, float]:
    return (
        shape.early + shape.early_rise * before + shape.early_fall * after,
        shape.window + shape.window_fall * after,
        shape.tardy + shape.tardy_fall * after,
    )


_cases = inline(_three_weights)


@inline
def _least(shape: Lines, before: int, after: int) -> float:
    early, window, tardy = _cases(shape, before, after)
    return min(early, window, tardy)


@kernel
def _merge_from_ends(shape: Lines, weights: Floats, positions: Ids) -> None:
    """The weights rise and then fall, so the least one left is always at an end."""
    last = weights.size - 1
    left, right = 0, last
    on_left, on_right = _least(shape, 0, last), _least(shape, last, 0)
    for rank in range(weights.size):
        if on_left <= on_right:
            weights[rank], positions[rank] = on_left, left
            left += 1
            on_left = _least(shape, left, last - left)
        else:
            weights[rank], positions[rank] = on_right, right
            right -= 1
            on_right = _least(shape, right, last - right)


@kernel
def fill_split_weights(shape: Lines, early: Indices, on_time: Indices, weights: Floats) -> None:
    """Fill one row for each split, with the cases forced instead of chosen."""
    n = weights.shape[1]
    for row in range(early.size):
        for i in range(n):
            cases = _cases(shape, i, n - 1 - i)
            weights[row, i] = cases[int(i >= early[row]) + int(i >= early[row] + on_time[row])]
