"""Search the scale λ at which the curve meets the cap."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.total import Candidate
from duewindow._types import Floats

MOST_POINTS = 60
FIRST_LEAP, WIDEST = 4.0, 1e40  # factors on the scale


class Point(NamedTuple):
    """The best plan found at one scale, with its true costs."""

    scale: float
    plan: Candidate


class Bracket(NamedTuple):
    """The nearest points on both sides of the cap."""

    within: Point | None
    beyond: Point | None


def scaled(problem: Problem, scale: float) -> Problem:
    """Return the problem of the total cost, with the resource prices scaled."""
    jobs = problem.jobs
    return problem.replace(jobs=jobs.replace(resource_cost=scale * jobs.resource_cost), goal=None)


def with_resource(plan: Candidate, jobs: AnyJobs, resource: Floats) -> Candidate:
    """Charge a plan for these resources, which must give its times, at the jobs' prices."""
    spend = float((jobs.resource_cost * resource).sum())
    return replace(plan, resource=resource, spend=spend)


def search_scale(
    aim: Aim,
    plan_at: Callable[[float], Candidate],
    precision: float,
    finished: Callable[[], bool],
    scale: float = 1.0,
    leap: float = FIRST_LEAP,
) -> Bracket:
    """Narrow the bracket until no scale in it could raise the bound by ``precision``."""
    within = beyond = None
    points: list[Point] = []
    while len(points) < MOST_POINTS:
        points.append(point := Point(scale, plan_at(scale)))
        if aim.score(point.plan) < math.inf:
            within = point
        else:
            beyond = point
        if finished() or (
            within and _room_to_gain(aim, within, beyond) <= precision * aim.score(within.plan)
        ):
            break
        guess = _secant(aim, points)
        if within and beyond:
            low, high = sorted((within.scale, beyond.scale))
            scale = guess if low < guess < high else _between(within, beyond)
            if not low < scale < high:
                break
            continue
        # Dearer resources lower R and raise F.
        dearer = (beyond is not None) == (aim.budget is not None)
        reach = scale * leap if dearer else scale / leap
        scale, leap = guess if min(scale, reach) < guess < max(scale, reach) else reach, leap**2
        if not 1 / WIDEST < scale < WIDEST:
            break
    return Bracket(within, beyond)


def _line_value(aim: Aim, point: Point, scale: float) -> float:
    """Return the Lagrangian of a point's plan at any scale. No bound there can be higher."""
    plan = point.plan
    overrun = aim.overrun(plan.timing_cost, plan.spend)
    return (
        plan.spend + overrun / scale if aim.budget is None else plan.timing_cost + scale * overrun
    )


def _crossing(a: Point, b: Point) -> float:
    """Return the scale at which two plans cost the same."""
    saved, spent = a.plan.timing_cost - b.plan.timing_cost, b.plan.spend - a.plan.spend
    return saved / spent if spent else math.nan


def _between(a: Point, b: Point) -> float:
    low, high = sorted((a.scale, b.scale))
    return math.sqrt(low * high) if high > 64 * low else _crossing(a, b)


def _room_to_gain(aim: Aim, within: Point, beyond: Point | None) -> float:
    ceiling, best = aim.score(within.plan), _line_value(aim, within, within.scale)
    if beyond is not None:
        best = max(best, _line_value(aim, beyond, beyond.scale))
        if (scale := _crossing(within, beyond)) > 0:
            ceiling = _line_value(aim, within, scale)
    return ceiling - best


def _secant(aim: Aim, points: list[Point]) -> float:
    """Extend the last two points on log scales, while that keeps halving the miss.

    For unbounded convex jobs under a chosen window, R and F are powers of the scale, so this
    is their closed form.
    """
    cap = aim.limit if aim.budget is None else aim.budget
    amounts = [p.plan.timing_cost if aim.budget is None else p.plan.spend for p in points[-3:]]
    if len(points) < 2 or not cap or min(cap, *amounts) <= 0:
        return math.nan
    misses = [math.log(amount / cap) for amount in amounts]
    if misses[-1] == misses[-2] or (
        len(misses) == 3 and abs(misses[2]) > min(map(abs, misses[:2])) / 2
    ):
        return math.nan
    step = math.log(points[-1].scale / points[-2].scale) * misses[-1] / (misses[-2] - misses[-1])
    return points[-1].scale * math.exp(min(step, 200.0))
