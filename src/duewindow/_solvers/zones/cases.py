"""Solve the convex relaxation for each of the cases that a schedule can fall into.

Most schedules reach the window, and they are the main case. But a makespan price can make it pay
to be done before a given start. Those schedules do not pay for the time up to it, so they are a
case of their own. The lesser of the two cases' bounds holds for all schedules.

The window's start and size are its *edges*. The relaxed cost is convex in a chosen edge only if no
job behind it pays for its moving. Otherwise the edge is *nonconvex*: descent finds only a local
optimum, and `boxes.py` has to bound all its other values, with duals that it asks for here.
"""

import math

import numpy as np

from duewindow._solvers.zones.descent import EDGES, SIZE, START
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.options import options_of
from duewindow._solvers.zones.relaxation import Box, Dual, Estimate, Relaxation, Window
from duewindow._solvers.zones.rounding import round_shares
from duewindow._solvers.zones.tuning import (
    CLEAR_TOLERANCES,
    DISTANCE_ERROR_DIVISOR,
    EXEMPTION_STEP,
    LEAST_TOLERANCE,
    MOST_EXEMPTIONS,
    MOST_TOLERANCE,
    NEGLIGIBLE_EXEMPTION,
    SAMPLE_ABOVE,
    SAMPLE_JOBS,
    TOLERANCE_FACTOR,
)


class Case:
    """One case's relaxation, solved on creation. Its *anchor* is the estimate at the best window.

    ``exemption`` is the price that ``main_case`` explains.
    """

    def __init__(self, incumbent: ZoneIncumbent, exemption: float, *, done_early: bool) -> None:
        model, prices = incumbent.model, incumbent.model.prices
        self.incumbent = incumbent
        self.done_early = done_early
        start = prices.start if prices.start_given else None
        size = prices.size if prices.size_given else None
        if done_early:
            size = 0.0
        self.window: Window = (start, size)
        total = float(model.columns.longest.sum())
        self.root = Box(  # every window worth trying
            low=(start or 0.0, size or 0.0),
            high=(total if start is None else start, total if size is None else size),
        )
        is_paid_for = {START: model.wait_price.any(), SIZE: model.columns.alpha.any()}
        self.nonconvex = [edge for edge in EDGES if self.window[edge] is None and is_paid_for[edge]]
        self.tolerance = min(max(TOLERANCE_FACTOR / model.n**2, LEAST_TOLERANCE), MOST_TOLERANCE)

        options = options_of(model, exemption, done_early=done_early)
        self.relaxation = Relaxation(model, options, exemption, done_early=done_early)
        self.sample: Relaxation | None = None  # the same problem on a sample of very many jobs
        self.sample_anchor: Dual | None = None  # the sample's duals at the anchor's window
        if model.n > SAMPLE_ABOVE:
            sampled = options.sample(model.n // SAMPLE_JOBS)
            self.sample = Relaxation(model, sampled, exemption, done_early=done_early)
            self.sample.start_from(None, self.root.low)
            rough = self._improve(self.sample, self.window, self.root)
            self.relaxation.start_from(rough.dual, rough.window)
        else:
            self.relaxation.start_from(None, self.root.low)
        self.anchor = self._improve(self.relaxation, self.window, self.root)

    @property
    def work(self) -> float:
        """Return the work done so far, in jobs priced."""
        return self.relaxation.work + (self.sample.work if self.sample else 0.0)

    def seek_better_anchor(self) -> None:
        """Let the chosen edges move on from where they were last held. Round a better optimum."""
        estimate = self._improve(self.relaxation, self.window, self.root)
        if estimate.value < self.anchor.value:
            self.anchor = estimate
            self.sample_anchor = None
            round_shares(self.incumbent, self.relaxation, 1)

    def bound_for(self, dual: Dual, box: Box) -> float:
        """Return what these duals prove for a box."""
        at_corners, _ = self.relaxation.bounds(dual, box.corners())
        return float(at_corners.min())

    def tune(self, point: tuple[float, float], box: Box, goal: float) -> Estimate:
        """Find duals that lift a box's bound toward the goal, with its edges held at a point."""
        if self.sample is not None:
            guess = self._guess(self.sample, point, box)
            clearly_above = goal + CLEAR_TOLERANCES * self.tolerance * abs(goal)
            if guess.bound >= goal or guess.value > clearly_above:
                return guess
        return self._improve(self.relaxation, self._held_at(point), box, goal)

    def _guess(self, sample: Relaxation, point: tuple[float, float], box: Box) -> Estimate:
        """Move the anchor's duals as the sample's move. Most of its error cancels that way."""
        if self.sample_anchor is None:
            held = self._held_at(self.anchor.window)
            self.sample_anchor = self._improve(sample, held, self.root).dual
        # A box far from the anchor has room for error: the cost rises with the distance squared.
        widest = max(self.root.high[edge] for edge in self.nonconvex)
        distance = math.dist(point, self.anchor.window) / widest
        error = distance**2 / DISTANCE_ERROR_DIVISOR
        new = self._improve(sample, self._held_at(point), box, error=error).dual
        own, old = self.anchor.dual, self.sample_anchor
        dual = Dual(
            curves=np.maximum(own.curves + (new.curves - old.curves), 0.0),
            start=np.maximum(own.start + (new.start - old.start), 0.0),
            size=np.maximum(own.size + (new.size - old.size), 0.0),
        )
        bounds, _ = self.relaxation.bounds(dual, [point, *box.corners()])
        return Estimate(dual, point, float(bounds[0]), float(bounds[1:].min()), error=0.0)

    def _held_at(self, point: tuple[float, float]) -> Window:
        """Return the window with its nonconvex edges fixed at this point."""
        start, size = (point[e] if e in self.nonconvex else self.window[e] for e in EDGES)
        return start, size

    def _improve(
        self,
        relaxation: Relaxation,
        window: Window,
        box: Box,
        goal: float = math.inf,
        error: float = 0.0,
    ) -> Estimate:
        """Descend to this case's tolerance, or to the relative ``error`` if that is larger."""
        tolerance = max(self.tolerance, error)
        return relaxation.improve(window, box, goal, tolerance, self.incumbent.limits)


def main_case(incumbent: ZoneIncumbent) -> Case:
    """Relax the schedules that reach the window, at the best price for the *exemption*.

    The job that runs across an edge can escape a lump sum that its split form would pay. For any
    price ν, the bound allows for that by capping each such lump sum at ν, and subtracting ν once.
    The bound is concave in ν, so ν falls from the largest lump sum for as long as the bound rises.
    """
    best = Case(incumbent, float(incumbent.model.exempt_lumps.max()), done_early=False)
    for _ in range(MOST_EXEMPTIONS):
        price = best.relaxation.exemption
        if price <= NEGLIGIBLE_EXEMPTION * abs(best.anchor.value) or incumbent.limits.out_of_time():
            break
        cheaper = Case(incumbent, price / EXEMPTION_STEP, done_early=False)
        if cheaper.anchor.value <= best.anchor.value:
            break
        best = cheaper
    return best
