"""Lead the jobs of a new plan back to their earlier machines and order, where that costs nothing.

This is the local search with the aim of `search/tidy.py`. One chain starts from the new plan, and
never lets its cost rise. The other starts from the earlier order, and changes that until it is as
cheap. The first finds small ways back. The second does better where a few changes would have done,
and the search for the least cost has shuffled everything. A last pass moves single jobs.
"""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from duewindow._jit.interpreter import compiled_if
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE, jobs_and_machines, predecessors, route_of
from duewindow._solvers.timeline.jobs import Records
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan, plan_as_given
from duewindow._solvers.timeline.plant import HOME
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.search.plant import ANYWHERE
from duewindow._solvers.timeline.timing.convex import convex_timing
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
    _undo_overtaking(search)
    return search.plan


def _undo_overtaking(search: LocalSearch) -> None:
    """Move single jobs to where fewer pairs on their machine are out of their earlier order.

    The annealing sees only predecessors. So a job that cannot have its own back may be left far
    from its turn, which this mends wherever that costs nothing.
    """
    line = search.line
    assert line.plant is not None
    homes, fixed = line.plant.homes, line.with_resource(search.plan.resource)
    tries = int(tuning.OVERTAKING_WORK / (line.n + tuning.WORK_A_TIMING))
    has_moved = True
    while has_moved:
        has_moved = False
        for j in range(line.n):
            plan = search.plan
            for route in _less_overtaken(plan.route, j, homes):
                if (tries := tries - 1) < 0 or search.limits.out_of_time():
                    return
                timed = convex_timing(fixed, route, plan.end)
                moved = make_plan(line, route, timed.time, timed.end)
                if search.aim.score(moved) < math.inf:
                    search.plan, has_moved = moved, True
                    break


def _less_overtaken(route: Indices, j: int, homes: Records) -> Iterator[Indices]:
    """Yield the routes with job j nearer to its turn on its earlier machine, the nearest first."""
    at = int(np.flatnonzero(route == j)[0])
    edges = np.append(-1, np.flatnonzero(route == NEXT_MACHINE))
    machine = int(edges.searchsorted(at)) - 1
    if homes["machine"][j] != machine:
        return
    first, rest = edges[machine] + 1, np.delete(route, at)
    others = homes[rest[first : edges[machine + 1] - 1]]
    # Going behind a job that came later puts one more pair out of order, and else one fewer.
    step = np.sign(others["start"] - homes["start"][j]) * (others["machine"] == machine)
    out_of_order = np.append(0, step.cumsum())
    for place in out_of_order.argsort(kind="stable"):
        if out_of_order[place] >= out_of_order[at - first]:
            return
        yield np.insert(rest, first + place, j)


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
