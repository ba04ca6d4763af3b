"""Convex functions of a few variables, each the highest of some planes, in exact arithmetic.

A plane is a row of fractions: its constant, its slopes, and then its share of each of the
planes that it was mixed from. The shares are the dual solution. Exactness costs a few
milliseconds, and lets a window open at a timestamp without blurring anything.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

Plane: TypeAlias = tuple[Fraction, ...]

# The entries of a plane. The offset is the idle time under a given start, and else the start.
CONSTANT, OUTER, SPAN, OFFSET, SIZE, SHARES = range(6)
ZERO, ONE = Fraction(0), Fraction(1)


def fix(planes: Sequence[Plane], axis: int, value: Fraction) -> list[Plane]:
    """Move the origin of one variable to a value. The slopes stay."""
    return [(plane[CONSTANT] + plane[axis] * value, *plane[OUTER:]) for plane in planes]


def height(planes: Sequence[Plane]) -> Fraction:
    """Return the function's value at the origin."""
    return max(plane[CONSTANT] for plane in planes)


def mix(a: Plane, b: Plane, axis: int, slope: Fraction) -> Plane:
    """Return the mean of two planes that has a slope between theirs."""
    share = (slope - b[axis]) / (a[axis] - b[axis])
    return tuple(y if x == y else y + share * (x - y) for x, y in zip(a, b, strict=True))


def minimise_out(planes: Sequence[Plane], axis: int) -> list[Plane]:
    """Minimise over one variable, from 0 up, by Fourier-Motzkin elimination.

    The least height is that of a plane that does not fall, at 0, or is where a rising plane
    meets a falling one. All variables are 0 or more, so a plane that is nowhere higher than
    another is dropped.
    """
    rising, falling = [p for p in planes if p[axis] > 0], [p for p in planes if p[axis] < 0]
    found = [p for p in planes if p[axis] >= 0]
    found += [mix(up, down, axis, ZERO) for up in rising for down in falling]
    kept: list[Plane] = []
    # In descending order, a plane can be hidden only by one that came before it.
    for plane in sorted(((*p[:axis], ZERO, *p[axis + 1 :]) for p in found), reverse=True):
        if not any(all(p[k] >= plane[k] for k in range(SHARES)) for p in kept):
            kept.append(plane)
    return kept


def least_minimiser(planes: Sequence[Plane], axis: int) -> Fraction:
    """Return the least value of a variable, from 0 up, at which the function stops falling."""
    return _turning_point([(p[CONSTANT], p[axis]) for p in planes])


def best_saving(planes: Sequence[Plane], axis: int, price: Fraction, most: Fraction) -> Fraction:
    """Return how far below 0 it pays to lower a variable, at a price for each unit."""
    lines = [(p[CONSTANT], price - p[axis]) for p in planes]
    return most if all(slope < 0 for _, slope in lines) else min(_turning_point(lines), most)


def _turning_point(lines: list[tuple[Fraction, Fraction]]) -> Fraction:
    """Find where each falling line has met one that does not fall."""
    meetings = (
        min((high - low) / (rise - fall) for low, rise in lines if rise >= 0)
        for high, fall in lines
        if fall < 0
    )
    return max([ZERO, *meetings])
