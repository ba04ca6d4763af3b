"""Resources for linear jobs that meet a cap closely, made from plans on both sides of it.

Each plan, or *point*, is the best one with all resource prices multiplied by some *scale*. As the
scale moves, one job after another *jumps* between its longest and its shortest time, and the cap
falls in the middle of a jump. So one point leaves some of the cap unused, and the next passes it.

A job that jumps at nearly the same scale is nearly indifferent, so making it jump loses little.
Many jobs are like that, and some set of them fits the cap closely. These are only proposals: the
caller finds an order for each, and holds it to the cap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from duewindow._solvers.capped import tuning
from duewindow._solvers.capped.curve import Point
from duewindow._types import Floats, Indices, Mask


class _Jumps(NamedTuple):
    """The jobs that could jump from a base point, the readiest first. All arrays are by jump."""

    job: Indices
    resource: Floats  # after the jump
    fee: Floats  # the change in spend
    distance: Floats  # to the nearest scale at which the job had jumped, as a share of the base's


def interpolated(a: Floats, b: Floats, share: float) -> Floats:
    """Go a share of the way from one choice of resources to another."""
    return np.clip(a + share * (b - a), np.minimum(a, b), np.maximum(a, b))


def fillings(
    base: Point, others: list[Point], price: Floats, extra: float, *, at_least: bool
) -> Iterator[Floats]:
    """Yield resources that cost about ``extra`` more than the base's, and lose little.

    They cost no more than that, or else ``at_least`` that. ``extra`` may be negative. The
    ``others`` show which jobs jump nearby, and ``price`` is each job's for a unit of resource.
    """
    resource = base.plan.resource
    jumps = _jumps_from(base, others, price)

    # The readiest jobs jump in turn, and the one that meets the cap stops part of the way.
    helpful = np.flatnonzero(jumps.fee * extra > 0)
    count = int(np.searchsorted(np.abs(jumps.fee[helpful]).cumsum(), abs(extra)))
    taken = helpful[:count]
    filled = resource.copy()
    filled[jumps.job[taken]] = jumps.resource[taken]
    if count == helpful.size:  # All of them together do not reach the cap.
        yield filled
        return
    last = helpful[count]
    job = jumps.job[last]
    rest = extra - jumps.fee[taken].sum()
    partly = filled.copy()
    partly[job] = interpolated(resource[job], jumps.resource[last], rest / jumps.fee[last])
    yield partly

    # Or the jobs nearest to that one jump whole, in whichever way wastes least. The cap is taken to
    # lie halfway to the scale at which that one was seen to have jumped.
    loss = np.abs(jumps.distance - jumps.distance[last] / 2) * np.abs(jumps.fee)
    jumps.fee[taken] *= -1  # For a job that has jumped, the next jump is back.
    jumps.resource[taken] = resource[jumps.job[taken]]
    near = np.argsort(loss / np.abs(jumps.fee), kind="stable")[: tuning.SUBSET_JOBS]
    chosen = near[_best_subset(jumps.fee[near], loss[near], rest, at_least=at_least)]
    filled[jumps.job[chosen]] = jumps.resource[chosen]
    yield filled


def _jumps_from(base: Point, others: list[Point], price: Floats) -> _Jumps:
    """List the jobs that have a price, and another resource at some other point."""
    resource = base.plan.resource
    changed = resource.copy()
    distance = np.full(resource.size, np.inf)
    # The nearest point comes last, so that it overwrites the others.
    for point in sorted(others, key=lambda point: -abs(point.scale - base.scale)):
        differs = np.flatnonzero(point.plan.resource != resource)
        changed[differs] = point.plan.resource[differs]
        distance[differs] = abs(point.scale / base.scale - 1)
    jobs = np.flatnonzero((distance < np.inf) & (price > 0))
    jobs = jobs[distance[jobs].argsort(kind="stable")]
    fee = price[jobs] * (changed - resource)[jobs]
    return _Jumps(jobs, changed[jobs], fee, distance[jobs])


def _best_subset(fees: Floats, losses: Floats, amount: float, *, at_least: bool) -> Mask:
    """Pick fees that add up to just under the amount, or just over, with the least loss.

    Every subset is tried. Subset s holds fee i if bit i of s is set.
    """
    left = np.array([amount])  # by subset: what it leaves of the amount
    lost = np.zeros(1)
    for fee, loss in zip(fees, losses, strict=True):
        left = np.append(left, left - fee)
        lost = np.append(lost, lost + loss)
    waste = -left if at_least else left
    best = int(np.where(waste >= 0, waste + lost, np.inf).argmin())
    members: Mask = ((best >> np.arange(fees.size)) & 1) == 1
    return members
