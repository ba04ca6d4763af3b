"""The position weights of one machine. Each is a *level* with a place on every machine."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.frames.prices import GAMMA, Prices
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._types import Floats, Ids, Indices

BEFORE, INSIDE, AFTER = range(3)  # where a level's time lies, against the window


class Levels(NamedTuple):
    """The ⌈n/m⌉ least weights, ascending."""

    weight: Floats
    region: Indices
    running_order: Indices  # the level in each of a machine's positions


def levels_of(prices: Prices, n: int, machines: int, start: float, size: float) -> Levels:
    """``start`` and ``size`` are the multipliers of a given start and size, for one machine."""
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    count = -(-n // machines)
    behind = np.arange(1.0, count + 1)  # the jobs from a position on, its own included
    if not prices.start_given:
        start = (n * min(alpha, beta) + prices.start_price) / machines
    elif not prices.start:
        start = math.inf
    if not prices.size_given:
        size = prices.size_price / machines
    elif not prices.size:
        size = math.inf
    tardy = min(gamma, prices.delay_price) * (behind - prices.lag)
    weight, region = alpha * behind + np.minimum(size, tardy), np.where(size < tardy, INSIDE, AFTER)
    if alpha > beta:  # All run from time 0, so every position is counted from the last.
        early = start + beta * prices.lag + (alpha - beta) * behind
        region[early < weight] = BEFORE
        return Levels(np.minimum(early, weight), region, np.arange(count)[::-1])
    both = np.append(start + beta * prices.lag + (beta - alpha) * (behind - 1), weight)
    taken = both.argsort(kind="stable")[:count]
    is_early = taken < count
    running = np.append(np.flatnonzero(is_early), np.flatnonzero(~is_early)[::-1])
    return Levels(both[taken], np.where(is_early, BEFORE, region[taken - count]), running)


def dealt(levels: Levels, order: Ids, time: Floats, machines: int) -> tuple[Indices, Floats]:
    """Return the route for the jobs of each rank, and each machine's work in each region."""
    jobs, times = (
        np.full((levels.weight.size, machines), -2),
        np.zeros((levels.weight.size, machines)),
    )
    jobs.ravel()[: order.size], times.ravel()[: order.size] = order, time[order]
    work = np.zeros((3, machines))
    # The levels whose times differ least come last, and take out what is left of the unevenness.
    widest_first = (times[:, -1] - times[:, 0]).argsort()
    _deal(times, levels.region, widest_first, work, jobs)
    route = np.vstack((jobs[levels.running_order], [NEXT_MACHINE] * machines)).T.ravel()
    return route[route >= NEXT_MACHINE], work


@kernel
def _deal(times: Floats, region: Indices, turns: Indices, work: Floats, jobs: Indices) -> None:
    """A level's times descend, so its first job goes to the machine with the least work."""
    machines = work.shape[1]
    held, by_work = np.empty(machines, np.int64), np.empty((3, machines), np.int64)
    for k in range(machines):
        by_work[0, k] = by_work[1, k] = by_work[2, k] = k
    for level in turns:
        load, ranking = work[region[level]], by_work[region[level]]
        for k in range(machines):
            held[k] = jobs[level, k]
        for k in range(machines):
            jobs[level, ranking[k]] = held[k]
            load[ranking[k]] += times[level, k]
        for gap in (4071, 1035, 301, 57, 10, 4, 1):  # Shell's sort, which allocates nothing.
            for k in range(gap, machines):
                machine, place = ranking[k], k
                while place >= gap and load[ranking[place - gap]] > load[machine]:
                    ranking[place], place = ranking[place - gap], place - gap
                ranking[place] = machine
