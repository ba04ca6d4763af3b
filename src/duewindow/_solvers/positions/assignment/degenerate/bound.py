"""The bound that any descending thresholds prove, whatever they came from."""

from duewindow._jit import lean_kernel
from duewindow._solvers.positions.assignment.line import Line, weight_at
from duewindow._solvers.shared.sums import add
from duewindow._types import Counts, Flags, Floats


@lean_kernel
def fill_potential(
    time: Floats, counts: Counts, weights: Floats, thresholds: Floats, potential: Floats
) -> float:
    """Fill in the potential at each sorted end, and return the line's part of the bound.

    That is the dual value of every rank, plus the potential of every chosen end.
    """
    rank, count = weights.size - 1, weights.size
    passed = below = below_error = total = total_error = 0.0
    for k in range(time.size):
        while rank > 0 and thresholds[rank - 1] < time[k]:
            rise = weights[rank] * (thresholds[rank - 1] - passed)
            below, below_error = add(below, below_error, rise)
            passed, rank = thresholds[rank - 1], rank - 1
        potential[k] = below + below_error + weights[rank] * (time[k] - passed)
        total, total_error = add(total, total_error, (count - counts[k]) * potential[k])
        count = counts[k]
    for r in range(thresholds.size):  # Each threshold lowers the value of all ranks up to its own.
        lowered = (r + 1) * (weights[r + 1] - weights[r]) * thresholds[r]
        total, total_error = add(total, total_error, -lowered)
    return total + total_error


@lean_kernel
def rough_cost(line: Line, weights: Floats, short: Flags, counts: Counts) -> float:
    """Price the choices by plain sums, which is enough to size a gap by."""
    total, count = 0.0, weights.size
    for k in range(line.time.size):
        total += (count - counts[k]) * weight_at(weights, count - 1) * line.time[k]
        count = counts[k]
    for job in range(short.size):
        total += short[job] * line.cost[job]
    return total
