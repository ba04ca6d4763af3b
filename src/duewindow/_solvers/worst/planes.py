"""Exact arithmetic on convex piecewise linear functions of four variables.

The solver for min-max goals uses this in place of a linear programming solver. A function is a
list of *planes* (affine functions), and its value at a point is that of its highest plane there.
Every variable is 0 or more.

A weighted mean of planes is nowhere above the highest of them, so it bounds the function from
below. Each plane therefore records its *shares*: the weight that it gives to each of the original
planes. The shares of a plane that touches the function at its minimum are the dual solution.

All numbers are fractions. That costs a few milliseconds, and lets a window open at a timestamp
without any loss of digits.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

Plane: TypeAlias = tuple[Fraction, ...]
"""The constant, the slope along each variable, and then the shares, at the indices below."""

Line: TypeAlias = tuple[Fraction, Fraction]
"""An affine function of one variable: its value at 0, and its slope."""

CONSTANT = 0
OUTER = 1  # the time of the outer job, which is the first job, or under slack windows the last
SPAN = 2  # the total time of all other jobs
OFFSET = 3  # the window's start if it is chosen, and otherwise the idle time before the first job
SIZE = 4  # the window's size, if it is chosen
SHARES = 5  # The shares begin here.

ZERO = Fraction(0)


def raised(plane: Plane, amount: Fraction) -> Plane:
    """Add an amount to a plane's constant."""
    return (plane[CONSTANT] + amount, *plane[CONSTANT + 1 :])


def with_slope(plane: Plane, axis: int, slope: Fraction) -> Plane:
    """Replace a plane's slope along one variable."""
    return (*plane[:axis], slope, *plane[axis + 1 :])


def move_origin(planes: Sequence[Plane], axis: int, value: Fraction) -> list[Plane]:
    """Count one variable from ``value`` instead of from 0.

    The constants then hold the planes' heights at that value. The slopes stay as they are.
    """
    return [raised(plane, plane[axis] * value) for plane in planes]


def value_at_origin(planes: Sequence[Plane]) -> Fraction:
    """Return the function's value where all variables are 0."""
    return max(plane[CONSTANT] for plane in planes)


def mean_with_slope(steeper: Plane, flatter: Plane, axis: int, slope: Fraction) -> Plane:
    """Return the weighted mean of two planes that has a given slope along one variable.

    The slope must lie between those of the two planes. Their shares are averaged too.
    """
    weight = (slope - flatter[axis]) / (steeper[axis] - flatter[axis])
    pairs = zip(steeper, flatter, strict=True)
    # Many entries are equal, and comparing fractions is cheaper than computing with them.
    return tuple(y if x == y else y + weight * (x - y) for x, y in pairs)


def minimise_over(planes: Sequence[Plane], axis: int) -> list[Plane]:
    """Return the function of the other variables that is left when one is chosen at its best.

    This is Fourier-Motzkin elimination. The minimum lies either at 0, on a plane that does not
    fall, or where a rising plane crosses a falling one. The height of such a crossing is the mean
    of the two planes whose slope is 0. Each candidate is a lower bound and one of them is
    reached, so the minimum is the highest of them.
    """
    rising = [plane for plane in planes if plane[axis] > 0]
    falling = [plane for plane in planes if plane[axis] < 0]
    candidates = [plane for plane in planes if plane[axis] >= 0]
    candidates += [mean_with_slope(up, down, axis, ZERO) for up in rising for down in falling]
    return _without_dominated([with_slope(plane, axis, ZERO) for plane in candidates])


def _without_dominated(planes: list[Plane]) -> list[Plane]:
    """Drop each plane whose constant and slopes are all at most those of another.

    No variable is negative, so such a plane is nowhere higher than the other.
    """
    kept: list[Plane] = []
    # In descending order, a plane can be dominated only by one that came before it.
    for plane in sorted(planes, reverse=True):
        if not any(all(other[k] >= plane[k] for k in range(SHARES)) for other in kept):
            kept.append(plane)
    return kept


def least_minimiser(planes: Sequence[Plane], axis: int) -> Fraction:
    """Return the least value of one variable that minimises the function, with the others at 0."""
    return _turning_point([(plane[CONSTANT], plane[axis]) for plane in planes])


def best_saving(planes: Sequence[Plane], axis: int, price: Fraction, most: Fraction) -> Fraction:
    """Return how far it pays to lower one variable from the origin, at a price for each unit.

    The origin must have been moved to the variable's present value. The saving is at most ``most``.
    """
    cost_by_saving = [(plane[CONSTANT], price - plane[axis]) for plane in planes]
    if all(slope < 0 for _, slope in cost_by_saving):
        return most
    return min(_turning_point(cost_by_saving), most)


def _turning_point(lines: list[Line]) -> Fraction:
    """Return the least x ≥ 0 at which the highest of the lines stops falling.

    That is where the last falling line has been overtaken by some line that does not fall.
    There must be at least one such line.
    """
    overtaken_at = (
        min((value - other) / (rise - slope) for other, rise in lines if rise >= 0)
        for value, slope in lines
        if slope < 0
    )
    return max([ZERO, *overtaken_at])
