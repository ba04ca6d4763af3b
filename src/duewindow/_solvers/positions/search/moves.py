"""Local moves that turn the Lagrangian relaxation's plans into ones that fit the window.

The relaxation gives each position a *weight*, the cost of a time unit there, and does not force the
work to fit before a given window start, or into a fixed size. Its optimum is a *mix*: a convex
combination of plans, each with the wrong work before an edge of the window, though their mean is
right.

Jobs of nearly equal weight on opposite sides of that edge can swap for almost nothing, and each
swap moves a little work across it. So swaps are made, cheapest first, until the work is that of the
mix. Every order that results is timed and priced exactly. A *rank* is a place in the ascending
weights.
"""

from collections.abc import Iterator

import numpy as np

from duewindow._jit import kernel
from duewindow._model.internal import times_with
from duewindow._solvers.frames.clock import work
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.frames.timing import timed_plan
from duewindow._solvers.positions import tuning
from duewindow._solvers.positions.search.fixed import best_for_order
from duewindow._solvers.positions.search.relaxation import Relaxation, sequence_of
from duewindow._solvers.positions.weights import lines, ranked_weights, split
from duewindow._solvers.shared.planes import Combination
from duewindow._solvers.shared.sorting import sort_with_order
from duewindow._types import Floats, Ids

GOLDEN = 0.6180339887  # the golden ratio less 1. Modulo 1, its multiples spread evenly.
START, SIZE = 0, 1  # the two spans of positions: what must fit the start, and the size
NO_SPAN = (0, 0)


def improve(search: Relaxation, mix: Combination[Plan]) -> None:
    """Offer the search rebalanced plans, each with its best resources and timing."""
    for resource in _starts(mix):
        cost = np.inf
        for _ in range(tuning.SWAP_ROUNDS):
            if search.finished():
                return
            plan = _rebalanced(search, mix, resource)
            if not search.finished():
                plan, _ = best_for_order(
                    search.jobs, search.shared, plan.sequence, give_up=search.finished
                )
                search.offer(plan)
            if plan.cost >= cost or np.array_equal(plan.resource, resource):
                break
            cost, resource = plan.cost, plan.resource


def _starts(mix: Combination[Plan]) -> Iterator[Floats]:
    """Yield resources to start from: a blend of the plans', and then each plan's own."""
    shares, plans = [share for share, _ in mix], [cut.choice for _, cut in mix]
    options = np.array([plan.resource for plan in plans])
    differing = np.flatnonzero((options != options[0]).any(axis=0))
    if differing.size > 1:
        # Each job follows one plan. The draws spread each plan's share over short and long jobs.
        differing = differing[np.argsort(plans[0].time[differing], kind="stable")]
        draws = np.arange(differing.size) * GOLDEN % 1
        picks = np.searchsorted(np.cumsum(shares)[:-1], draws)
        mixed = options[0].copy()
        mixed[differing] = options[picks, differing]
        yield mixed
    for i, resource in enumerate(options):
        if not any(np.array_equal(resource, earlier) for earlier in options[:i]):
            yield resource.copy()


def _rebalanced(search: Relaxation, mix: Combination[Plan], resource: Floats) -> Plan:
    """Sort the jobs onto the weights, swap them toward the mix's work, and return the best plan."""
    jobs, shared = search.jobs, search.shared
    weights, positions = ranked_weights(lines(shared, search.at), shared.n)
    ascending, order = sort_with_order(times_with(jobs, resource))
    times, order = ascending[::-1].copy(), order[::-1].copy()  # The longest takes the least weight.

    def current_plan() -> Plan:
        return timed_plan(shared.prices, jobs, sequence_of(order, positions), resource)

    best = current_plan()
    spans = _restrictive_spans(search)
    in_span = np.column_stack(
        [(positions >= first) & (positions < stop) for first, stop in spans]
    ).astype(float)
    wanted = [sum(share * work(cut.choice.clock, *span) for share, cut in mix) for span in spans]
    shortfall = np.array(wanted) - [work(best.clock, *span) for span in spans]
    for share in tuning.SWAP_PRICES:
        limit = share * (shared.earliness + shared.tardiness)
        if _swap(weights, in_span, times, order, shortfall, limit):
            best = min(best, current_plan(), key=lambda plan: plan.cost)
            search.offer(best)
        if search.finished():
            break
    return best


def _restrictive_spans(search: Relaxation) -> list[tuple[int, int]]:
    """Return the runs of positions whose work must fit a given start, and a fixed size."""
    early, not_tardy = split(lines(search.shared, search.at), search.shared.n)
    start_binds, size_binds = search.at.start > 0, search.at.size > 0
    # With the start of work held at 0, all work up to the closing edge counts toward it.
    up_to_closing = (0 if start_binds else early, not_tardy)
    return [(0, early) if start_binds else NO_SPAN, up_to_closing if size_binds else NO_SPAN]


@kernel
def _swap(
    weights: Floats, in_span: Floats, times: Floats, order: Ids, shortfall: Floats, limit: float
) -> int:
    """Make every swap that costs less than ``limit`` for each unit of shortfall that it removes.

    ``weights``, ``times`` and ``order`` are by rank, and ``in_span[rank, span]`` is 1 if that
    rank's position lies in the span, and else 0. ``shortfall`` is the work that each span lacks.
    The swaps update ``times``, ``order`` and ``shortfall``. Return their count.
    """
    swaps = 0
    for distance in range(1, tuning.SWAP_DISTANCE + 1):
        for a in range(weights.size - distance):
            b = a + distance
            change = times[b] - times[a]  # in the work at rank a; rank b gets the opposite
            start_left = shortfall[START] - change * (in_span[a, START] - in_span[b, START])
            size_left = shortfall[SIZE] - change * (in_span[a, SIZE] - in_span[b, SIZE])
            gain = abs(shortfall[START]) - abs(start_left) + abs(shortfall[SIZE]) - abs(size_left)
            if gain > 0.0 and (weights[a] - weights[b]) * change < limit * gain:
                times[a], times[b] = times[b], times[a]
                order[a], order[b] = order[b], order[a]
                shortfall[START], shortfall[SIZE] = start_left, size_left
                swaps += 1
    return swaps
