"""Position weights for m identical machines, and the spreading of jobs over the machines.

The jobs share their prices: α on completion, β on earliness and γ on tardiness. Each machine runs
its jobs back to back, so each time unit of a job costs a *weight* that depends only on its position
and on its *region*: whether that time lies before the window, inside it or after it.

The machines share the window, whose start must cover each machine's work before it, and whose size
must cover each machine's work inside it. Those constraints are replaced by Lagrange multipliers:
σ for each time unit of work before the window, and μ for each unit inside it. Then the weights are

    before the window, α ≤ β:   σ + (β − α)·(jobs ahead of this one)
    before the window, α > β:   σ + (α − β)·k
    inside the window:          α·k + μ
    after the window:           α·k + γ·k

where k counts the machine's jobs from this one to its last. Slack windows judge a job by its start,
so there its own time adds β to the first two weights, and does not add to its own tardiness.

Every machine offers the same weights. A *level* is one such weight, with its m places, one on each
machine. No plan can do better than to fill the n places of least weight, so assigning the jobs to
those gives a lower bound. Which job of a level goes to which machine does not change that bound.
The plan comes nearest to it when the machines' work is balanced in each region.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.frames.prices import ALPHA, BETA, GAMMA, Prices
from duewindow._solvers.parallel.tuning import SHELL_SORT_GAPS
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._types import Floats, Ids, Indices

REGIONS = 3
BEFORE, INSIDE, AFTER = range(REGIONS)
NO_JOB = -2  # an empty place in the last level; it must differ from NEXT_MACHINE and every job


class Levels(NamedTuple):
    """The ⌈n/m⌉ levels of least weight, which hold all n jobs."""

    weight: Floats  # by level, ascending
    region: Indices  # by level: BEFORE, INSIDE or AFTER
    running_order: Indices  # the levels in the order in which each machine runs them


class SharedPrices(NamedTuple):
    """What every job pays for each time unit."""

    alpha: float  # of completion time
    beta: float  # of earliness
    gamma: float  # of tardiness, or of a later individual window if that is cheaper


def shared_prices(prices: Prices) -> SharedPrices:
    """Read the one row of prices that all jobs share."""
    row = prices.by_job[0].tolist()
    return SharedPrices(row[ALPHA], row[BETA], min(row[GAMMA], prices.delay_price))


def level_count(n: int, machines: int) -> int:
    """Return ⌈n/m⌉, the number of levels that n jobs need."""
    return (n + machines - 1) // machines


def levels_of(
    prices: Prices, n: int, machines: int, start_multiplier: float, size_multiplier: float
) -> Levels:
    """Return the levels of least weight.

    The two multipliers are σ and μ. Each is used only if the window's start, or its size, is
    given and above 0.
    """
    alpha, beta, gamma = shared_prices(prices)
    sigma = _price_before_window(prices, n, machines, start_multiplier)
    mu = _price_inside_window(prices, machines, size_multiplier)
    count = level_count(n, machines)
    k = np.arange(1.0, count + 1)

    # Once the window has opened, a position lies inside it or after it, whichever is cheaper.
    tardiness = gamma * (k - prices.lag)  # The lag is 1 under slack windows, and otherwise 0.
    later_weight = alpha * k + np.minimum(mu, tardiness)
    later_region = np.where(mu < tardiness, INSIDE, AFTER)
    early_base = sigma + beta * prices.lag

    if alpha > beta:
        # Waiting never pays, so all machines run from time 0. Every weight then depends on k
        # alone, and the k-th position from the end takes its cheapest region.
        early_weight = early_base + (alpha - beta) * k
        return Levels(
            weight=np.minimum(early_weight, later_weight),
            region=np.where(early_weight < later_weight, BEFORE, later_region),
            running_order=np.arange(count)[::-1],
        )

    # Early positions count from a machine's first job, and later ones from its last. Both lists
    # ascend, so the least weights are the first few of each.
    jobs_ahead = k - 1
    early_weight = early_base + (beta - alpha) * jobs_ahead
    weights = np.append(early_weight, later_weight)
    least = weights.argsort(kind="stable")[:count]
    is_early = least < count
    return Levels(
        weight=weights[least],
        region=np.where(is_early, BEFORE, later_region[least - count]),
        running_order=np.append(np.flatnonzero(is_early), np.flatnonzero(~is_early)[::-1]),
    )


def _price_before_window(prices: Prices, n: int, machines: int, multiplier: float) -> float:
    """Return σ, which one machine pays for each time unit of work before the window."""
    if not prices.start_given:
        # A later start costs its own price, and makes each job pay α or β for longer.
        alpha, beta, _ = shared_prices(prices)
        return (n * min(alpha, beta) + prices.start_price) / machines
    return multiplier if prices.start else math.inf  # No work fits before a start of 0.


def _price_inside_window(prices: Prices, machines: int, multiplier: float) -> float:
    """Return μ, which one machine pays for each time unit of work inside the window."""
    if not prices.size_given:
        return prices.size_price / machines
    return multiplier if prices.size else math.inf  # No work fits inside a size of 0.


def spread_over_machines(
    levels: Levels, order: Ids, time: Floats, machines: int
) -> tuple[Indices, Floats]:
    """Give each machine one job of each level, so that the work in each region is balanced.

    ``order`` lists the jobs by ascending weight, m to a level, and ``time`` is by job.

    Returns the *route*, which lists each machine's jobs in running order and then NEXT_MACHINE,
    and the work by region and machine.
    """
    places = (levels.weight.size, machines)
    jobs = np.full(places, NO_JOB)
    jobs.ravel()[: order.size] = order
    times = np.zeros(places)
    times.ravel()[: order.size] = time[order]

    # A level's times descend. The levels whose times differ least come last, where they even out
    # what is left of the imbalance.
    shortest_less_longest = times[:, -1] - times[:, 0]
    widest_first = shortest_less_longest.argsort()
    work = np.zeros((REGIONS, machines))
    _balance(times, levels.region, widest_first, work, jobs)

    route = np.vstack((jobs[levels.running_order], [NEXT_MACHINE] * machines)).T.ravel()
    return route[route != NO_JOB], work


@kernel
def _balance(
    times: Floats, region: Indices, level_order: Indices, work: Floats, jobs: Indices
) -> None:
    """Level by level, give the k-th longest job to the machine with the k-th least work so far.

    Parameters
    ----------
    times
        A row for each level, with the times of its jobs, longest first.
    region
        Each level's region. Only work in the same region is compared.
    level_order
        The order in which to take the levels.
    work
        Zeros on entry. On return, the work by region and machine.
    jobs
        On entry, the jobs that go with ``times``. On return, the jobs by level and machine.
    """
    machines = work.shape[1]
    longest_first = np.empty(machines, np.int64)
    rankings = np.empty((REGIONS, machines), np.int64)  # by region: the machines, least work first
    for k in range(machines):
        rankings[BEFORE, k] = rankings[INSIDE, k] = rankings[AFTER, k] = k
    for level in level_order:
        load = work[region[level]]
        ranking = rankings[region[level]]
        for k in range(machines):
            longest_first[k] = jobs[level, k]
        for k in range(machines):
            jobs[level, ranking[k]] = longest_first[k]
            load[ranking[k]] += times[level, k]
        # Rank the machines again by Shell's sort, which allocates nothing.
        for gap in SHELL_SORT_GAPS:
            for k in range(gap, machines):
                machine = ranking[k]
                place = k
                while place >= gap and load[ranking[place - gap]] > load[machine]:
                    ranking[place] = ranking[place - gap]
                    place -= gap
                ranking[place] = machine
