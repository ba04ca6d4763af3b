"""The public ``assign``: the cheapest order and resources for position weights that a user brings.

A position's weight is what a time unit costs there. The weights are checked and sorted, an engine
assigns a job to each *rank* among them, and the ranks are mapped back to positions. Engines take no
negative weights. For linear jobs, those are shifted up to 0, in a way that changes every plan's
cost by the same amount.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from duewindow._errors import LARGEST_COST, OVERFLOW, InputError
from duewindow._model.internal import best_resource, times_with
from duewindow._model.jobs import AnyJobs, Jobs
from duewindow._model.problem import check_job_costs
from duewindow._model.values import Record, as_array, entry
from duewindow._solvers.positions.engines import choose_engine
from duewindow._solvers.positions.engines.base import by_job
from duewindow._solvers.positions.search.relaxation import sequence_of
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.sorting import sort_with_order
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._types import Floats, Ids, Indices

MOST_BLUR = 1024.0
"""A shift may be so many times the weights that it is added to, which costs them three digits."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Arrangement(Record):
    """What :func:`assign` found.

    Attributes
    ----------
    objective
        Each position's weight times its job's time, plus the cost of the resources.
    lower_bound
        No order and resources cost less.
    sequence
        The 0-based index of the job in each position.
    resource, time
        Arrays indexed by job, as in the input.
    """

    objective: float
    lower_bound: float
    sequence: Indices
    resource: Floats
    time: Floats


class _Ranking(NamedTuple):
    """An assignment of the jobs to ascending weights."""

    order: Ids  # by rank: the job
    resource: Floats  # by job
    bound: float


def assign(jobs: AnyJobs, weights: ArrayLike) -> Arrangement:
    """Minimise ``Σ weights[i] * time[sequence[i]] + Σ resource_cost * resource``.

    Parameters
    ----------
    jobs
        Linear or convex jobs.
    weights
        What a unit of time costs in each position, first position first. They need not rise
        or fall. For linear jobs they may be negative.

    Raises
    ------
    InputError
        If the weights cannot be used, the matrix is too large, or no optimum exists.
    """
    if not isinstance(jobs, AnyJobs):
        raise InputError(f"jobs must be Jobs or ConvexJobs, not {type(jobs).__name__}")
    ascending, positions = _sort_signed(_checked_weights(jobs, weights))
    order, resource, bound = _rank(jobs, ascending)
    time = times_with(jobs, resource)
    objective = float((ascending * time[order]).sum() + (jobs.resource_cost * resource).sum())
    return Arrangement(
        objective=objective,
        lower_bound=min(bound, objective),
        sequence=sequence_of(order, positions),
        resource=resource,
        time=time,
    )


def _checked_weights(jobs: AnyJobs, given: ArrayLike) -> Floats:
    """Return one float for each position, or raise an error that names the unusable weight."""
    raw = as_array("weights", given)
    n = len(jobs)
    if raw.shape != (n,):
        found = f"has {raw.size:,} entries" if raw.ndim else "is no list"
        raise InputError(f"weights {found}, but {n:,} positions need one weight each")
    if raw.dtype.kind == "O":  # Python objects, which are read one by one
        raw = np.array([entry("weights", i, item, None) for i, item in enumerate(raw)])
    with np.errstate(over="ignore"):
        # Adding 0 turns -0.0 into 0.0.
        weights: Floats = np.add(raw, 0.0, dtype=np.float64, casting="unsafe")
    least, most = float(weights.min()), float(weights.max())
    largest = max(-least, most)
    limit = LARGEST_COST**0.5
    if not largest <= limit:  # NaN fails too.
        i = int(np.argmin(np.abs(weights) <= limit))
        reason = f"too large: {OVERFLOW}" if np.isfinite(weights[i]) else "not a finite number"
        raise InputError(f"weights[{i}] is {weights[i]:g}, which is {reason}")
    if least < 0 and not isinstance(jobs, Jobs):
        raise InputError(
            f"weights[{weights.argmin()}] is negative ({least:g}); "
            "convex jobs need weights of 0 or more"
        )
    check_job_costs(jobs, 2 * max(largest, 1.0))  # A shift can double a weight.
    return weights


def _sort_signed(weights: Floats) -> tuple[Floats, Ids]:
    """Return the weights ascending, and the position of each.

    The sort takes no negative numbers. So those are sorted by size and then reversed, and they go
    in reversed as well, so that equal weights keep their order.
    """
    negative = weights < 0
    if not negative.any():
        return sort_with_order(weights)
    below, above = np.flatnonzero(negative)[::-1], np.flatnonzero(~negative)
    sizes, by_size = sort_with_order(-weights[below])
    rest, by_value = sort_with_order(weights[above])
    positions = np.concatenate((below[by_size[::-1]], above[by_value])).astype(np.uint32)
    return np.concatenate((-sizes[::-1], rest)), positions


def _rank(jobs: AnyJobs, ascending: Floats) -> _Ranking:
    """Assign the jobs to ascending weights of any sign."""
    if isinstance(jobs, Jobs) and ascending[0] < 0:
        return _rank_signed(jobs, ascending)
    assignment = choose_engine(jobs, "auto").assign(ascending, Limits())
    return _Ranking(assignment.order, assignment.resource, assignment.bound)


def _rank_signed(jobs: Jobs, ascending: Floats) -> _Ranking:
    """Shift the weights up to 0, and charge the shift back on every unit of time saved.

    Every plan then costs ``shift · Σ time`` more, so the best order stays the best. The shifted
    problem gives only the order and the bound: resources follow from the true weights.
    """
    shift = -float(ascending[0])
    saving = jobs.rate * jobs.max_resource
    fee = jobs.resource_cost * jobs.max_resource + shift * saving
    shifted = Jobs(jobs.time, saving, 1.0, fee)  # One unit of resource compresses a job fully.
    order, _, bound = _rank(shifted, ascending + shift)
    resource = best_resource(jobs, by_job(order, ascending))
    _restore_digits(jobs, ascending, order, resource)
    surcharge = shift * float(jobs.time.sum())
    return _Ranking(order, resource, bound - surcharge - LAST_DIGITS * surcharge)


def _restore_digits(jobs: Jobs, ascending: Floats, order: Ids, resource: Floats) -> None:
    """Rank anew, in place, the jobs whose weights the shift dwarfed.

    Adding a huge shift rounds small weights together. The jobs beyond the very negative weights are
    a problem of their own, with a far smaller shift. It is solved if the shift, over their times,
    outweighs their own weights by more than ``MOST_BLUR``.
    """
    shift = -float(ascending[0])
    first = int(np.searchsorted(ascending, -shift / MOST_BLUR, side="right"))
    rest, weights = order[first:], ascending[first:]
    longest = jobs.time[rest]
    if shift * longest.sum() > MOST_BLUR * (np.abs(weights) * longest).sum():
        others = Jobs(longest, jobs.rate[rest], jobs.max_resource[rest], jobs.resource_cost[rest])
        again = _rank(others, weights)
        resource[rest] = again.resource
        order[first:] = rest[again.order]
