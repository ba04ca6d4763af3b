"""The lower bound that any descending thresholds prove, whatever they came from.

Jobs are assigned to ranks with ascending weights w[r]. Each takes its longest time, or pays a fee
for its shortest. For any prices v[r] of the ranks, weak duality says that no plan costs less than

    Σ_r v[r] + Σ_jobs min(π(longest), π(shortest) + fee),  where π(t) = min_r (w[r] · t − v[r]).

Thresholds τ give such prices: v is 0 at the last rank, and v[r] − v[r + 1] = (w[r] − w[r + 1]) ·
τ[r]. If they descend, the *potential* π starts at 0 with the greatest weight as its slope, and
steps down to the slope w[r] at the time τ[r]. One walk up the sorted times then evaluates it.

This file computes the *line's part* of that bound: Σ v, plus π at every job's chosen time.
``proof.price_choices`` adds the rest, which is each job's minimum less π at its chosen time.
"""

from duewindow._jit import lean_kernel
from duewindow._solvers.positions.assignment.line import FlowState, weight_at
from duewindow._solvers.shared.sums import add
from duewindow._types import Floats


@lean_kernel
def fill_potential(state: FlowState, thresholds: Floats, potential: Floats) -> float:
    """Fill in π at each of the sorted times, and return the line's part of the bound.

    ``state.counts`` must be up to date. It holds the number of chosen times above each sorted one,
    so it falls by one exactly at a chosen time.
    """
    line, weights, _, counts = state
    time = line.time
    rank = weights.size - 1  # whose weight is the present slope
    count = weights.size
    last_threshold = 0.0
    at_threshold = at_threshold_error = 0.0  # π there, and its rounding error
    total = total_error = 0.0
    for k in range(time.size):
        while rank > 0 and thresholds[rank - 1] < time[k]:
            rise = weights[rank] * (thresholds[rank - 1] - last_threshold)
            at_threshold, at_threshold_error = add(at_threshold, at_threshold_error, rise)
            last_threshold = thresholds[rank - 1]
            rank -= 1
        since_threshold = weights[rank] * (time[k] - last_threshold)
        potential[k] = at_threshold + at_threshold_error + since_threshold
        is_chosen = count - counts[k]  # 1 or 0. A branch on it could not be predicted.
        total, total_error = add(total, total_error, is_chosen * potential[k])
        count = counts[k]
    for r in range(thresholds.size):  # Each threshold lowers v at all ranks up to its own.
        lowered = (r + 1) * (weights[r + 1] - weights[r]) * thresholds[r]
        total, total_error = add(total, total_error, -lowered)
    return total + total_error


@lean_kernel
def rough_cost(state: FlowState) -> float:
    """Return the cost of the present choices by plain sums, which is enough to size a gap by."""
    line, weights, short, counts = state
    total = 0.0
    count = weights.size
    # Both loops multiply by 1 or 0, since a branch on a job's choice could not be predicted.
    for k in range(line.time.size):
        is_chosen = count - counts[k]
        total += is_chosen * weight_at(weights, count - 1) * line.time[k]
        count = counts[k]
    for job in range(short.size):
        total += short[job] * line.cost[job]
    return total
