"""The best resources, starts and window for a fixed route, as a linear programme."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from duewindow._model.jobs import Jobs
from duewindow._solvers.frames.prices import GAMMA, Prices
from duewindow._solvers.parallel.plan import ParallelPlan, timed
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE, queue_lengths
from duewindow._threads import interruptibly
from duewindow._types import Floats, Indices


def best_by_programme(
    prices: Prices, jobs: Jobs, route: Indices, resource: Floats | None, limits: Limits
) -> ParallelPlan | None:
    """Return the best plan, unless HiGHS finds none. Times count from the window's start."""
    order, lengths = route[route != NEXT_MACHINE], queue_lengths(route)
    n, unit, first = (
        order.size,
        float(jobs.time.mean()) or 1.0,
        (lengths.cumsum() - lengths)[lengths > 0],
    )
    alpha, beta, gamma = prices.by_job[0, : GAMMA + 1].tolist()
    time, rate = jobs.time[order] / unit, jobs.rate[order]
    most = (jobs.max_resource if resource is None else resource)[order] * rate / unit
    fee = np.divide(jobs.resource_cost[order], rate, out=np.zeros(n), where=rate > 0)
    # The variables: by position the end, the time saved, earliness and tardiness; then d1 and D.
    one, none, column = sparse.eye(n, format="csr"), sparse.csr_matrix((n, n)), np.ones((n, 1))
    follows = np.isin(np.arange(n), first, invert=True)
    point, shift = prices.lag * one, prices.lag * time
    rows = [
        [-one, -point, -one, none, 0 * column, 0 * column],
        [one, point, none, -one, 0 * column, -column],
    ]
    starts = sparse.hstack([-one, -one, none, none, -column, 0 * column], format="csr")[first]
    chain = sparse.hstack(
        [one - sparse.eye(n, k=-1), one, none, none, 0 * column, 0 * column], format="csr"
    )
    # A start beyond all the work is as good as any later one, and keeps the digits.
    opens, size = min(prices.start / unit, time.sum() + 1), prices.size / unit
    edges = [
        (opens, opens) if prices.start_given else (0, None),
        (size, size) if prices.size_given else (0, None),
    ]
    saved = zip(most * (resource is not None), most, strict=True)
    by_job = np.repeat([alpha, 0.0, beta, min(gamma, prices.delay_price)], n)
    by_job[n : 2 * n] = fee
    cost = np.append(by_job, (alpha * n + prices.start_price, prices.size_price))
    answer = interruptibly(
        lambda: linprog(
            cost / (cost[: 4 * n].max() or 1.0),
            sparse.vstack([*map(sparse.hstack, rows), starts]),
            np.concatenate((-shift, shift, -time[first])),
            chain[follows],
            time[follows],
            [*[(None, None)] * n, *saved, *[(0, None)] * (2 * n), *edges],
            options={"time_limit": max(min(limits.seconds_left(), 1e9), 0.0)},
        )
    )
    if answer.status:
        return None
    end, saving, lead = answer.x[:n], answer.x[n : 2 * n].clip(0.0, most), np.zeros(lengths.size)
    lead[lengths > 0] = (time - saving - end)[first] * unit
    if resource is None:
        resource = np.empty(n)
        resource[order] = (
            np.divide(saving, most, out=np.zeros(n), where=most > 0) * jobs.max_resource[order]
        )
    opens = prices.start if prices.start_given else max(float(answer.x[-2]) * unit, 0.0)
    return timed(prices, jobs, route, resource, lead + opens * (alpha > beta), opens)
