"""Recompute the bound of a certificate of kind "zones", for jobs with their own prices.

The prices α, β, γ and θ are those of a time unit of completion, earliness, tardiness and makespan.
With the window fixed, each job on the one machine lies in one of four *zones*, and has a weight:

    prompt   before the window, packed from time 0       α − β, if that is above 0
    early    before the window, packed up to its start   β − α
    inside   in the window                               α
    late     after the window                            α + γ

Within a zone, Smith's rule makes the cost ½∫ L(r)² dr plus each job's own cost, where L(r) is the
work whose ratio of weight to time is r or more. Since ½L² ≥ yL − ½y² for any y, a curve y for each
zone bounds that by a sum over jobs. Multipliers σ and μ price the room before the window and in it.
Each job then picks its cheapest *option*, a zone and a time, by itself. The bound is concave in the
window's start and size, so over a box of windows it is least at a corner.

There are two *cases*, each with its own boxes. In the second, all jobs are done before a given
start, which can save makespan. Where the solver's exact step ran, `cores.py` has a stronger bound
for some boxes. All bounds are on the *net* cost, which leaves out what a given window forces on
every plan. Each comes with its *magnitude*, the size of the terms summed for it.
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
from duewindow._verify.boxes import Box, BoxReader, Duals
from duewindow._verify.cores import core_bounds
from duewindow._verify.jobs import Linear, linear
from duewindow._verify.require import ROUNDING, certificate_of, has_array, numbers_of, require
from duewindow._verify.terms import Terms

PROMPT, EARLY, INSIDE, LATE = range(4)

SUM_ROUNDING = 1e-13  # Work that exceeds a given start by this share may still fit before it.
TIME_ROUNDING = 1e-14  # A time that is this share short of a whole unit is not rounded down.
MOST_UNITS = 2.0**40  # In the work of a rounded problem, so that all sums of its times are exact.


class _Zone(NamedTuple):
    """What each job pays in one zone. The arrays are by job."""

    number: int
    weight: Floats
    rate: Floats  # for each unit of its own time
    lump: Floats | float  # once; infinite where the zone is closed to the job


class _Option(NamedTuple):
    """One zone at one of the extreme times. The arrays are by job."""

    zone: int
    time: Floats
    own_cost: Floats  # infinite where the option is closed to the job
    knot: Indices  # the last of the zone's knots that is at or below the job's ratio
    beyond_knot: Floats  # how far the ratio lies above that knot


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and its magnitude."""
    certificate, jobs = certificate_of(result), linear(problem.jobs)
    if not has_array(certificate, "rounding"):
        return _least_over_boxes(jobs, terms, certificate)
    rounded_jobs, rounded_terms = _rounded(jobs, terms, _one_number(certificate, "rounding"))
    bound, magnitude = _least_over_boxes(rounded_jobs, rounded_terms, certificate)
    # A true plan becomes one of the rounded problem by moving with its start. That adds at most
    # this much to its net cost.
    moved = (rounded_terms.rule.start or 0.0) - (terms.rule.start or 0.0)
    cost_of_moving = (float(terms.waiting_cost.sum()) + max(terms.makespan_excess, 0.0)) * moved
    return bound - cost_of_moving, magnitude + cost_of_moving


def _one_number(certificate: Certificate, key: str) -> float:
    values = numbers_of(certificate, key)
    require(values.size == 1 and values.item() >= 0, f"the certificate's {key} is out of range")
    return float(values.item())


def _rounded(jobs: Linear, terms: Terms, unit: float) -> tuple[Linear, Terms]:
    """Round the times down to the unit, and a given start and size up.

    No plan costs more for that: a shorter job keeps its place against the window while the machine
    waits, and pays the same share of its fee.
    """
    mantissa, _ = math.frexp(unit)
    is_exact = mantissa == 0.5 and jobs.longest.sum() < unit * MOST_UNITS
    require(is_exact, "the certificate's rounding is too fine, or no power of 2")
    margin = TIME_ROUNDING * jobs.longest
    shortest = (jobs.shortest + margin) // unit * unit
    longest = (jobs.longest + margin) // unit * unit
    unit_fee = np.where(shortest < longest, jobs.fee / (longest - shortest), 0.0)

    def rounded_up(room: float | None) -> float | None:
        if room is None or room >= longest.sum():  # It limits nothing, so it need not be whole.
            return room
        return -(-room // unit) * unit

    rule = terms.rule._replace(start=rounded_up(terms.rule.start), size=rounded_up(terms.rule.size))
    return Linear(Jobs.from_times(longest, shortest, unit_fee)), terms._replace(rule=rule)


def _least_over_boxes(jobs: Linear, terms: Terms, certificate: Certificate) -> tuple[float, float]:
    """Return the weakest bound of any box in any case, and its magnitude."""
    rule = terms.rule
    reader = BoxReader(certificate)
    cores = core_bounds(jobs, terms, certificate)
    # A second case that cannot occur does no harm, so the certificate may have it anyway.
    has_two_cases = _may_pay_to_be_done_early(jobs, terms) or reader.has_second_case
    work = float(jobs.longest.sum())
    weakest = (math.inf, 0.0)
    for case, done_early in enumerate([False, True] if has_two_cases else [False]):
        knots = reader.knots(case)
        priced, exemption = (terms, 0.0) if done_early else _with_exemption(terms, certificate)
        options = list(_options(jobs, priced, knots, done_early))
        given_size = 0.0 if done_early else rule.size  # With all done, the window holds nothing.
        all_windows = Box(_range_of(rule.start, work), _range_of(given_size, work))
        core = cores.get(case)
        for box, duals in reader.leaves(all_windows, knots):
            bound, magnitude = _box_bound(terms, options, knots, duals, box, done_early)
            found = (bound - exemption, max(magnitude, exemption))
            if core is not None and core.covers(box, rule.start, given_size):
                found = max(found, (core.bound, core.magnitude))
            require(not math.isnan(found[0]), "the recomputed bound is not a number")
            weakest = min(weakest, found, key=_less_rounding)
    return weakest


def _less_rounding(found: tuple[float, float]) -> float:
    """Rounding in a box matters only as far as it could bring its bound below the others."""
    bound, magnitude = found
    return bound - ROUNDING * magnitude


def _range_of(given: float | None, work: float) -> tuple[float, float]:
    """Return the values of a start or a size to cover. A chosen one need not exceed the work."""
    return (0.0, work) if given is None else (given, given)


def _may_pay_to_be_done_early(jobs: Linear, terms: Terms) -> bool:
    """Tell whether all jobs fit before a given start, and the makespan saved could be worth it."""
    start = terms.rule.start
    if not start or terms.makespan_excess <= 0:
        return False
    return bool(jobs.shortest.sum() <= start * (1 + SUM_ROUNDING))


def _with_exemption(terms: Terms, certificate: Certificate) -> tuple[Terms, float]:
    """Cap the lump sums that one job escapes, and return the most that it then saves.

    One job can run across the window's start without being early. Under slack windows, where jobs
    are held by their starts, one can run across its end without being late. Any cap is valid, since
    it only lowers prices.
    """
    if terms.rule.by_start:
        lumps = terms.late_job
    elif terms.rule.start == 0:  # No job is early.
        lumps = np.zeros_like(terms.early_job)
    else:
        lumps = terms.early_job
    if has_array(certificate, "exemption"):
        lumps = np.minimum(lumps, _one_number(certificate, "exemption"))
    if terms.rule.by_start:
        return terms._replace(late_job=lumps), float(lumps.max())
    return terms._replace(early_job=lumps), float(lumps.max())


def _zones(terms: Terms, done_early: bool) -> Iterator[_Zone]:
    """List the zones that are open in a case. The late one comes once for each way to be late.

    The integral charges each job's weight up to its middle. Its own rate adds α for the half from
    there to its completion, β or γ for the half to the moment that is held against the window, and
    its part of the makespan.
    """
    alpha, beta = terms.alpha, terms.beta
    middle_to_point = -0.5 if terms.rule.by_start else 0.5
    if terms.rule.start != 0:
        rate = alpha / 2 - beta * middle_to_point
        if done_early:
            rate = rate + terms.makespan_excess
        is_prompt = alpha > beta
        yield _Zone(PROMPT, alpha - beta, rate, np.where(is_prompt, terms.early_job, np.inf))
        yield _Zone(EARLY, beta - alpha, rate, np.where(is_prompt, np.inf, terms.early_job))
    if not done_early:
        yield _Zone(INSIDE, alpha, alpha / 2 + terms.theta, 0.0)
        for late in terms.ways_to_be_late():
            rate = alpha / 2 + late.rate * middle_to_point + terms.theta
            yield _Zone(LATE, alpha + late.rate, rate, late.lump)


def _options(
    jobs: Linear, terms: Terms, knots: list[Floats], done_early: bool
) -> Iterator[_Option]:
    """List the options that some job has. No time between the extremes costs less than both."""
    times_and_fees = [(jobs.longest, np.zeros_like(jobs.longest))]
    if jobs.jobs.max_resource.any():
        times_and_fees.append((jobs.shortest, jobs.fee))
    for zone, (time, fee) in itertools.product(_zones(terms, done_early), times_and_fees):
        own_cost = zone.rate * time + zone.lump + fee
        if zone.number == INSIDE and terms.rule.size == 0:  # Only jobs of no time fit.
            own_cost = np.where(time > 0, np.inf, own_cost)
        if np.isfinite(own_cost).any():
            zone_knots = knots[zone.number]
            # The curve y is 0 beyond the last knot, so its integral stops growing there.
            ratio = np.where(time > 0, zone.weight / time, 0.0).clip(0, zone_knots[-1])
            knot = np.searchsorted(zone_knots, ratio, side="right") - 1
            yield _Option(zone.number, time, own_cost, knot, ratio - zone_knots[knot])


def _box_bound(
    terms: Terms,
    options: list[_Option],
    knots: list[Floats],
    duals: Duals,
    box: Box,
    done_early: bool,
) -> tuple[float, float]:
    """Return the least bound at the corners of a box, and the greatest magnitude.

    At each it is Σ_jobs min_options (own cost + time·(∫y up to the ratio + σ or μ)) − Σ_zones ½∫y²,
    plus what the start and the size cost, less σ·start and μ·size.
    """
    areas = [np.diff(k) * y[:-1] for k, y in zip(knots, duals.curves, strict=True)]
    integrals = [np.append(0.0, area.cumsum()) for area in areas]  # of y, up to each knot
    half_square = sum(float(a @ y[:-1]) for a, y in zip(areas, duals.curves, strict=True)) / 2

    # Each job's cheapest option before the window, in it, and after it.
    before, inside, after = np.full((3, terms.alpha.size), np.inf)
    cheapest = {PROMPT: before, EARLY: before, INSIDE: inside, LATE: after}
    room_price = {PROMPT: duals.sigma, EARLY: duals.sigma, INSIDE: duals.mu, LATE: 0.0}
    for zone, time, own_cost, knot, beyond_knot in options:
        price = integrals[zone][knot] + duals.curves[zone][knot] * beyond_knot + room_price[zone]
        np.minimum(cheapest[zone], own_cost + price * time, out=cheapest[zone])

    if terms.rule.start is None:
        start_price = terms.chosen_start_price
    else:
        start_price = 0.0 if done_early else max(terms.makespan_excess, 0.0)
    waiting_cost = terms.waiting_cost
    bounds, magnitude = [], 0.0
    for start, size in itertools.product(set(box.start), set(box.size)):
        # A job that is not early has waited for the start, and a late one for the end as well.
        not_early = np.minimum(inside, after + terms.alpha * size) + waiting_cost * start
        chosen = np.minimum(before, not_early)
        edges = (start_price - duals.sigma) * start + (terms.chosen_size_price - duals.mu) * size
        bounds.append(float(chosen.sum()) + edges - half_square)
        summed = float(np.abs(chosen).sum()) + half_square + duals.sigma * start + duals.mu * size
        magnitude = max(magnitude, summed)
    return float(np.min(bounds)), magnitude
