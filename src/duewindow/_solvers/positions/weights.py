"""Position weights: what one unit of time in each position adds to the cost.

All n jobs pay α for each time unit until they complete, β for each of earliness and γ for each of
tardiness, and the makespan costs θ. Once it is known which positions are early, on time and tardy,
the cost is a constant plus Σ W_i·(the time in position i), plus the resources (Guo and Zhao, Lemmas
3 and 4). With positions counted from 0,

    W_i = α(n − i) + θ + min( β·i − s,  μ,  γ(n − i) ).

The three terms are the early, on-time and tardy cases. They cross in that order, so their minimum
is itself a *split* into early, on-time and tardy positions, and it beats every other split for any
jobs. If the window's start is ours to choose, −s is its price, and if its size is, μ is that price.

A given start and a fixed size are not enforced here but priced, by Lagrange multipliers σ and μ.
Then s = min(αn + θ, βn) − σ. For any multipliers within :func:`multiplier_limits`, the best
assignment of jobs to weights, less :func:`constant_term`, is a lower bound on the cost, net of what
no plan can avoid.

With ``lag`` 1, a job's start is held against the window in place of its completion. That moves the
job itself from the tardy term to the early one.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel
from duewindow._solvers.positions.shared_prices import SharedPrices
from duewindow._types import Floats, Ids, Indices

EARLY, ON_TIME, TARDY = range(3)  # the three cases, in the order in which they apply


class Multipliers(NamedTuple):
    """The prices of a given start and of a fixed size. Both are 0 where nothing binds."""

    start: float = 0.0
    size: float = 0.0


class Lines(NamedTuple):
    """The weight in each of the three cases, as sums of non-negative terms so that nothing cancels.

    To each base, ``rise`` is added for each job before the position, and ``fall`` for each after.
    """

    early: float
    early_rise: float
    early_fall: float
    window: float
    window_fall: float
    tardy: float
    tardy_fall: float


def multiplier_limits(shared: SharedPrices) -> Multipliers:
    """Return the largest useful multipliers; 0 for a constraint that is not there.

    At those, no position gains by being early, or on time, so higher ones only lower the bound. A
    start or a size of 0 needs no multiplier: its case gets an infinite weight.
    """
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
    early, early_rise, early_fall = _early_line(shared, at.start)
    return Lines(
        early,
        early_rise,
        early_fall,
        window=own + _size_price(shared, at.size),
        window_fall=alpha,
        tardy=own if shared.prices.lag else own + gamma,  # A job's time does not move its start.
        tardy_fall=alpha + gamma,
    )


def _early_line(shared: SharedPrices, multiplier: float) -> tuple[float, float, float]:
    """Return the least early weight, and what each job before and after adds to it.

    Time in an early position delays the jobs from there on, at α each, and makes those
    before it earlier, at β each. It also moves a chosen start, or uses up capacity before a given
    one. The weight is least in the first position if β ≥ α, and else in the last.
    """
    n = shared.n
    alpha, beta, theta = shared.completion, shared.earliness, shared.prices.makespan
    if shared.start is None:
        first = alpha * n + theta  # what all jobs and the makespan pay for ending a unit later
        last = beta * n  # what all jobs pay for being a unit earlier
        capacity = shared.prices.start_price
    else:  # The unavoidable cost has already paid the lesser of those two.
        first = avoidable_shift_price(shared)
        last = 0.0
        capacity = multiplier if shared.start else math.inf
    if shared.prices.lag:  # Held by its start, the position's own job is early too.
        capacity += beta
    if beta >= alpha:
        return first + capacity, beta - alpha, 0.0
    return last + (alpha - beta) + theta + capacity, 0.0, alpha - beta


def split(shape: Lines, n: int) -> tuple[int, int]:
    """Count the positions that are early, and those that are not tardy."""

    def case(i: int) -> int:
        """Return which of the three weights is the least. It never falls with the position."""
        weights = _three_weights(shape, i, n - 1 - i)
        return weights.index(min(weights))

    early = bisect_left(range(n), ON_TIME, key=case)
    return early, bisect_left(range(n), TARDY, lo=early, key=case)


def shift_price(shared: SharedPrices) -> float:
    """Price starting a time unit later, or ending all jobs a unit sooner if that is less."""
    return min(shared.completion * shared.n + shared.prices.makespan, shared.earliness * shared.n)


def avoidable_shift_price(shared: SharedPrices) -> float:
    """Return αn + θ less the shift price, in a form that keeps a small θ's digits."""
    return max(shared.prices.makespan - (shared.earliness - shared.completion) * shared.n, 0.0)


def _size_price(shared: SharedPrices, multiplier: float) -> float:
    """Return μ: the price of a chosen size, or else the multiplier of a fixed one."""
    if shared.size is None:
        return shared.prices.size_price
    return multiplier if shared.size else math.inf


def ranked_weights(shape: Lines, n: int) -> tuple[Floats, Ids]:
    """Return the weights ascending, and the position of each."""
    weights, positions = np.empty(n), np.empty(n, np.uint32)
    _merge_from_ends(shape, weights, positions)
    return weights, positions


def _three_weights(shape: Lines, before: int, after: int) -> tuple[float, float, float]:
    """Return the early, on-time and tardy weights, with so many jobs before and after."""
    return (
        shape.early + shape.early_rise * before + shape.early_fall * after,
        shape.window + shape.window_fall * after,
        shape.tardy + shape.tardy_fall * after,
    )


_cases = inline(_three_weights)  # the same for kernels; `split` calls the plain function


@inline
def _least(shape: Lines, before: int, after: int) -> float:
    """Return the weight of the position with so many jobs before and after it."""
    early, window, tardy = _cases(shape, before, after)
    return min(early, window, tardy)


@kernel
def _merge_from_ends(shape: Lines, weights: Floats, positions: Ids) -> None:
    """Fill ``weights`` in ascending order, and ``positions`` with the position of each.

    A minimum of lines rises and then falls, so the least weight that is left is always at one end,
    and no sort is needed.
    """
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
    """Fill a row of ``weights`` by position for each split, with its cases forced, not chosen.

    A row's split has ``early[row]`` early positions, then ``on_time[row]`` on time, and the rest
    tardy.
    """
    n = weights.shape[1]
    for row in range(early.size):
        for i in range(n):
            if_early, if_on_time, if_tardy = _cases(shape, i, n - 1 - i)
            if i < early[row]:
                weights[row, i] = if_early
            elif i < early[row] + on_time[row]:
                weights[row, i] = if_on_time
            else:
                weights[row, i] = if_tardy
