"""Maximise a concave function of the two multipliers, by cutting planes and secant steps.

Any point gives a valid bound and any blend a valid schedule, so rounding here can cost
quality but never correctness. The linear programme has three variables at most. It is
solved in place because a call to a general solver would outlast an engine call.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from duewindow._model.windows.rule import Tariff
from duewindow._solvers.positions.timing import Plan
from duewindow._solvers.positions.weights import Multipliers, lines, split
from duewindow._types import Floats

MAX_STEPS = 200
MAX_CUTS = 10  # Each holds a whole plan.
MAX_PIVOTS = 40


@dataclass(eq=False)
class Cut:
    """The bound at some multipliers, and the plan that was cheapest there."""

    tariff: Tariff
    at: Multipliers
    value: float
    plan: Plan

    @cached_property
    def slope(self) -> tuple[float, float]:
        """By how much the early and the on-time work overrun their room."""
        tariff, clock = self.tariff, self.plan.clock
        early, punctual = split(lines(tariff, self.at), tariff.n)
        inside = clock[punctual] - clock[early]
        return clock[early] - (tariff.start or 0.0), inside - (tariff.size or 0.0)


Blend = list[tuple[float, Cut]]


def maximise(
    oracle: Callable[[Multipliers], Cut],
    first: Cut,
    limits: Multipliers,
    *,
    precision: float,
    finished: Callable[[], bool],
    avoid_zero: bool,
) -> Blend:
    """Search ``0 <= at <= limits``, and return shares of cuts whose slopes cancel.

    ``avoid_zero`` nears zero only by steps, for functions that are vertical there.
    """
    model = _Model(first, limits)
    floor = model.points[0] / 16 if avoid_zero else np.zeros(model.axes.size)
    trust_secant = True
    for _ in range(MAX_STEPS):
        peak, ceiling, blend = model.solve()
        best = max(cut.value for cut in model.cuts)
        if ceiling - best <= precision * abs(best) or finished():
            break
        guess = model.secant(peak, best) if trust_secant else None
        point = np.maximum(peak if guess is None else guess, floor)
        if (model.points == point).all(axis=1).any():
            break
        cut = oracle(model.multipliers(point))
        trust_secant = guess is None or cut.value > best
        floor = np.minimum(floor, point / 16)
        model.add(cut, [c for _, c in blend])
    return blend


class _Model:
    """The least of the cuts, over the free multipliers scaled to the unit box."""

    def __init__(self, first: Cut, limits: Multipliers) -> None:
        self.axes = np.flatnonzero(limits)
        self.span = np.array(limits)[self.axes]
        self.cuts: list[Cut] = []
        self.add(first, [])

    def multipliers(self, point: Floats) -> Multipliers:
        both = np.zeros(2)
        both[self.axes] = point * self.span
        return Multipliers(*both.tolist())

    def add(self, cut: Cut, needed: list[Cut]) -> None:
        if len(self.cuts) == MAX_CUTS:
            spare = [i for i, c in enumerate(self.cuts) if c not in needed]
            del self.cuts[min(spare, key=lambda i: self.cuts[i].value)]
        self.cuts.append(cut)
        self.points = np.array([c.at for c in self.cuts])[:, self.axes] / self.span
        self.slopes = np.array([c.slope for c in self.cuts])[:, self.axes] * self.span
        self.values = np.array([c.value for c in self.cuts])

    def height(self, point: Floats) -> float:
        return float((self.values + (self.slopes * (point - self.points)).sum(axis=1)).min())

    def solve(self) -> tuple[Floats, float, Blend]:
        """Find the model's peak by the dual simplex method. Its duals are the shares."""
        count, size = self.slopes.shape
        top = int(self.values.argmax())
        origin, scale = self.points[top], float(np.abs(self.slopes[top]).max()) or 1.0
        heights = self.values - self.values[top] + (self.slopes * (origin - self.points)).sum(1)
        box = np.eye(size, size + 1)
        rows = np.vstack((np.column_stack((-self.slopes / scale, np.ones(count))), box, -box))
        limits = np.concatenate((heights / scale, 1 - origin, origin))
        basis = [top, *(count + a + size * (self.slopes[top, a] <= 0) for a in range(size))]
        for _ in range(MAX_PIVOTS):
            try:
                inverse, solved = np.linalg.inv(rows[basis]), list(basis)
            except np.linalg.LinAlgError:  # A pivot on rounding noise; the last basis stands.
                break
            peak, shares = inverse @ limits[basis], np.maximum(inverse[size], 0.0)
            excess = rows @ peak - limits - 1e-13 * (np.abs(rows) @ np.abs(peak))
            excess[basis] = 0.0
            entering = int(excess.argmax())
            direction = rows[entering] @ inverse
            noise = 1e-13 * np.abs(rows[entering]).max() * np.abs(inverse).max(axis=0)
            usable = np.flatnonzero(direction > noise)
            if excess[entering] <= 0 or usable.size == 0:
                break
            basis[usable[(shares[usable] / direction[usable]).argmin()]] = entering
        point = np.clip(origin + peak[:size], 0.0, 1.0)
        for row in solved:
            if row >= count:
                point[(row - count) % size] = row < count + size
        blend = [(float(s), self.cuts[r]) for s, r in zip(shares, solved, strict=True) if r < count]
        blend = [(share, cut) for share, cut in blend if share > 1e-13] or [(1.0, self.cuts[top])]
        return point, float(self.values[top] + scale * peak[size]), blend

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
        return point if inside and self.height(point) > best + 1e-13 * abs(best) else None
