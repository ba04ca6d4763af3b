"""How many jobs replanning leaves in place, and at what cost, beside solving afresh."""

import time
from collections.abc import Iterator

import numpy as np

import duewindow as dw
from benchmarks.measure import Row, duration, ratio
from tests.solvers.replanning.reference import displaced, lanes_of, only, shop_for

ORDERS, RUSH_ORDERS = 80, 2
SHOPS = [(seed, load) for seed in range(100, 104) for load in (0.7, 1.0)]  # not those of the tests


def unchanged(problem: dw.Problem) -> tuple[dw.Problem, dw.Problem]:
    return problem, problem


def rush_orders(problem: dw.Problem) -> tuple[dw.Problem, dw.Problem]:
    due = np.where(np.arange(ORDERS) < RUSH_ORDERS, 8, problem.window.due)
    return only(problem, range(RUSH_ORDERS, ORDERS)), problem.replace(window=dw.DueDates(due))


def breakdown(problem: dw.Problem) -> tuple[dw.Problem, dw.Problem]:
    first, *others = problem.machines
    return problem, problem.replace(
        machines=[first.replace(stops=[*first.stops, (4, 12)]), *others]
    )


def stability() -> Iterator[Row]:
    for disruption in (unchanged, rush_orders, breakdown):
        moved, costs, seconds = np.zeros((3, 2))  # by replanning, and by solving afresh
        for seed, load in SHOPS:
            then, today = disruption(shop_for(seed, ORDERS, load))
            earlier = dw.solve(then)
            # Solving afresh gets the rows in another order, as it would from a new export.
            shuffled = only(today, np.random.default_rng(seed).permutation(ORDERS))
            for k, arguments in enumerate([(dw.replan, today, earlier), (dw.solve, shuffled)]):
                began = time.perf_counter()
                result = arguments[0](*arguments[1:])
                seconds[k] += time.perf_counter() - began
                moved[k] += displaced(lanes_of(result, today), lanes_of(earlier, today))[1]
                costs[k] += result.objective
        what = f"replanning / solving afresh, {disruption.__name__.replace('_', ' ')}"
        detail = " / ".join(f"{count / len(SHOPS):.1f}" for count in moved) + f" of {ORDERS}"
        yield Row(f"{what}: jobs with a new predecessor", moved[0] / moved[1], detail, most=1)
        yield Row(f"{what}: cost", costs[0] / costs[1], most=1.01)
        yield ratio(f"{what}: time", *seconds / len(SHOPS))


def large_replans() -> Iterator[Row]:
    for n in (1000, 20_000):
        problem = shop_for(0, n)
        earlier = dw.solve(only(problem, range(n // 100, n)), time_limit=3)
        for what, given in (("a replan", {}), ("a quote", {"quote": "SO-0"})):
            began = time.perf_counter()
            dw.replan(problem, earlier, freeze=8, time_limit=5, **given)
            seconds = time.perf_counter() - began
            yield Row(
                f"{what} of {n:,} jobs / its limit of 5 s", seconds / 5, duration(seconds), most=1.2
            )


GROUPS = (stability, large_replans)
