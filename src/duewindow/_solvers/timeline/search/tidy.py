"""Among plans of one cost, prefer the tidiest.

Where few jobs are late, most moves cost nothing, and a search for the least cost leaves the jobs as
they fall. So the same search runs once more, with the cost as a limit and *untidiness* as its aim.
That is a sum over each job and its predecessor, which `link` in `plant.py` works out.

As a rule, untidiness is the time spent on setups. In replanning it is the distance from an earlier
plan, in which each job has a *home*:

================  ====================================================================
``machine``       its machine then, or ``ANYWHERE`` for a new job
``before``        its predecessor, once the new jobs have been inserted
``old_before``    its predecessor without those. Following either of the two is tidy.
``weight``        the untidiness of following any other job
``start, end``    its times then, scaled to run from 0 to 1. A wrong predecessor also
                  counts by how far off it was, which shows the search the way home.
                  One that used to come later counts more.
``setup_weight``  the untidiness of each time unit of its setup
================  ====================================================================
"""

from duewindow._jit import lean_kernel, signed
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.tolerances import SAME_COST
from duewindow._solvers.shared.total import Candidate
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._solvers.timeline.plant import Plant
from duewindow._solvers.timeline.search.plant import link
from duewindow._types import Indices


class Tidiest(Aim):
    """The least untidiness, with the timing cost within ``limit`` and the resources as they are."""

    def score(self, plan: Candidate) -> float:
        """A chain adds the untidiness to its spend, so the score has both."""
        assert isinstance(plan, TimelinePlan)
        plant = plan.line.plant
        if plant is None or not plant.homes.size:
            return super().score(plan) + plan.setup_time
        return super().score(plan) + _untidiness(plant, plan.route)


def as_cheap_as(plan: TimelinePlan) -> Tidiest:
    return Tidiest(limit=plan.timing_cost * (1 + SAME_COST))


@lean_kernel
def _untidiness(plant: Plant, route: Indices) -> float:
    n = plant.compression.size
    total, machine, before = 0.0, signed(0), signed(n)
    for j in route:
        if j == NEXT_MACHINE:
            machine += 1
            before = n + machine
        else:
            total += link(plant, machine, before, j)[0]
            before = j
    return total
