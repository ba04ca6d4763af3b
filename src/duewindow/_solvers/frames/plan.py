"""A plan: an order, resources and a timing, with what they cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, unsigned
from duewindow._model.problem import Problem
from duewindow._solvers.frames.clock import Moment, between, reading
from duewindow._solvers.frames.prices import ALPHA, BETA, EARLY_LUMP, GAMMA, LATE_LUMP, Prices
from duewindow._solvers.frames.rules import with_own_windows
from duewindow._solvers.shared.solver import Schedule
from duewindow._solvers.shared.sorting import scatter
from duewindow._solvers.shared.tolerances import LAST_DIGITS, SUM_NOISE
from duewindow._solvers.shared.total import Candidate
from duewindow._threads import in_halves
from duewindow._types import Floats, Ids, Indices

BLOCK = 1024  # Summing in blocks limits rounding.


class Placement(NamedTuple):
    """Where the window lies on the work clock.

    Under a given start d1 the machine is idle for ``d1 - opens``, in one stretch.
    """

    opens: Moment
    closes: Moment
    prompt: int  # how many jobs run from time 0, before the idle stretch


@dataclass(eq=False)
class Plan(Candidate):
    """A plan with one window, and at most one idle stretch."""

    prices: Prices
    clock: Floats
    placement: Placement

    def noise(self) -> float:
        return SUM_NOISE * self.prices.steepest(self.time.size) * float(self.clock[-1, 0])

    def schedule(self, problem: Problem) -> Schedule:
        return with_own_windows(problem, self.framed())

    def framed(self) -> Schedule:
        """Lay the plan out in real time, against the frame's window."""
        n, prices, placement = self.sequence.size, self.prices, self.placement
        out, position = (np.empty(n), np.empty(n), np.empty(n), np.empty(n)), np.empty(n, np.uint32)
        scatter(np.arange(n, dtype=np.uint32), self.sequence, position)
        idle, size = in_halves(_spread, n, prices, self.clock, placement, position, out)[0]
        opens = prices.start if prices.start_given else sum(placement.opens)
        if prices.size_given or size == 0:
            size, closes = prices.size, opens + prices.size
        else:  # It closes on a job's point, so round it as that was rounded.
            closes = max(opens, idle + placement.closes[0])
        window = opens, closes, n * opens, n * size
        return Schedule(self.sequence, self.resource, self.time, *out, *window, self.spend)


@inline
def _idle_time(prices: Prices, placement: Placement) -> float:
    return max(between(placement.opens, (prices.start, 0.0)), 0.0) if prices.start_given else 0.0


@inline
def forgiven(point: Moment) -> float:
    """Return the miss that draws no lump sum: 0.1 + 0.2 must not be late for 0.3."""
    return LAST_DIGITS * point[0]


@inline
def _misses(
    prices: Prices, row: int, point: Moment, opens: Moment, closes: Moment
) -> tuple[float, float]:
    """Return a job's earliness and tardiness."""
    early, late = between(point, opens), between(closes, point)
    early_limit = forgiven(point) if prices.by_job[row, EARLY_LUMP] else 0.0
    late_limit = forgiven(point) if prices.by_job[row, LATE_LUMP] else 0.0
    return (early if early > early_limit else 0.0), (late if late > late_limit else 0.0)


@lean_kernel
def net_cost(prices: Prices, sequence: Indices, clock: Floats, placement: Placement) -> float:
    """Price a timing, without the resources.

    Subtracting the unavoidable part at the end would lose the digits that matter. So under a
    given start, each job is charged only what it pays beyond min(α, β)·d1.
    """
    table, n, d1, lag = prices.by_job, sequence.size, prices.start, prices.lag
    opens, closes, prompt = placement
    idle, end = _idle_time(prices, placement), reading(clock, n)
    # If all is done from time 0 and early, the unavoidable part is Σβ·d1 instead.
    done_early = prompt == n or (idle == 0.0 and between(reading(clock, n - lag), opens) > 0.0)
    total = 0.0
    for begin in range(0, n, BLOCK):
        part = 0.0
        for i in range(begin, min(begin + BLOCK, n)):
            row = unsigned(sequence[i] if len(table) > 1 else 0)
            alpha, beta = table[row, ALPHA], table[row, BETA]
            point, finish = reading(clock, i + 1 - lag), reading(clock, i + 1)
            edge = (d1, 0.0) if i < prompt else opens
            early, late = _misses(prices, row, point, edge, closes)
            if not prices.start_given:
                part += alpha * finish[0] + beta * early
            elif early == 0.0:
                part += alpha * between(edge, finish) + max(alpha - beta, 0.0) * d1
                part -= max(beta - alpha, 0.0) * d1 * done_early
            elif alpha > beta or done_early:
                completion = finish[0] + idle * (i >= prompt)
                part += (alpha - beta) * completion + beta * between(point, finish)
            else:
                part += (beta - alpha) * early + alpha * between(point, finish)
            if early > 0.0:
                part += table[row, EARLY_LUMP]
            elif late > 0.0:
                own = table[row, GAMMA] * late + table[row, LATE_LUMP]
                part += min(own, prices.delay_price * late)
        total += part
    if not prices.size_given:
        total += prices.size_price * between(opens, closes)
    if not prices.start_given:
        return total + prices.makespan * end[0] + prices.start_price * (opens[0] + opens[1])
    if done_early:
        return total + prices.makespan * end[0] + max(prices.holding - prices.makespan, 0.0) * d1
    waiting = max(prices.makespan - prices.holding, 0.0) * d1
    return total + prices.makespan * between(opens, end) + waiting


@lean_kernel
def spend_on(resource: Floats, resource_cost: Floats) -> float:
    total = 0.0
    for begin in range(0, resource.size, BLOCK):
        part = 0.0
        for j in range(begin, min(begin + BLOCK, resource.size)):
            part += resource[unsigned(j)] * resource_cost[unsigned(j)]
        total += part
    return total


@lean_kernel
def _spread(
    prices: Prices,
    clock: Floats,
    placement: Placement,
    position: Ids,
    out: tuple[Floats, Floats, Floats, Floats],
    begin: int,
    end: int,
) -> tuple[float, float]:
    """Fill in the columns by job, and return the idle time and the window's size."""
    start, completion, earliness, tardiness = out
    opens, closes, prompt = placement
    idle, point_error = _idle_time(prices, placement), tardiness  # Lent until it is filled.
    jobs = range(unsigned(begin), unsigned(end))
    for j in jobs:  # A loop of its own lets the cache misses overlap.
        start[j], completion[j] = clock[position[j], 0], clock[position[j] + 1, 0]
        point_error[j] = clock[unsigned(position[j] + 1 - prices.lag), 1]
    for j in jobs:
        point = (start[j] if prices.lag else completion[j]), point_error[j]
        waits = position[j] >= prompt
        edge = opens if waits else (prices.start, 0.0)
        row = unsigned(j if len(prices.by_job) > 1 else 0)
        earliness[j], tardiness[j] = _misses(prices, row, point, edge, closes)
        start[j] += idle * waits
        completion[j] += idle * waits
    return idle, between(opens, closes)
