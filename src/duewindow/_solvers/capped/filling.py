"""Resources that meet the cap, between those of two neighbouring points of the curve.

From one point to the next a job jumps from its longest time to its shortest, and the cap falls
in between. Many jobs are nearly as ready to jump, so some set of them fits the cap closely.
"""

from collections.abc import Iterator

import numpy as np

from duewindow._solvers.capped.curve import Point
from duewindow._types import Floats, Mask

ENUMERATED = 16  # jobs, of which every set is tried


def interpolated(a: Floats, b: Floats, share: float) -> Floats:
    """Go a share of the way from one choice of resources to another."""
    return np.clip(a + share * (b - a), np.minimum(a, b), np.maximum(a, b))


def fillings(
    base: Point, others: list[Point], price: Floats, extra: float, *, at_least: bool
) -> Iterator[Floats]:
    """Yield resources that cost about ``extra`` more than the base's, and lose little.

    They cost no more than that, or else ``at_least`` that.
    """
    resource = base.plan.resource
    changed, distance = resource.copy(), np.full(resource.size, np.inf)
    for point in sorted(others, key=lambda point: -abs(point.scale - base.scale)):
        differs = np.flatnonzero(point.plan.resource != resource)
        changed[differs] = point.plan.resource[differs]
        distance[differs] = abs(point.scale / base.scale - 1)
    jobs = np.flatnonzero((distance < np.inf) & (price > 0))
    jobs = jobs[distance[jobs].argsort(kind="stable")]
    fee = price[jobs] * (changed - resource)[jobs]

    # The readiest jobs jump in turn, and the one that meets the cap stops part of the way.
    useful = np.flatnonzero(fee * extra > 0)
    whole = int(np.searchsorted(np.abs(fee[useful]).cumsum(), abs(extra)))
    filled = resource.copy()
    filled[jobs[useful[:whole]]] = changed[jobs[useful[:whole]]]
    rest, partly = extra - fee[useful[:whole]].sum(), filled.copy()
    for j in jobs[useful[whole : whole + 1]]:
        partly[j] = interpolated(resource[j], changed[j], rest / fee[useful[whole]])
    yield partly

    # Or the jobs nearest to that one jump in whichever way wastes least.
    if whole < useful.size:
        loss = np.abs(distance[jobs] - distance[jobs[useful[whole]]] / 2) * np.abs(fee)
        fee[useful[:whole]] *= -1  # For a job that has jumped, the next jump is back.
        changed[jobs[useful[:whole]]] = resource[jobs[useful[:whole]]]
        near = np.argsort(loss / np.abs(fee), kind="stable")[:ENUMERATED]
        jumping = jobs[near[_best_subset(fee[near], loss[near], rest, at_least=at_least)]]
        filled[jumping] = changed[jumping]
        yield filled


def _best_subset(fees: Floats, losses: Floats, amount: float, *, at_least: bool) -> Mask:
    """Pick fees that add up to just under the amount, or just over, with the least loss."""
    left, lost = np.array([amount]), np.zeros(1)  # by subset, whose members are its index's bits
    for fee, loss in zip(fees, losses, strict=True):
        left, lost = np.append(left, left - fee), np.append(lost, lost + loss)
    waste = -left if at_least else left
    best = int(np.where(waste >= 0, waste + lost, np.inf).argmin())
    members: Mask = best >> np.arange(fees.size) & 1 == 1
    return members
