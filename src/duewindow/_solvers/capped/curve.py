"""Search the multiplier at which the trade-off between the two costs meets the cap.

Call the cost of the resources R, and the rest of the net cost F. One is capped, and the other is
minimised. Multiplying every resource price by a *scale* λ and minimising F + λ·R gives a *point*.
A higher scale gives less R and more F, so the points lie within the cap on one side of some scale,
and beyond it on the other. At that scale the Lagrangian bound is highest.

The search leaps until it has a point on each side. It then narrows this *bracket* by secant steps,
or else goes to the scale at which the two plans cost the same, as a cutting-plane method does. It
stops once those two plans show that no scale could raise the bound by much.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from duewindow._model.jobs import AnyJobs
from duewindow._model.problem import Problem
from duewindow._solvers.capped import tuning
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.total import Candidate
from duewindow._types import Floats


class Point(NamedTuple):
    """The best plan found at one scale, with its spend at the true prices."""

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
    leap: float = tuning.FIRST_LEAP,
) -> Bracket:
    """Narrow the bracket until no scale in it could raise the bound by the share ``precision``.

    ``plan_at`` solves at one scale, and ``finished`` can end the search after any solve. It begins
    at ``scale``, and its first step changes that by a factor of at most ``leap``.
    """
    within = beyond = None
    points: list[Point] = []
    while len(points) < tuning.MOST_POINTS:
        point = Point(scale, plan_at(scale))
        points.append(point)
        if aim.score(point.plan) < math.inf:
            within = point
        else:
            beyond = point
        if finished():
            break
        if within and _room_to_gain(aim, within, beyond) <= precision * aim.score(within.plan):
            break
        guess = _secant(aim, points)  # NaN, for no guess, lies in no range.
        if within and beyond:
            low, high = sorted((within.scale, beyond.scale))
            scale = guess if low < guess < high else _between(within, beyond)
            if not low < scale < high:
                break
        else:
            # Dearer resources lower R and raise F.
            needs_less_resource = beyond is not None if aim.budget is not None else beyond is None
            farthest = scale * leap if needs_less_resource else scale / leap
            scale = guess if min(scale, farthest) < guess < max(scale, farthest) else farthest
            leap = leap**2
            if not 1 / tuning.WIDEST_SCALE < scale < tuning.WIDEST_SCALE:
                break
    return Bracket(within, beyond)


def _lagrangian(aim: Aim, point: Point, scale: float) -> float:
    """Return the Lagrangian of a point's plan at any scale. No bound there can be higher."""
    plan = point.plan
    overrun = aim.overrun(plan.timing_cost, plan.spend)
    if aim.budget is None:
        return plan.spend + overrun / scale
    return plan.timing_cost + scale * overrun


def _crossing(a: Point, b: Point) -> float:
    """Return the scale at which two plans cost the same, or NaN if they spend the same."""
    saved = a.plan.timing_cost - b.plan.timing_cost
    spent = b.plan.spend - a.plan.spend
    return saved / spent if spent else math.nan


def _between(a: Point, b: Point) -> float:
    """Return the next scale to try in a bracket. A wide one is halved on a log scale."""
    low, high = sorted((a.scale, b.scale))
    return math.sqrt(low * high) if high > tuning.WIDE_BRACKET * low else _crossing(a, b)


def _room_to_gain(aim: Aim, within: Point, beyond: Point | None) -> float:
    """Return the most by which another scale could improve on the points' own Lagrangians.

    At any scale, the bound is at most the lower of the two plans' Lagrangians. That is highest
    where they cross. Nor is a bound ever above the score of a plan within the cap.
    """
    ceiling = aim.score(within.plan)
    best = _lagrangian(aim, within, within.scale)
    if beyond is not None:
        best = max(best, _lagrangian(aim, beyond, beyond.scale))
        if (scale := _crossing(within, beyond)) > 0:
            ceiling = _lagrangian(aim, within, scale)
    return ceiling - best


def _secant(aim: Aim, points: list[Point]) -> float:
    """Extend the line through the last two points to the cap, on log scales, or return NaN.

    For unbounded convex jobs under a chosen window, R and F are powers of the scale, so this is
    their closed form. Elsewhere it is trusted only while it keeps halving the miss.
    """
    recent = [point.plan for point in points[-3:]]
    if aim.budget is None:
        cap, amounts = aim.limit, [plan.timing_cost for plan in recent]
    else:
        cap, amounts = aim.budget, [plan.spend for plan in recent]
    if len(points) < 2 or not cap or min(cap, *amounts) <= 0:
        return math.nan
    *older, previous, last = (math.log(amount / cap) for amount in amounts)
    has_stalled = bool(older) and abs(last) > min(abs(older[0]), abs(previous)) / 2
    if last == previous or has_stalled:
        return math.nan
    step = math.log(points[-1].scale / points[-2].scale) * last / (previous - last)
    return points[-1].scale * math.exp(min(step, tuning.LONGEST_LOG_STEP))
