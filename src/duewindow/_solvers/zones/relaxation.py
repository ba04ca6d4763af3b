"""Solve the convex relaxation, in which a job may split among its options, and read its bound.

An option puts a job of time p and weight w in one zone (prompt, early, inside the window, or late).
A zone costs ½∫ L(r)² dr, where L(r) is the work of its options with w/p ≥ r. Since ½L² is at least
y·L − ½y² for any y, any curve y in each zone gives a lower bound. With prices σ, μ ≥ 0 on the work
before the window and inside it, the bound for a window with start d and size s is

    Σ_jobs min over options (own cost + p·(∫_0^(w/p) y + σ or μ)) − Σ_zones ½∫ y² − σ·d − μ·s,

plus what the window itself costs, less the exemption that `cases.py` explains. It holds whatever
the duals y, σ and μ are. At the optimum y equals L, and only a few jobs are split. So this file
improves the shares by coordinate descent (`descent.py`), and takes their L as y.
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
from duewindow._solvers.zones.tuning import (
    DESCENT_WORK,
    DESCENT_WORK_A_JOB,
    ERROR_MARGIN,
    JOBS_A_SWEEP,
    MOVE_WORK,
    PASS_OVERHEAD,
    PENALTY,
    REGRET_FALL,
    SAMPLED_MARGINS,
    SPARE_JOBS,
    SWEEPS,
)
from duewindow._types import Floats, Ids

# A start and a size. One that is `None` is free, and follows the work that is placed in its slot.
Window = tuple[float | None, float | None]


class Box(NamedTuple):
    """A range of windows, from the least start and size to the greatest."""

    low: tuple[float, float]
    high: tuple[float, float]

    def corners(self) -> list[tuple[float, float]]:
        starts, sizes = ({self.low[edge], self.high[edge]} for edge in EDGES)
        return [(start, size) for start in sorted(starts) for size in sorted(sizes)]


class Dual(NamedTuple):
    """The duals that prove a bound, as a certificate holds them."""

    curves: Floats  # by knot: y on the cell above it
    start: float  # σ
    size: float  # μ


class Estimate(NamedTuple):
    """What one pass over all jobs shows."""

    dual: Dual
    window: tuple[float, float]
    value: float  # the bound for that window
    bound: float  # the bound for a whole box. It is concave in the window, so least at a corner.
    error: float  # about how much more the best duals for that window would prove


class Relaxation:
    """The jobs' shares of their options. Each call of ``improve`` goes on from the last."""

    def __init__(
        self, model: Model, options: OptionTable, exemption: float, *, done_early: bool
    ) -> None:
        self.model = model
        self.options = options
        self.exemption = exemption
        n, knots = options.alpha.size, options.knots.size
        self.shares = Shares(
            share=np.zeros((n, OPTIONS)),
            pick=np.zeros(n, np.uint8),
            mass=np.zeros(knots),
            tree=np.zeros((knots, 2)),
            zone_mass=np.zeros(len(ZONES)),
            work=np.zeros(len(EDGES)),
            behind=np.zeros(len(EDGES)),
        )
        self.margin = np.empty(n)  # by job: how much its pick beat its other options by
        self.sweeps = 0
        self.work = 0.0  # in jobs priced
        self.widths = np.diff(options.knots, append=0.0).clip(min=0.0)  # 0 above a zone's top
        self.zones = [slice(options.offsets[zone], options.offsets[zone + 1]) for zone in ZONES]
        self.edge_prices = _edge_prices(model, done_early)
        self.multipliers = np.zeros(len(EDGES))
        self.penalty = _penalty(model)

    def start_from(self, dual: Dual | None, window: tuple[float, float]) -> None:
        """Give each job its cheapest option at these duals, or at duals of 0."""
        dual = dual or Dual(np.zeros(self.widths.size), 0.0, 0.0)
        self.shares.pick[:] = self.option_costs(dual, window).argmin(axis=1)
        descent.take_picks(self.options, self.shares)
        self.multipliers[:] = dual.start, dual.size

    def option_costs(self, dual: Dual, window: tuple[float, float]) -> Floats:
        """Price each job's options at these duals, for this window."""
        costs = np.empty_like(self.options.own)
        descent.price_options(self.options, self._integrated(dual), *window, costs)
        return costs

    def improve(
        self, window: Window, box: Box, goal: float, tolerance: float, limits: Limits
    ) -> Estimate:
        """Descend for this window until the box's bound reaches the goal, or more would not help.

        An error of ``tolerance`` times the bound is small enough. Return the best estimate, or the
        last one if the window moves, since values for different windows do not compare.
        """
        best = None
        most_work = self.work + max(DESCENT_WORK, DESCENT_WORK_A_JOB * self.margin.size)
        for turn in itertools.count():
            edges = self._edges(window)
            estimate = self._estimate(edges, box)
            if best is None or estimate.value > best.value or None in window:
                best = estimate
            if estimate.bound >= goal:
                return estimate
            hopeless = goal < math.inf and ERROR_MARGIN * estimate.error <= goal - estimate.bound
            converged = estimate.error <= tolerance * abs(estimate.value)
            if turn > 0 and (hopeless or converged):
                break
            if self.work > most_work or limits.out_of_time():
                break
            self._descend(edges, limits)
        assert best is not None
        return best

    def bounds(self, dual: Dual, windows: list[tuple[float, float]]) -> tuple[Floats, float]:
        """Return the bound for each window, and the jobs' regret at the first. Update ``margin``.

        The regret is what the present shares cost above each job's cheapest option.
        """
        edges = np.array(windows)
        n = self.margin.size
        totals = np.zeros((-(-n // descent.BLOCK), len(windows)))
        regret = descent.sum_cheapest(
            self.options, self.shares, self._integrated(dual), edges, totals, self.margin
        )
        self.work += n + self.widths.size + PASS_OVERHEAD
        job_terms = totals.sum(axis=0)
        curve_term = 0.5 * float((self.widths * dual.curves**2).sum())
        edge_terms = edges * (np.array(self.edge_prices) - (dual.start, dual.size))
        noise = SUM_NOISE * (np.abs(job_terms) + curve_term + np.abs(edge_terms).sum(axis=1))
        return job_terms - curve_term + edge_terms.sum(axis=1) - self.exemption - noise, regret

    def _integrated(self, dual: Dual) -> Duals:
        """Integrate each zone's curve up to each of its knots."""
        level = np.zeros(self.widths.size)
        areas = self.widths * dual.curves
        for zone in self.zones:
            level[zone][1:] = areas[zone][:-1].cumsum()
        return Duals(level, dual.start, dual.size)

    def _edges(self, window: Window) -> Edges:
        held = np.array([value is not None for value in window], np.uint8)
        value = np.array([value or 0.0 for value in window])
        return Edges(held, value, np.where(held, self.multipliers, self.edge_prices), self.penalty)

    def _capacity_price(self, edges: Edges, edge: int) -> float:
        return float(descent.capacity_price(edges, self.shares, edge))

    def _estimate(self, edges: Edges, box: Box) -> Estimate:
        """Take the present loads and capacity prices as duals, and work out what they prove."""
        shares = self.shares
        curves = np.zeros(self.widths.size)
        for zone in self.zones:  # The load on a cell is the mass on all the knots above it.
            curves[zone][:-1] = shares.mass[zone][:0:-1].cumsum()[::-1]
        dual = Dual(curves, self._capacity_price(edges, START), self._capacity_price(edges, SIZE))
        values = np.where(edges.held, edges.value, shares.work.clip(min=0.0))
        window = (float(values[START]), float(values[SIZE]))
        bounds, regret = self.bounds(dual, [window, *box.corners()])
        # At the optimum, a capacity that has a price is exactly full.
        slackness = float(np.abs(shares.work - values) @ (dual.start, dual.size))
        return Estimate(dual, window, float(bounds[0]), float(bounds[1:].min()), regret + slackness)

    def _jobs_in_doubt(self) -> Ids:
        """Return the jobs that regret their pick, and as many again that nearly do."""
        step = -(-self.margin.size // SAMPLED_MARGINS)
        sample = np.sort(self.margin[::step])
        rank = 2 * int(np.searchsorted(sample, 0.0, side="right")) + SPARE_JOBS
        return np.flatnonzero(self.margin <= sample[min(rank, sample.size - 1)]).astype(np.uint32)

    def _descend(self, edges: Edges, limits: Limits) -> None:
        """Sweep a few times over the jobs in doubt, and update the multipliers after each sweep."""
        jobs = self._jobs_in_doubt()
        pieces = -(-jobs.size // JOBS_A_SWEEP)
        first_regret = 0.0
        for _ in range(SWEEPS):
            self.sweeps += 1
            regret = 0.0
            for piece in range(pieces):
                part = np.ascontiguousarray(jobs[piece::pieces])
                step = stride(self.sweeps - 1, part.size)
                regret += descent.sweep(self.options, self.shares, edges, part, step)
                self.work += MOVE_WORK * part.size
                if limits.out_of_time():
                    return
            self.multipliers[:] = [self._capacity_price(edges, edge) for edge in EDGES]
            np.copyto(edges.price, self.multipliers, where=edges.held > 0)
            first_regret = first_regret or regret
            if regret <= first_regret / REGRET_FALL:
                return


def _edge_prices(model: Model, done_early: bool) -> tuple[float, float]:
    """Return what every plan pays for each time unit of the window's start, and of its size."""
    prices = model.prices
    if prices.start_given:
        start_price = 0.0 if done_early else model.unfinished_price
    else:
        start_price = model.start_rate
    return start_price, 0.0 if prices.size_given else prices.size_price


def _penalty(model: Model) -> float:
    """Scale the penalty by the mean ratio, with lump sums and fees counted as prices of time."""
    c = model.columns
    total = float(c.longest.sum()) or 1.0
    fees = np.minimum(c.unit_fee, model.steepest) * (c.longest - c.shortest)
    lumps = float((c.early_lump + c.late_lump + fees).sum())
    return PENALTY * (model.steepest + lumps / total) / total
