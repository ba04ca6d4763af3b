"""A plan for one machine and one window [d1, d2]: an order, resources and a timing, and their cost.

The jobs run back to back, but for at most one idle stretch. So the timing is held on the *work
clock*, which counts the work done and stops while the machine is idle. Its readings are *moments*:
a float and its rounding error. A job's *point* is the moment held against the window: its
completion, or with ``lag`` 1 its start.

A job pays α for each time unit until it completes, β for each of earliness and γ for each of
tardiness, and perhaps a lump sum for being early or late. The makespan costs θ. Costs are *net*:
less the part that no plan can avoid.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, unsigned
from duewindow._model.problem import Problem
from duewindow._solvers.frames.clock import ERROR, VALUE, Moment, between, reading
from duewindow._solvers.frames.prices import ALPHA, BETA, EARLY_LUMP, GAMMA, LATE_LUMP, Prices
from duewindow._solvers.frames.rules import with_own_windows
from duewindow._solvers.shared.solver import Schedule
from duewindow._solvers.shared.sorting import scatter
from duewindow._solvers.shared.tolerances import LAST_DIGITS, SUM_NOISE
from duewindow._solvers.shared.total import Candidate
from duewindow._threads import in_halves
from duewindow._types import Floats, Ids, Indices

BLOCK = 1024  # Sums go by blocks of so many jobs, so that rounding does not pile up over millions.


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
        return SUM_NOISE * self.prices.steepest(self.time.size) * float(self.clock[-1, VALUE])

    def schedule(self, problem: Problem) -> Schedule:
        return with_own_windows(problem, self.framed())

    def framed(self) -> Schedule:
        """Lay the plan out in real time, against the frame's window."""
        prices, placement = self.prices, self.placement
        n = self.sequence.size
        position = np.empty(n, np.uint32)  # by job
        scatter(np.arange(n, dtype=np.uint32), self.sequence, position)
        columns = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
        # A large plan is filled in two halves, which both return the same numbers.
        idle, size = in_halves(_lay_out, n, prices, self.clock, placement, position, columns)[0]
        opens = prices.start if prices.start_given else sum(placement.opens)
        if prices.size_given or size == 0:
            size = prices.size
            closes = opens + size
        else:  # It closes on a job's point, so round it as that was rounded.
            closes = max(opens, idle + placement.closes[VALUE])
        start, completion, earliness, tardiness = columns
        return Schedule(
            self.sequence,
            self.resource,
            self.time,
            start,
            completion,
            earliness,
            tardiness,
            opens,
            closes,
            n * opens,
            n * size,
            self.spend,
        )


@inline
def _idle_time(prices: Prices, placement: Placement) -> float:
    """Return the length of the idle stretch. A chosen start needs none."""
    return max(between(placement.opens, (prices.start, 0.0)), 0.0) if prices.start_given else 0.0


@inline
def forgiven(point: Moment) -> float:
    """Return the miss that draws no lump sum: 0.1 + 0.2 must not be late for 0.3."""
    return LAST_DIGITS * point[VALUE]


@inline
def _misses(
    prices: Prices, row: int, point: Moment, opens: Moment, closes: Moment
) -> tuple[float, float]:
    """Return a job's earliness and tardiness. ``row`` is that of its prices."""
    early, late = between(point, opens), between(closes, point)
    early_limit = forgiven(point) if prices.by_job[row, EARLY_LUMP] else 0.0
    late_limit = forgiven(point) if prices.by_job[row, LATE_LUMP] else 0.0
    return (early if early > early_limit else 0.0), (late if late > late_limit else 0.0)


@lean_kernel
def net_cost(prices: Prices, sequence: Indices, clock: Floats, placement: Placement) -> float:
    """Return the net cost of a timing, without the resources. ``clock`` is that of ``sequence``.

    A given start d1 forces the cost (Σ min(α, β) + min(θ, H))·d1 on every plan, where H is
    Σ max(β − α, 0). Subtracting that at the end would lose the digits that matter if d1 is a
    timestamp. So each job is charged only what it pays beyond its own share, min(α, β)·d1, in a
    form in which nothing large cancels. If all jobs are done early and without waiting, its share
    is β·d1 instead, and the makespan's term makes up the difference.
    """
    by_job, d1, lag = prices.by_job, prices.start, prices.lag
    n = sequence.size
    opens, closes, prompt = placement
    idle = _idle_time(prices, placement)
    done_early = prompt == n or (idle == 0.0 and between(reading(clock, n - lag), opens) > 0.0)
    total = 0.0
    for begin in range(0, n, BLOCK):
        part = 0.0
        for i in range(begin, min(begin + BLOCK, n)):
            row = unsigned(sequence[i] if len(by_job) > 1 else 0)
            alpha, beta = by_job[row, ALPHA], by_job[row, BETA]
            point, finish = reading(clock, i + 1 - lag), reading(clock, i + 1)
            edge = (d1, 0.0) if i < prompt else opens  # Before the idle time, the clock is true.
            early, late = _misses(prices, row, point, edge, closes)
            # With C as its completion, each case is α·C + β·early, less the job's share.
            if not prices.start_given:
                part += alpha * finish[VALUE] + beta * early
            elif early == 0.0:
                part += alpha * between(edge, finish) + max(alpha - beta, 0.0) * d1
                if done_early:
                    part -= max(beta - alpha, 0.0) * d1
            elif alpha > beta or done_early:  # Its share is β·d1.
                completion = finish[VALUE] if i < prompt else finish[VALUE] + idle
                part += (alpha - beta) * completion + beta * between(point, finish)
            else:  # Its share is α·d1.
                part += (beta - alpha) * early + alpha * between(point, finish)
            if early > 0.0:
                part += by_job[row, EARLY_LUMP]
            elif late > 0.0:  # It pays for being late, or for a later due date.
                if_late = by_job[row, GAMMA] * late + by_job[row, LATE_LUMP]
                part += min(if_late, prices.delay_price * late)
        total += part

    # Add the window and the makespan.
    end = reading(clock, n)
    if not prices.size_given:
        total += prices.size_price * between(opens, closes)
    if not prices.start_given:
        chosen_start = opens[VALUE] + opens[ERROR]
        return total + prices.makespan * end[VALUE] + prices.start_price * chosen_start
    if done_early:
        avoidable = max(prices.holding - prices.makespan, 0.0) * d1
        return total + prices.makespan * end[VALUE] + avoidable
    avoidable = max(prices.makespan - prices.holding, 0.0) * d1
    return total + prices.makespan * between(opens, end) + avoidable


@lean_kernel
def spend_on(resource: Floats, resource_cost: Floats) -> float:
    """Return the cost of the resources: the dot product of the two arrays."""
    total = 0.0
    for begin in range(0, resource.size, BLOCK):
        part = 0.0
        for j in range(begin, min(begin + BLOCK, resource.size)):
            part += resource[unsigned(j)] * resource_cost[unsigned(j)]
        total += part
    return total


@lean_kernel
def _lay_out(
    prices: Prices,
    clock: Floats,
    placement: Placement,
    position: Ids,
    columns: tuple[Floats, Floats, Floats, Floats],
    begin: int,
    end: int,
) -> tuple[float, float]:
    """Fill ``columns`` for the jobs in ``range(begin, end)``, given the ``position`` of each.

    Return the idle time and the window's size.
    """
    start, completion, earliness, tardiness = columns
    opens, closes, prompt = placement
    idle = _idle_time(prices, placement)
    point_error = tardiness  # That column serves as scratch space until it is filled.
    jobs = range(unsigned(begin), unsigned(end))
    for j in jobs:  # A loop of its own lets the cache misses overlap.
        start[j], completion[j] = clock[position[j], VALUE], clock[position[j] + 1, VALUE]
        point_error[j] = clock[unsigned(position[j] + 1 - prices.lag), ERROR]
    for j in jobs:
        point = (start[j] if prices.lag else completion[j]), point_error[j]
        waits = position[j] >= prompt
        edge = opens if waits else (prices.start, 0.0)
        row = unsigned(j if len(prices.by_job) > 1 else 0)
        earliness[j], tardiness[j] = _misses(prices, row, point, edge, closes)
        delay = idle if waits else 0.0
        start[j] += delay
        completion[j] += delay
    return idle, between(opens, closes)
