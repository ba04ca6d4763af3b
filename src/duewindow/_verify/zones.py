"""Recompute the bound of a certificate of kind "zones".

Within a zone, Smith's rule makes the cost ½∫ L(r)² dr plus each job's own cost, where L(r) is
the work whose ratio of weight to time is r or more. Since ½L² ≥ yL − ½y² for any y, a curve y
for each zone lets every job pick its zone alone. That bound is concave in the window's edges,
so it is checked at the corners of boxes that cover them.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Result
from duewindow._types import Floats, Indices
from duewindow._verify.jobs import Linear, linear
from duewindow._verify.paths import core_bounds
from duewindow._verify.require import require, rows_of
from duewindow._verify.terms import Terms

PROMPT, EARLY, INSIDE, LATE = ZONES = range(4)

Ranges = tuple[tuple[float, float], ...]  # for the start and for the size


class _Option(NamedTuple):
    """One zone at one of the extreme times, for the jobs that it is open to."""

    zone: int
    time: Floats
    own: Floats
    cell: Indices
    beyond: Floats  # how far its ratio lies above the cell's knot


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and the size of its terms."""
    certificate, jobs = result.certificate, linear(problem.jobs)
    assert certificate is not None
    if "rounding" not in (certificate.data or {}):
        return _bound(jobs, terms, certificate)
    rounded, wider = _rounded(jobs, terms, _one_number(certificate, "rounding"))
    bound, size = _bound(rounded, wider, certificate)
    # Every plan can move with its start. The net cost has set aside part of what that costs.
    moved = (wider.rule.start or 0.0) - (terms.rule.start or 0.0)
    rate = float(np.maximum(terms.alpha - terms.beta, 0).sum()) + max(terms.lingering, 0.0)
    return bound - rate * moved, size + rate * moved


def _one_number(certificate: Certificate, key: str) -> float:
    values = rows_of(certificate, key, 1)
    require(values.size == 1 and values.item() >= 0, f"the certificate's {key} is out of range")
    return float(values.item())


def _rounded(jobs: Linear, terms: Terms, unit: float) -> tuple[Linear, Terms]:
    """Round the times down to the unit, and a given start and size up.

    No plan costs more for that: a shorter job keeps its point, and pays the same share of its fee.
    """
    time, rule = jobs.jobs.time, terms.rule
    sound = math.frexp(unit)[0] == 0.5 and time.sum() < unit * 2.0**40
    require(sound, "the certificate's rounding is too fine, or no power of 2")
    low, high = ((ends + 1e-14 * time) // unit * unit for ends in (jobs.shortest, time))
    price = np.where(low < high, jobs.fee / (high - low), 0.0)
    start, size = (
        edge if edge is None or edge >= high.sum() else -(-edge // unit) * unit
        for edge in (rule.start, rule.size)
    )
    rounded = Linear(Jobs.from_times(high, low, price))
    return rounded, terms._replace(rule=rule._replace(start=start, size=size))


def _bound(jobs: Linear, terms: Terms, certificate: Certificate) -> tuple[float, float]:
    rule, total, reader = terms.rule, float(jobs.jobs.time.sum()), _Reader(certificate)
    cases = [False]
    if rule.start and terms.lingering > 0 and jobs.shortest.sum() <= rule.start * (1 + 1e-13):
        cases.append(True)  # Being done before the window opens can save makespan.
    if len(cases) == 1 and reader.counts.size > len(ZONES):
        cases.append(True)  # A case that cannot occur does no harm.
    cores = core_bounds(jobs, terms, certificate)
    bound, size = math.inf, 0.0
    for number, done_early in enumerate(cases):
        knots = reader.knots(number)
        priced, refund = (terms, 0.0) if done_early else _exempting(terms, certificate)
        options = list(_options(jobs, priced, knots, done_early))
        given = (rule.start, 0.0 if done_early else rule.size)
        root = tuple((0.0, total) if edge is None else (edge, edge) for edge in given)
        for box, curves, charges in reader.leaves(root, knots):
            value, magnitude = _box_bound(terms, options, knots, curves, charges, box, done_early)
            value, magnitude = value - refund, max(magnitude, refund)
            if number in cores and cores[number].covers(box, given):
                value, magnitude = max((value, magnitude), cores[number][:2])
            # Rounding in a box matters only as far as it could bring it below the others.
            bound, size = min((bound, size), (value, magnitude), key=lambda b: b[0] - 2e-15 * b[1])
            require(not math.isnan(value), "the recomputed bound is not a number")
    return bound, size


def _exempting(terms: Terms, certificate: Certificate) -> tuple[Terms, float]:
    """Cap the lump sums that one job escapes, and return the most that it then saves.

    One job runs before the start without being early, or after the end without being late.
    """
    field = "late_job" if terms.rule.by_start else "early_job"
    lumps = getattr(terms, field) * (terms.rule.by_start or terms.rule.start != 0)
    if "exemption" in (certificate.data or {}):
        lumps = np.minimum(lumps, _one_number(certificate, "exemption"))
    return terms._replace(**{field: lumps}), float(lumps.max())


class _Reader:
    """Hands out the certificate's arrays in the order in which they were written."""

    def __init__(self, certificate: Certificate) -> None:
        self.all_knots, self.curves, self.counts = (
            rows_of(certificate, key, 1)[:, 0] for key in ("knots", "curves", "knot_counts")
        )
        self.boxes = iter(rows_of(certificate, "boxes", 2).tolist())
        self.multipliers = rows_of(certificate, "multipliers", 2)
        self.duals: list[tuple[list[Floats], Floats]] = []
        self.used = 0
        require((self.multipliers >= 0).all(), "the certificate's multipliers are negative")

    def knots(self, case: int) -> list[Floats]:
        parts = np.split(self.all_knots, self.counts.clip(0, 1e9).astype(np.int64).cumsum())
        knots = parts[:-1][len(ZONES) * case : len(ZONES) * (case + 1)]
        sound = all(k.size > 1 and k[0] == 0 and (np.diff(k) > 0).all() for k in knots)
        require(sound and len(knots) == len(ZONES), "the certificate's knots do not rise from 0")
        return knots

    def leaves(
        self, root: Ranges, knots: list[Floats]
    ) -> Iterator[tuple[Ranges, list[Floats], Floats]]:
        waiting, sizes = [root], [k.size for k in knots]
        while waiting:
            box, (edge, value) = waiting.pop(), next(self.boxes, (math.nan, 0.0))
            require(edge in (-1, 0, 1), "the certificate's boxes do not cover every window")
            if edge >= 0:
                low, high = box[int(edge)]
                require(low <= value <= high, "a cut of the certificate lies outside its box")
                waiting += [
                    (*box[: int(edge)], part, *box[int(edge) + 1 :])
                    for part in ((value, high), (low, value))
                ]
                continue
            if value == len(self.duals) < len(self.multipliers):
                values = self.curves[self.used : self.used + sum(sizes)]
                self.used += sum(sizes)
                self.duals.append(
                    (np.split(values, np.cumsum(sizes)[:-1]), self.multipliers[int(value)])
                )
            require(value in range(len(self.duals)), "a box of the certificate has no duals")
            curves, charges = self.duals[int(value)]
            require([c.size for c in curves] == sizes, "the certificate's curves miss their knots")
            yield box, curves, charges


def _options(
    jobs: Linear, terms: Terms, knots: list[Floats], done_early: bool
) -> Iterator[_Option]:
    """List the options. A job's own cost is that of its middle, and of half its time more."""
    rule, alpha, beta = terms.rule, terms.alpha, terms.beta
    to_point = -0.5 if rule.by_start else 0.5
    early_rate = alpha / 2 - beta * to_point + terms.lingering * done_early
    # The zone, the weight, the price of the job's own time, and the lump sum.
    kinds: list[tuple[int, Floats, Floats, Floats | float]] = []
    if rule.start != 0:
        kinds.append(
            (PROMPT, alpha - beta, early_rate, np.where(alpha > beta, terms.early_job, np.inf))
        )
        kinds.append(
            (EARLY, beta - alpha, early_rate, np.where(alpha > beta, np.inf, terms.early_job))
        )
    if not done_early:
        kinds.append((INSIDE, alpha, alpha / 2 + terms.theta, 0.0))
        for gamma, lump in terms.ways_to_be_late():
            kinds.append((LATE, alpha + gamma, alpha / 2 + gamma * to_point + terms.theta, lump))
    ends = [
        (jobs.jobs.time, 0 * jobs.fee),
        *[(jobs.shortest, jobs.fee)] * bool(jobs.jobs.max_resource.any()),
    ]
    for (zone, weight, rate, lump), (time, fee) in itertools.product(kinds, ends):
        own = rate * time + lump + fee
        if zone == INSIDE and rule.size == 0:
            own = np.where(time > 0, np.inf, own)
        if np.isfinite(own).any():
            ratio = np.where(time > 0, weight / time, 0.0).clip(0, knots[zone][-1])
            cell = np.searchsorted(knots[zone], ratio, side="right") - 1
            yield _Option(zone, time, own, cell, ratio - knots[zone][cell])


def _box_bound(
    terms: Terms,
    options: list[_Option],
    knots: list[Floats],
    curves: list[Floats],
    charges: Floats,
    box: Ranges,
    done_early: bool,
) -> tuple[float, float]:
    rule, (sigma, mu) = terms.rule, charges.tolist()
    areas = [np.diff(k) * y[:-1] for k, y in zip(knots, curves, strict=True)]
    levels = [np.append(0.0, area.cumsum()) for area in areas]
    square = sum(float(area @ y[:-1]) for area, y in zip(areas, curves, strict=True)) / 2
    best = np.full((3, terms.alpha.size), np.inf)  # before the window, in it, and after it
    for zone, time, own, cell, beyond in options:
        price = levels[zone][cell] + curves[zone][cell] * beyond + (sigma, sigma, mu, 0.0)[zone]
        np.minimum(best[max(zone - 1, 0)], own + price * time, out=best[max(zone - 1, 0)])
    if rule.start is None:
        start_rate = float(np.minimum(terms.alpha, terms.beta).sum()) + terms.theta + terms.moving
    else:
        start_rate = 0.0 if done_early else max(terms.lingering, 0.0)
    size_rate = terms.stretching if rule.size is None else 0.0
    haste, values, magnitude = np.maximum(terms.alpha - terms.beta, 0), [], 0.0
    for start, size in itertools.product(*map(set, box)):
        waiting = np.minimum(best[1], best[2] + terms.alpha * size) + haste * start
        chosen = np.minimum(best[0], waiting)
        edges = (start_rate - sigma) * start + (size_rate - mu) * size
        values.append(float(chosen.sum()) + edges - square)
        magnitude = max(magnitude, float(np.abs(chosen).sum()) + square + sigma * start + mu * size)
    return float(np.min(values)), magnitude
