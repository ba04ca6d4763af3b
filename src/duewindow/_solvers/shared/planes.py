"""Maximise a concave function of a few Lagrange multipliers, by cutting planes and secant steps.

The function is a Lagrangian bound: the least, over all choices, of a choice's cost plus the
multipliers times its overrun of some constraints. An *oracle* finds the cheapest choice at given
multipliers. That choice gives a *cut*: a plane that touches the function there, and lies above it
elsewhere. The least of the cuts is a model of the function, and the next point is the model's peak.
The search ends when that peak is hardly above the best value seen.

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

MAX_STEPS = 200  # calls of the oracle. It ends a search that rounding keeps from converging.
MAX_CUTS = 10  # So many are kept. Each may hold a whole plan, so this bounds the memory.
# A multiplier that must avoid 0 falls by at most the first factor in a step. While it keeps falling
# that far, the factor grows by itself, up to the second.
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

    ``first`` is the oracle's cut at some start. A multiplier whose limit in ``box`` is 0 stays 0.
    The search ends once the model promises a gain of at most the share ``precision``, or
    ``finished`` says so. ``avoid_zero`` nears zero only by steps, for functions that are vertical
    there.
    """
    model = _Model(first, box)
    floor = model.points[0] / APPROACH if avoid_zero else np.zeros(model.axes.size)
    approach = APPROACH
    trust_secant = True  # A secant step that gains nothing is followed by a step to the peak.
    for _ in range(MAX_STEPS):
        peak = peak_of(model.points, model.values, model.slopes)
        mix = [(share, model.cuts[index]) for index, share in peak.shares.items()]
        best = max(cut.value for cut in model.cuts)
        if peak.height - best <= precision * abs(best) or finished():
            break
        guess = model.secant(peak.point, best) if trust_secant else None
        point = np.maximum(peak.point if guess is None else guess, floor)
        if (model.points == point).all(axis=1).any():  # The oracle would repeat itself.
            break
        cut = oracle(model.multipliers(point))
        trust_secant = guess is None or cut.value > best
        approach = min(approach * APPROACH, MOST_APPROACH) if (point == floor).any() else APPROACH
        floor = np.minimum(floor, point / approach)
        model.add(cut, needed=[member for _, member in mix])
    return mix, model.cuts[int(model.values.argmax())]


def mixed(mix: Combination[T], part: Callable[[T], Floats]) -> Floats:
    """Mix one array of each choice. Where all agree, the mix is exactly their value."""
    options = np.array([part(cut.choice) for _, cut in mix])
    mean: Floats = np.array([share for share, _ in mix]) @ options
    return np.clip(mean, options.min(axis=0), options.max(axis=0))


class _Model(Generic[T]):
    """The least of the cuts, over the free multipliers scaled to the unit box."""

    def __init__(self, first: Cut[T], box: Point) -> None:
        self.count = len(box)
        self.axes = np.flatnonzero(box)  # the multipliers that are free
        self.span = np.array(box)[self.axes]
        self.cuts: list[Cut[T]] = []
        self.add(first, [])

    def multipliers(self, point: Floats) -> Point:
        """Return all the multipliers at a point of the unit box."""
        at = np.zeros(self.count)
        at[self.axes] = point * self.span
        return tuple(at.tolist())

    def add(self, cut: Cut[T], needed: list[Cut[T]]) -> None:
        """Add a cut. If there is no room, drop the one of least value that is not ``needed``."""
        if len(self.cuts) == MAX_CUTS:
            spare = [i for i, c in enumerate(self.cuts) if c not in needed]
            del self.cuts[min(spare, key=lambda i: self.cuts[i].value)]
        self.cuts.append(cut)
        self.points = np.array([c.at for c in self.cuts])[:, self.axes] / self.span
        self.slopes = np.array([c.slope for c in self.cuts])[:, self.axes] * self.span
        self.values = np.array([c.value for c in self.cuts])

    def height(self, point: Floats) -> float:
        """Return the model's value at a point. The function is no higher there."""
        return float((self.values + (self.slopes * (point - self.points)).sum(axis=1)).min())

    def secant(self, peak: Floats, best: float) -> Floats | None:
        """Guess where the slope vanishes, or return None if the model allows no gain over ``best``.

        With many jobs the function is nearly smooth, and cutting planes alone only bisect. So this
        takes the slope to be linear between the best cuts, one more than there are axes to move
        along. An axis is held if the best cut and the model's ``peak`` lie on the same face of it.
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
