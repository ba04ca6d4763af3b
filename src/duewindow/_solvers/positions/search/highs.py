"""Close the gap of a small linear problem with HiGHS.

Only the order that HiGHS returns is used; resources, timing and cost are worked out anew.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from duewindow._model.jobs import Jobs
from duewindow._model.result import PROVEN
from duewindow._solvers.positions.assignment.hungarian import reduced_matrix
from duewindow._solvers.positions.assignment.line import line_of
from duewindow._solvers.positions.search.fixed import best_for_order
from duewindow._solvers.positions.search.relaxation import Relaxation
from duewindow._solvers.positions.weights import lines, ranked_weights
from duewindow._threads import interruptibly
from duewindow._types import Floats, Indices

ALWAYS_CLOSED = 20  # Larger problems get a fixed number of nodes, so that runs repeat.
NODES = 300
SCALED_COST = 1e6  # HiGHS's absolute gap of 1e-6 is then far below ours.


def close_gap(search: Relaxation, jobs: Jobs) -> None:
    """Offer the search HiGHS's best order, and its bound if that is better."""
    job, position = _open_pairs(search, jobs)
    objective, model = _model(search, jobs, job, position)
    scale = SCALED_COST / search.cost
    options: dict[str, Any] = {"mip_rel_gap": search.limits.gap / 10}
    if len(jobs) > ALWAYS_CLOSED:
        options["node_limit"] = NODES
    if (seconds := search.limits.seconds_left()) < math.inf:
        options["time_limit"] = max(seconds, 1e-3)
    outcome = interruptibly(partial(milp, scale * objective, options=options, **model))
    if outcome.x is None:
        return
    taken = outcome.x[: job.size] > 0.5
    sequence = job[taken][np.argsort(position[taken])]
    if np.array_equal(np.sort(sequence), np.arange(len(jobs))):
        search.offer(best_for_order(jobs, search.tariff, sequence)[0])
    bound = outcome.mip_dual_bound / scale
    # A bound above a plan in hand would mean numerical trouble, and is not believed.
    if search.bound < bound <= search.cost * (1 + PROVEN) and not _proven(search):
        search.highs_bound = float(min(bound, search.cost))


def _proven(search: Relaxation) -> bool:
    return search.cost - search.bound <= PROVEN * search.cost


def _open_pairs(search: Relaxation, jobs: Jobs) -> tuple[Indices, Indices]:
    """Rule out each job and position whose reduced cost alone exceeds the gap."""
    weights, positions = ranked_weights(lines(search.tariff, search.at), len(jobs))
    line, thresholds = line_of(jobs), search.assignment.thresholds
    assert thresholds is not None
    reduced = reduced_matrix(line.ends, line.cost, weights, thresholds)
    job, rank = np.nonzero(reduced <= search.cost * (1 + PROVEN) - search.bound)
    return job.astype(np.int64), positions[rank].astype(np.int64)


def _model(
    search: Relaxation, jobs: Jobs, job: Indices, position: Indices
) -> tuple[Floats, dict[str, Any]]:
    """State the tariff's raw cost, in units of the mean job time.

    Each open pair has a binary, and a share of the job's compression. Each position has a
    clock, an earliness and a tardiness. The clock has one more entry for the start.
    """
    tariff, n, pairs = search.tariff, len(jobs), np.arange(job.size)
    unit = float(search.plan.time.mean()) or 1.0
    sizes = np.cumsum([job.size, job.size, n + 1, n, n, 1, 1])
    take, squeeze, clock, early, tardy, opens, size = np.split(np.arange(sizes[-1]), sizes[:-1])
    objective, lower, upper = np.zeros(sizes[-1]), np.zeros(sizes[-1]), np.full(sizes[-1], np.inf)
    objective[squeeze] = (jobs.resource_cost * jobs.max_resource)[job] / unit
    objective[clock[1:]] = tariff.completion
    objective[clock[n]] += tariff.makespan
    objective[early], objective[tardy] = tariff.earliness, tariff.tardiness
    objective[opens], objective[size] = tariff.start_price, tariff.size_price
    upper[take] = 1
    for variable, value in ((opens, tariff.start), (size, tariff.size)):
        if value is not None:
            lower[variable] = upper[variable] = value / unit
    each, point = np.arange(n), clock[1 - tariff.lag : n + 1 - tariff.lag]

    def rule(count: int, low: float, high: float, *terms: tuple[Any, Any, Any]) -> LinearConstraint:
        matrix = np.zeros((count, sizes[-1]))
        for rows, variables, factor in terms:
            matrix[rows, variables] = factor
        return LinearConstraint(matrix, low, high)

    saved = (jobs.rate * jobs.max_resource)[job] / unit
    work = (position, take, -jobs.time[job] / unit), (position, squeeze, saved)
    constraints = [
        rule(n, 1, 1, (job, take, 1)),
        rule(n, 1, 1, (position, take, 1)),
        rule(job.size, 0, np.inf, (pairs, take, 1), (pairs, squeeze, -1)),
        rule(n, 0, 0, (each, clock[1:], 1), (each, clock[:-1], -1), *work),
        rule(n, 0, np.inf, (each, early, 1), (each, point, 1), (each, opens, -1)),
        rule(n, 0, np.inf, (each, tardy, 1), (each, point, -1), (each, opens, 1), (each, size, 1)),
    ]
    whole = np.arange(sizes[-1]) < job.size
    model = {"constraints": constraints, "integrality": whole, "bounds": Bounds(lower, upper)}
    return objective * unit, model
