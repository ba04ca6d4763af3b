"""Local moves that turn the relaxation's plans into ones that fit the window.

The relaxation's optimum is a convex combination of plans, each with the wrong work before
an edge of the window. Jobs of nearly equal weight on opposite sides of that edge can swap
for almost nothing, and each swap moves a little work across it.
"""

from collections.abc import Iterator

import numpy as np

from duewindow._jit import kernel
from duewindow._model.internal import times_with
from duewindow._model.result import PROVEN
from duewindow._solvers.frames.clock import work
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.frames.timing import timed_plan
from duewindow._solvers.positions.search.fixed import best_for_order
from duewindow._solvers.positions.search.relaxation import Relaxation, sequence_of
from duewindow._solvers.positions.weights import lines, ranked_weights, split
from duewindow._solvers.shared.planes import Combination
from duewindow._solvers.shared.sorting import sort_with_order
from duewindow._types import Floats, Ids

SWAP_DISTANCE = 8  # How many ranks apart two jobs may be to swap.
# What a swap may cost for each unit of shortfall that it removes, as shares of β + γ.
SWAP_PRICES = (PROVEN, *(2.0**k for k in range(-10, 1)))
ROUNDS = 3


def improve(search: Relaxation, mix: Combination[Plan]) -> None:
    """Offer the search rebalanced plans, each with its best resources and timing."""
    for resource in _starts(mix):
        cost = np.inf
        for _ in range(ROUNDS):
            if search.finished():
                return
            plan = _rebalanced(search, mix, resource)
            if not search.finished():
                plan, _ = best_for_order(
                    search.jobs, search.shared, plan.sequence, None, search.finished
                )
                search.offer(plan)
            if plan.cost >= cost or np.array_equal(plan.resource, resource):
                break
            cost, resource = plan.cost, plan.resource


def _starts(mix: Combination[Plan]) -> Iterator[Floats]:
    """Yield a mix of the plans' resources, job by job, and then each plan's own."""
    options = np.array([cut.choice.resource for _, cut in mix])
    differing = np.flatnonzero((options != options[0]).any(axis=0))
    if differing.size > 1:
        # The golden ratio spreads each plan's share evenly over short and long jobs.
        differing = differing[np.argsort(mix[0][1].choice.time[differing], kind="stable")]
        draws = np.arange(differing.size) * 0.6180339887 % 1
        picks = np.searchsorted(np.cumsum([share for share, _ in mix])[:-1], draws)
        mixed = options[0].copy()
        mixed[differing] = options[picks, differing]
        yield mixed
    for i, resource in enumerate(options):
        if not any(np.array_equal(resource, earlier) for earlier in options[:i]):
            yield resource.copy()


def _rebalanced(search: Relaxation, mix: Combination[Plan], resource: Floats) -> Plan:
    """Sort jobs onto the weights, then swap, cheapest first, toward the combination's workloads."""
    jobs, shared = search.jobs, search.shared
    weights, positions = ranked_weights(lines(shared, search.at), shared.n)
    ascending, order = sort_with_order(times_with(jobs, resource))
    times, order = ascending[::-1].copy(), order[::-1].copy()  # The longest takes the least weight.

    def current_plan() -> Plan:
        return timed_plan(shared.prices, jobs, sequence_of(order, positions), resource)

    best, spans = current_plan(), _restrictive_spans(search)
    in_span = np.column_stack([(positions >= a) & (positions < b) for a, b in spans]).astype(float)
    wanted = [sum(s * work(cut.choice.clock, *span) for s, cut in mix) for span in spans]
    shortfall = np.array(wanted) - [work(best.clock, *span) for span in spans]
    for share in SWAP_PRICES:
        limit = share * (shared.earliness + shared.tardiness)
        if _swap(weights, in_span, times, order, shortfall, limit):
            best = min(best, current_plan(), key=lambda plan: plan.cost)
            search.offer(best)
        if search.finished():
            break
    return best


def _restrictive_spans(search: Relaxation) -> list[tuple[int, int]]:
    """Return the runs of positions whose work must fit a given start, and a fixed size."""
    early, punctual = split(lines(search.shared, search.at), search.shared.n)
    start_binds, size_binds, nothing = search.at.start > 0, search.at.size > 0, (0, 0)
    # With the start of work held at 0, all work up to the closing edge counts toward it.
    up_to_closing = (0 if start_binds else early, punctual)
    return [(0, early) if start_binds else nothing, up_to_closing if size_binds else nothing]


@kernel
def _swap(
    weights: Floats, in_span: Floats, times: Floats, order: Ids, shortfall: Floats, limit: float
) -> int:
    """Make every swap that costs less than ``limit`` for each unit of shortfall it removes."""
    swaps = 0
    for distance in range(1, SWAP_DISTANCE + 1):
        for a in range(weights.size - distance):
            b = a + distance
            change = times[b] - times[a]
            first = shortfall[0] - change * (in_span[a, 0] - in_span[b, 0])
            second = shortfall[1] - change * (in_span[a, 1] - in_span[b, 1])
            gain = abs(shortfall[0]) - abs(first) + abs(shortfall[1]) - abs(second)
            if gain > 0.0 and (weights[a] - weights[b]) * change < limit * gain:
                times[a], times[b] = times[b], times[a]
                order[a], order[b] = order[b], order[a]
                shortfall[0], shortfall[1] = first, second
                swaps += 1
    return swaps
