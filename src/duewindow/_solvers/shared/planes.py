"""Maximise a concave function of a few Lagrange multipliers, by cutting planes and secant steps.

Any point gives a valid bound and any convex combination a valid schedule, so rounding here can cost
quality but never correctness.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from duewindow._solvers.shared.simplex import peak_of
from duewindow._solvers.shared.tolerances import LEAST_GAP
from duewindow._types import Floats

MAX_STEPS = 200
MAX_CUTS = 10  # Each may hold a whole plan.
# A multiplier that must avoid 0 falls by at most these factors, in its first steps and later.
APPROACH, MOST_APPROACH = 16, 4096

T = TypeVar("T")
Point = tuple[float, ...]


@dataclass(eq=False)
class Cut(Generic[T]):
    """The function's value at some multipliers, and the choice that was cheapest there."""

    at: Point
    value: float
    choice: T
    overrun: Callable[[], Point]  # by how much the choice breaks each priced constraint

    @cached_property
    def slope(self) -> Point:
        return self.overrun()


Combination: TypeAlias = list[tuple[float, Cut[T]]]
"""Shares of cuts whose slopes cancel: mixed so, their choices meet the constraints."""


def maximise(
    oracle: Callable[[Point], Cut[T]],
    first: Cut[T],
    box: Point,
    *,
    precision: float,
    finished: Callable[[], bool],
    avoid_zero: bool = False,
) -> tuple[Combination[T], Cut[T]]:
    """Search ``0 <= at <= box``. Return the combination at the peak, and the highest cut.

    A multiplier whose limit is 0 stays 0.
    ``avoid_zero`` nears zero only by steps, for functions that are vertical there.
    """
    model = _Model(first, box)
    floor = model.points[0] / APPROACH if avoid_zero else np.zeros(model.axes.size)
    trust_secant, approach = True, APPROACH
    for _ in range(MAX_STEPS):
        peak = peak_of(model.points, model.values, model.slopes)
        mix = [(share, model.cuts[index]) for index, share in peak.shares.items()]
        best = max(cut.value for cut in model.cuts)
        if peak.height - best <= precision * abs(best) or finished():
            break
        guess = model.secant(peak.point, best) if trust_secant else None
        point = np.maximum(peak.point if guess is None else guess, floor)
        if (model.points == point).all(axis=1).any():
            break
        cut = oracle(model.multipliers(point))
        trust_secant = guess is None or cut.value > best
        approach = min(approach * APPROACH, MOST_APPROACH) if (point == floor).any() else APPROACH
        floor = np.minimum(floor, point / approach)
        model.add(cut, [c for _, c in mix])
    return mix, model.cuts[int(model.values.argmax())]


def mixed(mix: Combination[T], part: Callable[[T], Floats]) -> Floats:
    """Mix one array of each choice. Where all agree, the mix is exactly their value."""
    options = np.array([part(cut.choice) for _, cut in mix])
    mean: Floats = np.array([share for share, _ in mix]) @ options
    return np.clip(mean, options.min(axis=0), options.max(axis=0))


class _Model(Generic[T]):
    """The least of the cuts, over the free multipliers scaled to the unit box."""

    def __init__(self, first: Cut[T], box: Point) -> None:
        self.count, self.axes = len(box), np.flatnonzero(box)
        self.span = np.array(box)[self.axes]
        self.cuts: list[Cut[T]] = []
        self.add(first, [])

    def multipliers(self, point: Floats) -> Point:
        at = np.zeros(self.count)
        at[self.axes] = point * self.span
        return tuple(at.tolist())

    def add(self, cut: Cut[T], needed: list[Cut[T]]) -> None:
        if len(self.cuts) == MAX_CUTS:
            spare = [i for i, c in enumerate(self.cuts) if c not in needed]
            del self.cuts[min(spare, key=lambda i: self.cuts[i].value)]
        self.cuts.append(cut)
        self.points = np.array([c.at for c in self.cuts])[:, self.axes] / self.span
        self.slopes = np.array([c.slope for c in self.cuts])[:, self.axes] * self.span
        self.values = np.array([c.value for c in self.cuts])

    def height(self, point: Floats) -> float:
        return float((self.values + (self.slopes * (point - self.points)).sum(axis=1)).min())

    def secant(self, peak: Floats, best: float) -> Floats | None:
        """Guess where the slope vanishes from the best cuts, if the model allows a gain there.

        With many jobs the function is nearly smooth, and cutting planes alone only bisect.
        """
        ranked = np.argsort(-self.values)
        point = self.points[ranked[0]].copy()
        free = np.flatnonzero((point != peak) | ((peak > 0) & (peak < 1)))
        if ranked.size <= free.size or free.size == 0:
            return None
        near = ranked[: free.size + 1]
        points, slopes = self.points[near][:, free], self.slopes[near][:, free]
        try:
            shares = np.linalg.solve((slopes[1:] - slopes[0]).T, -slopes[0])
        except np.linalg.LinAlgError:
            return None
        point[free] += shares @ (points[1:] - points[0])
        inside = np.isfinite(point).all() and (point[free] > 0).all() and (point[free] < 1).all()
        return point if inside and self.height(point) > best + LEAST_GAP * abs(best) else None
