"""Lead the jobs of a new plan back to their earlier machines and order, where that costs nothing.

This is the local search with the aim of `search/tidy.py`. One chain starts from the new plan, and
never lets its cost rise. The other starts from the earlier order, and changes that until it is as
cheap. The first finds small ways back. The second does better where a few changes would have done,
and the search for the least cost has shuffled everything.
"""

import dataclasses

import numpy as np
from scipy.optimize import linear_sum_assignment

from duewindow._jit.interpreter import compiled_if
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import jobs_and_machines, predecessors, route_of
from duewindow._solvers.timeline.jobs import Records
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan, plan_as_given
from duewindow._solvers.timeline.plant import HOME
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.search.plant import ANYWHERE
from duewindow._types import Indices, Mask


def led_home(best: TimelinePlan, kept: TimelinePlan, is_new: Mask, limits: Limits) -> TimelinePlan:
    """Return a plan that is as cheap as ``best``, and as much like ``kept`` as can be found.

    ``kept`` is the earlier order, with the new jobs inserted.
    """
    plant = best.line.plant
    assert plant is not None
    homes = _homes(kept, is_new)
    line = best.line._replace(plant=plant._replace(homes=homes))
    best = _on_earlier_machines(dataclasses.replace(best, line=line), homes["machine"][: line.n])
    # The chains keep their resources, so both must have those of the best plan.
    earlier = plan_as_given(line, kept.route, best.resource, kept.completion)
    work = min(tuning.HOMING_WORK_A_JOB * line.n, tuning.MOST_HOMING_WORK) * limits.effort
    with compiled_if(would_overrun=True):
        search = LocalSearch.to_tidy(line, best, limits)
        for heat in tuning.HOMING_HEATS:
            search.anneal([search.plan, earlier], work, heat)
        search.descend(search.plan, work)
    return search.plan


def _homes(kept: TimelinePlan, is_new: Mask) -> Records:
    """Fill in the table that `search/tidy.py` describes."""
    line, n = kept.line, kept.line.n
    assert line.plant is not None
    homes = np.zeros(n + line.machines, HOME)
    jobs = homes[:n]
    machine = jobs_and_machines(kept.route)[1]
    jobs["machine"] = np.where(is_new, ANYWHERE, machine)
    jobs["before"] = jobs["old_before"] = predecessors(kept.route, machine)
    old_route = kept.route[~np.isin(kept.route, np.flatnonzero(is_new))]
    jobs["old_before"][~is_new] = predecessors(old_route, machine)[~is_new]
    jobs["weight"] = np.where(is_new, tuning.NEW_JOB_MOVED, tuning.OTHER_PREDECESSOR)
    jobs["setup_weight"] = tuning.LONGEST_SETUP / (line.plant.setup_time.max() or 1.0)
    first = (kept.completion - kept.time).min()
    span = (kept.completion.max() - first) or 1.0
    jobs["start"] = (kept.completion - kept.time - first) / span
    jobs["end"] = (kept.completion - first) / span
    return homes


def _on_earlier_machines(plan: TimelinePlan, home: Indices) -> TimelinePlan:
    """Let machines that are alike trade all their jobs, so that as many as can be are at home."""
    line = plan.line
    assert line.plant is not None
    sequence, machine = jobs_and_machines(plan.route)
    kinds, renamed = line.plant.kinds(), np.arange(line.machines)
    for kind in np.flatnonzero(np.bincount(kinds) > 1):
        alike = np.flatnonzero(kinds == kind)
        counted = np.isin(machine, alike) & np.isin(home, alike)
        shared = np.zeros((alike.size, alike.size))
        np.add.at(
            shared, (alike.searchsorted(machine[counted]), alike.searchsorted(home[counted])), 1
        )
        renamed[alike] = alike[linear_sum_assignment(shared, maximize=True)[1]]
    route = route_of(sequence, renamed[machine[sequence]], line.machines)
    return make_plan(line, route, plan.time, plan.end)
