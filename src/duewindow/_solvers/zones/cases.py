"""The relaxation's optimum, in each of the cases that a schedule can fall into.

A makespan price can make it pay to be done before a given start. Those schedules do not pay
for the time up to it, so they are a case of their own.
"""

import math
from typing import Any

import numpy as np

from duewindow._solvers.zones.descent import EDGES
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.options import options_of
from duewindow._solvers.zones.relaxation import Box, Dual, Estimate, Relaxation, Window
from duewindow._solvers.zones.rounding import round_shares

SAMPLE = 20_000  # Far more jobs than this are solved on a sample first.
LEAST_ERROR = 4e-9  # The cells' own error is larger.
EXEMPTION_STEP, MOST_EXEMPTIONS = 3, 30  # Each price that is tried is this many times lower.
NEGLIGIBLE = 1e-3  # An exemption at this share of the bound is not worth another relaxation.


class Case:
    """A relaxation, and its *anchor*: the reading at the best window found."""

    def __init__(self, incumbent: ZoneIncumbent, exemption: float, *, done_early: bool) -> None:
        model, prices = incumbent.model, incumbent.model.prices
        self.incumbent, self.done_early = incumbent, done_early
        self.window: Window = (
            prices.start if prices.start_given else None,
            0.0 if done_early else prices.size if prices.size_given else None,
        )
        total = float(model.columns.longest.sum())
        low = (self.window[0] or 0.0, self.window[1] or 0.0)
        high = [total if value is None else value for value in self.window]
        self.root = Box(low, (high[0], high[1]))
        # The cost is convex in a chosen edge only if no job behind it pays for its moving.
        payers = (model.haste.any(), model.columns.alpha.any())
        self.nonconvex = [edge for edge in EDGES if self.window[edge] is None and payers[edge]]
        # Whole jobs cost about 1/n² more than split ones, so a finer answer shows nothing.
        self.tolerance = min(max(0.02 / model.n**2, LEAST_ERROR), 1e-5)
        options = options_of(model, exemption, done_early=done_early)
        self.relaxation = Relaxation(model, options, exemption, done_early=done_early)
        self.sample, first, window = None, None, low
        if model.n > 4 * SAMPLE:
            self.sample = Relaxation(
                model, options.sample(model.n // SAMPLE), exemption, done_early=done_early
            )
            self.sample.start_from(None, low)
            rough = self._improve(self.sample, self.window, self.root, math.inf)
            first, window = rough.dual, rough.window
        self.relaxation.start_from(first, window)
        self.sample_anchor: Dual | None = None
        self.anchor = self._improve(self.relaxation, self.window, self.root, math.inf)

    @property
    def work(self) -> float:
        return self.relaxation.work + (self.sample.work if self.sample else 0.0)

    def settle(self) -> None:
        """Let the chosen edges move on from where they are, in case that finds a better anchor."""
        reading = self._improve(self.relaxation, self.window, self.root, math.inf)
        if reading.value < self.anchor.value:
            self.anchor, self.sample_anchor = reading, None
            round_shares(self.incumbent, self.relaxation, 1)

    def read(self, dual: Dual, box: Box) -> float:
        """Return what these duals prove for a box."""
        return float(self.relaxation.bounds(dual, box.corners())[0].min())

    def tune(self, point: tuple[float, float], box: Box, goal: float) -> Estimate:
        """Find duals for a box, by holding the nonconvex edges at a point in it."""
        if self.sample is not None:
            guess = self._guess(self.sample, point, box)
            if guess.bound >= goal or guess.value > goal + 100 * self.tolerance * abs(goal):
                return guess
        return self._improve(self.relaxation, self._held_at(point), box, goal)

    def _guess(self, sample: Relaxation, point: tuple[float, float], box: Box) -> Estimate:
        """Move the anchor's duals as the sample's move. Most of its error cancels that way."""
        if self.sample_anchor is None:
            held = self._held_at(self.anchor.window)
            self.sample_anchor = self._improve(sample, held, self.root, math.inf).dual
        # A box far from the anchor has room for error: the cost rises with the distance squared.
        away = math.dist(point, self.anchor.window) / max(self.root.high[e] for e in self.nonconvex)
        moved = self._improve(sample, self._held_at(point), box, math.inf, away**2 / 100).dual
        parts: Any = zip(self.anchor.dual, moved, self.sample_anchor, strict=True)
        dual = Dual(*(np.maximum(own + (new - old), 0.0) for own, new, old in parts))
        values, _ = self.relaxation.bounds(dual, [point, *box.corners()])
        return Estimate(dual, point, float(values[0]), float(values[1:].min()), 0.0)

    def _held_at(self, point: tuple[float, float]) -> Window:
        start, size = (point[e] if e in self.nonconvex else self.window[e] for e in EDGES)
        return start, size

    def _improve(
        self, relaxation: Relaxation, window: Window, box: Box, goal: float, error: float = 0.0
    ) -> Estimate:
        tolerance = max(self.tolerance, error)
        return relaxation.improve(window, box, goal, tolerance, self.incumbent.limits)


def main_case(incumbent: ZoneIncumbent) -> Case:
    """Relax the schedules that reach the window, at the best price for the exemption.

    One job escapes its lump sum. For any price ν, each job may pay ν instead of its own, if the
    bound gives ν back once. That is concave in ν, so ν falls for as long as the bound rises.
    """
    best = Case(incumbent, float(incumbent.model.exempt_lumps.max()), done_early=False)
    for _ in range(MOST_EXEMPTIONS):
        price = best.relaxation.exemption
        if price <= NEGLIGIBLE * abs(best.anchor.value) or incumbent.limits.out_of_time():
            break
        cheaper = Case(incumbent, price / EXEMPTION_STEP, done_early=False)
        if cheaper.anchor.value <= best.anchor.value:
            break
        best = cheaper
    return best
