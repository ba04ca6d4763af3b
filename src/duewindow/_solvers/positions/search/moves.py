"""Local moves that turn the relaxation's plans into ones that fit the window.

The relaxation's optimum is a blend of plans, each with too much or too little work before
an edge of the window. Jobs of nearly equal weight on opposite sides of that edge can swap
for almost nothing, and each swap moves a little work across it.
"""

from collections.abc import Iterator

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.search.fixed import best_for_order
from duewindow._solvers.positions.search.relaxation import Relaxation, sequence_of
from duewindow._solvers.positions.timing import Plan, make_plan
from duewindow._solvers.positions.weights import lines, ranked_weights, split
from duewindow._solvers.shared.planes import Blend
from duewindow._solvers.shared.sorting import sort_with_order
from duewindow._types import Floats, Ids

REACH = 8  # How many ranks apart two jobs may be to swap.
PRICES = (1e-9, *(2.0**k for k in range(-10, 1)))
ROUNDS = 3


def improve(search: Relaxation, blend: Blend) -> None:
    """Offer the search rebalanced plans, each with its best resources and timing."""
    for resource in _starts(blend):
        cost = np.inf
        for _ in range(ROUNDS):
            if search.finished():
                return
            plan = _rebalanced(search, blend, resource)
            if not search.finished():
                plan, _ = best_for_order(
                    search.jobs, search.tariff, plan.sequence, None, search.finished
                )
                search.offer(plan)
            if plan.cost >= cost or np.array_equal(plan.resource, resource):
                break
            cost, resource = plan.cost, plan.resource


def _starts(blend: Blend) -> Iterator[Floats]:
    """Yield a mix of the plans' resources, job by job, and then each plan's own."""
    options = np.array([cut.plan.resource for _, cut in blend])
    differing = np.flatnonzero((options != options[0]).any(axis=0))
    if differing.size > 1:
        # The golden ratio spreads each plan's share evenly over short and long jobs.
        differing = differing[np.argsort(blend[0][1].plan.time[differing], kind="stable")]
        draws = np.arange(differing.size) * 0.6180339887 % 1
        picks = np.searchsorted(np.cumsum([share for share, _ in blend])[:-1], draws)
        mixed = options[0].copy()
        mixed[differing] = options[picks, differing]
        yield mixed
    for i, resource in enumerate(options):
        if not any(np.array_equal(resource, earlier) for earlier in options[:i]):
            yield resource.copy()


def _rebalanced(search: Relaxation, blend: Blend, resource: Floats) -> Plan:
    """Sort jobs onto the weights, then swap, cheapest first, toward the blend's workloads."""
    jobs, tariff, at = search.jobs, search.tariff, search.at
    shape = lines(tariff, at)
    weights, positions = ranked_weights(shape, tariff.n)
    early, punctual = split(shape, tariff.n)
    time = jobs._times(resource)
    times, order = sort_with_order(time)
    times, order = times[::-1].copy(), order[::-1].copy()

    def plan() -> Plan:
        return make_plan(tariff, sequence_of(order, positions), resource, time, jobs.resource_cost)

    # Two stretches of positions, each ending at an edge that binds.
    stretches = [(0, early * (at.start > 0)), (0 if at.start > 0 else early, punctual)]
    if at.size == 0:
        stretches[1] = (0, 0)
    member = np.column_stack([(positions >= a) & (positions < b) for a, b in stretches]).astype(
        float
    )
    best = plan()
    clocks = [(-1.0, best.clock), *((share, cut.plan.clock) for share, cut in blend)]
    short_by = np.array([sum(s * (c[b] - c[a]) for s, c in clocks) for a, b in stretches])
    for price in PRICES:
        limit = price * (tariff.earliness + tariff.tardiness)
        if _swap(weights, member, times, order, short_by, limit):
            best = min(best, plan(), key=lambda option: option.cost)
            search.offer(best)
        if search.finished():
            break
    return best


@kernel
def _swap(
    weights: Floats, member: Floats, times: Floats, order: Ids, short_by: Floats, limit: float
) -> int:
    """Make every swap that costs less than ``limit`` for each unit of shortfall it removes."""
    swaps = 0
    for distance in range(1, REACH + 1):
        for a in range(weights.size - distance):
            b = a + distance
            change = times[b] - times[a]
            first = short_by[0] - change * (member[a, 0] - member[b, 0])
            second = short_by[1] - change * (member[a, 1] - member[b, 1])
            gain = abs(short_by[0]) - abs(first) + abs(short_by[1]) - abs(second)
            if gain > 0.0 and (weights[a] - weights[b]) * change < limit * gain:
                times[a], times[b] = times[b], times[a]
                order[a], order[b] = order[b], order[a]
                short_by[0], short_by[1] = first, second
                swaps += 1
    return swaps
