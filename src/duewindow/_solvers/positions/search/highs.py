"""Close the gap of a small problem with linear jobs, by the mixed-integer solver HiGHS.

The Lagrangian search has left a plan, and a bound with its duals. A job in a position whose reduced
cost alone exceeds the gap is in no better plan, so the model has binaries only for the other,
*open*, pairs.

HiGHS works to tolerances. So only the order that it returns is used; resources, timing and cost are
worked out anew. Its bound cannot be recomputed, and is believed only where the problem is well
scaled.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import milp

from duewindow._model.jobs import Jobs
from duewindow._model.result import PROVEN
from duewindow._solvers.positions import tuning
from duewindow._solvers.positions.assignment.hungarian import reduced_matrix
from duewindow._solvers.positions.assignment.line import line_of
from duewindow._solvers.positions.search.fixed import best_for_order
from duewindow._solvers.positions.search.milp import build_model
from duewindow._solvers.positions.search.relaxation import Relaxation
from duewindow._solvers.positions.weights import lines, ranked_weights
from duewindow._threads import interruptibly
from duewindow._types import Indices

MOST_NODES = 2**31 - 1  # HiGHS takes a 32-bit count.
SCALED_COST = 1e6  # The best plan is scaled to this, so HiGHS's absolute gap of 1e-6 is negligible.
GAP_SHARES = 10  # HiGHS gets our relative gap divided by this, which leaves room for its rounding.
LEAST_SECONDS = 1e-3  # Its time limit is kept positive.
MOST_LEVERAGE = 1e3  # how many times the best plan's cost a move by the longest job may cost


def highs_bound(search: Relaxation, jobs: Jobs) -> float | None:
    """Offer the search HiGHS's best order. Return its bound, if that can be believed."""
    job, position = _open_pairs(search, jobs)
    unit = float(search.plan.time.mean()) or 1.0
    objective, model = build_model(search.shared, jobs, job, position, unit)
    scale = SCALED_COST / search.cost
    options = _options(search, jobs)
    outcome = interruptibly(partial(milp, scale * objective, options=options, **model))
    if outcome.x is None:
        return None
    taken = outcome.x[: job.size] > 0.5  # The first variables are the pairs' binaries.
    sequence = job[taken][np.argsort(position[taken])]
    if np.array_equal(np.sort(sequence), np.arange(len(jobs))):
        plan, _ = best_for_order(jobs, search.shared, sequence)
        search.offer(plan)
    bound = float(outcome.mip_dual_bound / scale)
    # A bound above a plan in hand shows numerical trouble.
    believed = bound <= search.cost * (1 + PROVEN) and _well_scaled(search, jobs)
    return min(bound, search.cost) if believed else None


def _options(search: Relaxation, jobs: Jobs) -> dict[str, Any]:
    """Return HiGHS's limits on the gap, the nodes and the time."""
    limits = search.limits
    options: dict[str, Any] = {"mip_rel_gap": limits.gap / GAP_SHARES}
    if len(jobs) > tuning.ALWAYS_CLOSED_JOBS or not _well_scaled(search, jobs):
        options["node_limit"] = int(min(tuning.HIGHS_NODES * limits.effort, MOST_NODES))
    if (seconds := limits.seconds_left()) < math.inf:
        options["time_limit"] = max(seconds, LEAST_SECONDS)
    return options


def _well_scaled(search: Relaxation, jobs: Jobs) -> bool:
    """Tell whether HiGHS can see the differences that decide the cost.

    It takes a millionth of a binary, and so of the longest job, for nothing. Where moving the
    schedule by that job's length costs far more than the best plan, it prunes the optimum.
    """
    moving = search.shared.prices.steepest(len(jobs)) * jobs.time.max()
    return bool(moving <= MOST_LEVERAGE * search.cost)


def _open_pairs(search: Relaxation, jobs: Jobs) -> tuple[Indices, Indices]:
    """Return the job and the position of each pair whose reduced cost fits in the gap."""
    weights, positions = ranked_weights(lines(search.shared, search.at), len(jobs))
    line = line_of(jobs)  # each job's two times, and the price of the shorter
    thresholds = getattr(search.certificate, "thresholds", None)  # the duals of the best bound
    assert thresholds is not None
    reduced = reduced_matrix(line.ends, line.cost, weights, thresholds)
    job, rank = np.nonzero(reduced <= search.cost * (1 + PROVEN) - search.bound)
    return job.astype(np.int64), positions[rank].astype(np.int64)
