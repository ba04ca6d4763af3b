"""The best resources, starts and window for identical machines whose orders are fixed.

The orders come as a *route*: each machine's jobs in running order, followed by NEXT_MACHINE. Each
machine runs its jobs back to back. What is left to choose is a linear programme for HiGHS.

Its variables are, for each job in the route's order, its end C, the time x that it saves from its
normal time p, its earliness E and its tardiness T; and then the window's start d1 and size D. Ends
are counted from d1. With the prices α, β and γ that all jobs share, the programme is

    minimise    Σ (α·C + price·x + β·E + γ·T) + (n·α + start_price)·d1 + size_price·D
    subject to  E ≥ −point,  T ≥ point − D        for every job
                C − (p − x) ≥ −d1                 for a machine's first job: it starts at 0 or later
                C − (p − x) = the previous C      for every other job

Here ``price`` is the job's own cost for each time unit saved. Its ``point`` is C, or under slack
windows its start C − (p − x). The answer is priced anew from its resources and starts, so the
tolerances of HiGHS cannot make the reported cost untrue.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from duewindow._model.jobs import Jobs
from duewindow._solvers.frames.prices import Prices
from duewindow._solvers.parallel.levels import shared_prices
from duewindow._solvers.parallel.plan import ParallelPlan, priced_plan
from duewindow._solvers.parallel.tuning import MOST_PROGRAMME_SECONDS
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE, queue_lengths
from duewindow._threads import interruptibly
from duewindow._types import Floats, Indices


class _Positions(NamedTuple):
    """The jobs in the route's order. Times are scaled so that they are near 1, as HiGHS needs."""

    unit: float  # the real time that counts as 1
    time: Floats  # p
    least_saving: Floats  # the bounds on x
    most_saving: Floats
    saving_price: Floats  # for each unit of real time, like all other prices
    first: Indices  # the position of the first job of each machine that has any


class _Optimum(NamedTuple):
    """The variables from which the plan is rebuilt, in scaled time."""

    end: Floats  # C
    saving: Floats  # x
    opens: float  # d1


def best_by_programme(
    prices: Prices, jobs: Jobs, route: Indices, resource: Floats | None, limits: Limits
) -> ParallelPlan | None:
    """Return the best plan with this route, and these resources if given.

    Returns ``None`` if HiGHS fails or runs out of time.
    """
    order = route[route != NEXT_MACHINE]
    job_counts = queue_lengths(route)
    positions = _positions(jobs, order, job_counts, resource)
    optimum = _solve(prices, positions, limits)
    if optimum is None:
        return None

    most = positions.most_saving
    saving = optimum.saving.clip(0.0, most)
    if resource is None:
        share_used = np.divide(saving, most, out=np.zeros(order.size), where=most > 0)
        resource = np.empty(order.size)
        resource[order] = share_used * jobs.max_resource[order]

    opens = prices.start if prices.start_given else max(optimum.opens * positions.unit, 0.0)
    # A machine's lead is how long before the window's start it begins.
    lead = np.zeros(job_counts.size)
    lead[job_counts > 0] = (positions.time - saving - optimum.end)[positions.first] * positions.unit
    alpha, beta, _ = shared_prices(prices)
    if alpha > beta:
        # Waiting never pays, but the programme may have seen an earlier start than the true one.
        # `priced_plan` cuts a lead that is too long, so this begins every machine at time 0.
        lead += opens
    return priced_plan(prices, jobs, route, resource, lead, opens)


def _positions(
    jobs: Jobs, order: Indices, job_counts: Indices, resource: Floats | None
) -> _Positions:
    """Gather the jobs' data. Given resources leave no choice in the time saved."""
    n = order.size
    unit = float(jobs.time.mean()) or 1.0
    rate = jobs.rate[order]
    if resource is None:
        least_saving = np.zeros(n)
        most_saving = jobs.max_resource[order] * rate / unit
    else:
        least_saving = most_saving = resource[order] * rate / unit
    return _Positions(
        unit=unit,
        time=jobs.time[order] / unit,
        least_saving=least_saving,
        most_saving=most_saving,
        saving_price=np.divide(jobs.resource_cost[order], rate, out=np.zeros(n), where=rate > 0),
        first=(job_counts.cumsum() - job_counts)[job_counts > 0],
    )


def _solve(prices: Prices, positions: _Positions, limits: Limits) -> _Optimum | None:
    """State the programme, and run HiGHS. The columns are C, x, E, T, d1 and D, in that order."""
    time, first = positions.time, positions.first
    n = time.size
    one = sparse.eye(n, format="csr")
    zero = sparse.csr_matrix((n, n))
    ones = np.ones((n, 1))
    zeros = np.zeros((n, 1))

    # A job's point is C + lag·(x − p), where the lag is 1 under slack windows and otherwise 0.
    lag = prices.lag * one
    lag_time = prices.lag * time
    earliness_rows = sparse.hstack([-one, -lag, -one, zero, zeros, zeros])
    tardiness_rows = sparse.hstack([one, lag, zero, -one, zeros, -ones])
    start_rows = sparse.hstack([-one, -one, zero, zero, -ones, zeros], format="csr")[first]
    end_less_previous = one - sparse.eye(n, k=-1)
    chain_rows = sparse.hstack([end_less_previous, one, zero, zero, zeros, zeros], format="csr")
    has_previous = np.isin(np.arange(n), first, invert=True)

    seconds = max(min(limits.seconds_left(), MOST_PROGRAMME_SECONDS), 0.0)
    answer = interruptibly(
        lambda: linprog(
            _objective(prices, positions),
            A_ub=sparse.vstack([earliness_rows, tardiness_rows, start_rows]),
            b_ub=np.concatenate((-lag_time, lag_time, -time[first])),
            A_eq=chain_rows[has_previous],
            b_eq=time[has_previous],
            bounds=_bounds(prices, positions),
            options={"time_limit": seconds},
        )
    )
    if not answer.success:
        return None
    by_job, (opens, _size) = np.split(answer.x, [4 * n])
    end, saving, _earliness, _tardiness = np.split(by_job, 4)
    return _Optimum(end, saving, float(opens))


def _objective(prices: Prices, positions: _Positions) -> Floats:
    """Return the price of each column, scaled so that the highest price of a job is 1."""
    alpha, beta, gamma = shared_prices(prices)
    n = positions.time.size
    by_job = np.concatenate(
        (np.full(n, alpha), positions.saving_price, np.full(n, beta), np.full(n, gamma))
    )
    of_window = (alpha * n + prices.start_price, prices.size_price)
    scale = float(by_job.max()) or 1.0
    objective: Floats = np.append(by_job, of_window) / scale
    return objective


def _bounds(prices: Prices, positions: _Positions) -> list[tuple[float | None, float | None]]:
    """Return the least and the greatest value of each column. ``None`` is no bound."""
    n = positions.time.size
    free = (None, None)
    not_negative = (0, None)
    # A start beyond all the work is as good as any later one, and keeps the digits.
    opens = min(prices.start / positions.unit, positions.time.sum() + 1)
    size = prices.size / positions.unit
    return [
        *[free] * n,  # C
        *zip(positions.least_saving, positions.most_saving, strict=True),  # x
        *[not_negative] * (2 * n),  # E and T
        (opens, opens) if prices.start_given else not_negative,  # d1
        (size, size) if prices.size_given else not_negative,  # D
    ]
