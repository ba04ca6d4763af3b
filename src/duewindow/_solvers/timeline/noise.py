"""How much of a timeline bound may be rounding.

Every bound for dates by job is a sum of prices times moments, and those moments range up to the
horizon, however early the plan itself ends. The verifier recomputes that sum in its own way. As a
rule it forgives the difference. Under a cost limit it cannot, since the bound is then divided by
a multiplier that the result picks. There it takes a share of the largest possible terms *off* the
bound, so the solver must claim that much less.
"""

from duewindow._model.problem import Problem
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.timeline.model import Past, timeline_of

# As a share of the largest terms. The verifier takes off a little more than `SUM_NOISE`, and the
# rest is for the difference between the two sums.
BOUND_NOISE = 2 * SUM_NOISE


def horizon_noise(problem: Problem, past: Past, bound: float) -> float:
    """Return the rounding to allow for in a bound on the problem's net cost."""
    line, costs = timeline_of(problem, past), problem.costs
    if line.own is not None:  # One machine may have nearly all of the work.
        line = line._replace(machines=1)
    window = line.n * (costs.window_start + 2 * costs.window_end + costs.window_size)
    steepest = line.steepness + window  # the most that a time unit can cost
    return BOUND_NOISE * (steepest * line.horizon + bound)
