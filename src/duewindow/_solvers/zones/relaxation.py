"""The convex relaxation, in which a job may split among its options.

Any curve y in each zone, with prices for the capacity before the window and in it, gives a lower
bound. At the optimum y is the zone's load, and only a few jobs are split.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.shared.visiting import stride
from duewindow._solvers.zones import descent
from duewindow._solvers.zones.descent import EDGES, SIZE, START, Duals, Edges, Shares
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.options import OPTIONS, ZONES, OptionTable
from duewindow._types import Floats

PENALTY = 2.5  # The augmented Lagrangian's, as a multiple of how fast the loads raise prices.
SWEEPS = 8  # over the unfixed jobs, between two passes over all
MOVE_WORK = 8  # A job's turn in a sweep costs about as much as this many jobs in a pass.
WORK, WORK_A_JOB = 3e6, 50  # for one window, in jobs priced; the larger counts
CALL_WORK = 4000  # Python's share of a pass
JOBS_A_SWEEP = 1 << 20  # Python sees Ctrl-C and the clock between sweeps.

Window = tuple[float | None, float | None]  # A start and a size. `None` follows the work.


class Box(NamedTuple):
    """A range of starts and of sizes."""

    low: tuple[float, float]
    high: tuple[float, float]

    def corners(self) -> list[tuple[float, float]]:
        starts, sizes = ({self.low[edge], self.high[edge]} for edge in EDGES)
        return [(start, size) for start in sorted(starts) for size in sorted(sizes)]


class Dual(NamedTuple):
    """What a certificate holds for a box."""

    curves: Floats  # by knot: y on the cell above it
    start: float
    size: float


class Estimate(NamedTuple):
    """One pass over all jobs."""

    dual: Dual
    window: tuple[float, float]
    value: float  # the bound for that window
    bound: float  # and for the whole box
    error: float  # about how much more the best duals for that window would prove


class Relaxation:
    """Shares of the options, improved by coordinate descent."""

    def __init__(
        self, model: Model, options: OptionTable, exemption: float, *, done_early: bool
    ) -> None:
        self.model, self.options, prices = model, options, model.prices
        n, knots = options.alpha.size, options.knots.size
        self.shares = Shares(
            *(np.zeros((n, OPTIONS)), np.zeros(n, np.uint8), np.zeros(knots)),
            *(np.zeros((knots, 2)), np.zeros(len(ZONES)), np.zeros(2), np.zeros(2)),
        )
        self.margin, self.turns, self.work = np.empty(n), 0, 0.0
        self.widths = np.diff(options.knots, append=0.0).clip(min=0.0)  # 0 above a zone's top
        self.zones = [slice(*options.offsets[zone : zone + 2]) for zone in ZONES]
        self.edge_prices = (
            (0.0 if done_early else model.lingering) if prices.start_given else model.start_rate,
            0.0 if prices.size_given else prices.size_price,
        )
        self.exemption = exemption
        self.multipliers, self.penalty = np.zeros(2), _penalty(model)

    def start_from(self, dual: Dual | None, window: tuple[float, float]) -> None:
        """Give each job its cheapest option at these duals."""
        dual = dual or Dual(np.zeros(self.widths.size), 0.0, 0.0)
        self.shares.pick[:] = self.option_costs(dual, window).argmin(axis=1)
        descent.take_picks(self.options, self.shares)
        self.multipliers[:] = dual.start, dual.size

    def option_costs(self, dual: Dual, window: tuple[float, float]) -> Floats:
        costs = np.empty_like(self.options.own)
        descent.price_options(self.options, self._priced(dual), *window, costs)
        return costs

    def improve(
        self, window: Window, box: Box, goal: float, tolerance: float, limits: Limits
    ) -> Estimate:
        """Descend until the box's bound reaches the goal, or more would not help it.

        The error may stay at ``tolerance`` times the bound. Returns the best reading.
        """
        best, stop = None, self.work + max(WORK, WORK_A_JOB * self.margin.size)
        for turn in itertools.count():
            edges = self._edges(window)
            reading = self._reading(edges, box)
            if best is None or reading.value > best.value or None in window:
                best = reading
            if reading.bound >= goal:
                return reading
            hopeless = goal < math.inf and 4 * reading.error <= goal - reading.bound
            if turn and (hopeless or reading.error <= tolerance * abs(reading.value)):
                break
            if self.work > stop or limits.out_of_time():
                break
            self._descend(edges, limits)
        assert best is not None
        return best

    def bounds(self, dual: Dual, windows: list[tuple[float, float]]) -> tuple[Floats, float]:
        """Return the bound for each window, and the regret at the first."""
        at, n = np.array(windows), self.margin.size
        totals = np.zeros((-(-n // descent.BLOCK), len(windows)))
        regret = descent.screen(
            self.options, self.shares, self._priced(dual), at, totals, self.margin
        )
        self.work += n + self.widths.size + CALL_WORK
        jobs, square = totals.sum(axis=0), 0.5 * float((self.widths * dual.curves**2).sum())
        charges = at * (np.array(self.edge_prices) - (dual.start, dual.size))
        size = np.abs(jobs) + square + np.abs(charges).sum(axis=1)
        return jobs - square + charges.sum(axis=1) - self.exemption - SUM_NOISE * size, regret

    def _priced(self, dual: Dual) -> Duals:
        level, areas = np.zeros(self.widths.size), self.widths * dual.curves
        for zone in self.zones:
            level[zone][1:] = areas[zone][:-1].cumsum()
        return Duals(level, dual.start, dual.size)

    def _edges(self, window: Window) -> Edges:
        held = np.array([value is not None for value in window], np.uint8)
        value = np.array([value or 0.0 for value in window])
        return Edges(held, value, np.where(held, self.multipliers, self.edge_prices), self.penalty)

    def _capacity_price(self, edges: Edges, edge: int) -> float:
        return float(descent.capacity_price(edges, self.shares, edge))

    def _reading(self, edges: Edges, box: Box) -> Estimate:
        shares, curves = self.shares, np.zeros(self.widths.size)
        for zone in self.zones:
            curves[zone][:-1] = shares.mass[zone][:0:-1].cumsum()[::-1]
        dual = Dual(curves, self._capacity_price(edges, START), self._capacity_price(edges, SIZE))
        at = np.where(edges.held, edges.value, shares.work.clip(min=0.0))
        window = (float(at[START]), float(at[SIZE]))
        values, regret = self.bounds(dual, [window, *box.corners()])
        unmet = float(np.abs(shares.work - at) @ (dual.start, dual.size))
        return Estimate(dual, window, float(values[0]), float(values[1:].min()), regret + unmet)

    def _descend(self, edges: Edges, limits: Limits) -> None:
        """Sweep over the jobs that regret their pick, and as many again that nearly do."""
        margin = self.margin
        step = -(-margin.size // (1 << 14))
        some = np.sort(margin[::step])
        wanted = 2 * int(np.searchsorted(some, 0.0, side="right")) + 16
        jobs = np.flatnonzero(margin <= some[min(wanted, some.size - 1)]).astype(np.uint32)
        first = 0.0
        for _ in range(SWEEPS):
            self.turns += 1
            pieces, regret = -(-jobs.size // JOBS_A_SWEEP), 0.0
            for piece in range(pieces):
                part = np.ascontiguousarray(jobs[piece::pieces])
                step = stride(self.turns - 1, part.size)
                regret += descent.sweep(self.options, self.shares, edges, part, step)
                self.work += MOVE_WORK * part.size
                if limits.out_of_time():
                    return
            self.multipliers[:] = [self._capacity_price(edges, edge) for edge in EDGES]
            np.copyto(edges.price, self.multipliers, where=edges.held > 0)
            first = first or regret
            if regret <= first / 30:
                return


def _penalty(model: Model) -> float:
    """Scale the penalty by the mean ratio, with lump sums and fees as prices of time."""
    c = model.columns
    total = float(c.longest.sum()) or 1.0
    fees = np.minimum(c.unit_fee, model.steepest) * (c.longest - c.shortest)
    lumps = float((c.early_lump + c.late_lump + fees).sum())
    return PENALTY * (model.steepest + lumps / total) / total
