"""Results with dates, machines and calendars, built without a solver so that any size is quick."""

import numpy as np

import duewindow as dw

SHIFTS = dw.Calendar("2027-05-17 08:00", "Mon-Fri 08:00-16:00")  # It starts on a Monday.


def plan(time, due, machine=0, *, names=None, pause=0.0, costs=None, **given):
    """Run each machine's jobs in the order of the input, with a pause before each."""
    n = len(time)
    time, due = np.array(time, float), np.broadcast_to(due, n).astype(float)
    machine = np.broadcast_to(machine, n)
    order = np.argsort(machine, kind="stable")
    done = np.cumsum((time + pause)[order])
    before = np.append(0, done)[np.searchsorted(machine[order], machine[order])]
    end = (done - before)[np.argsort(order)]
    given.setdefault("machines", int(machine.max()) + 1)
    costs = costs or dw.Costs(tardiness=1)
    problem = dw.Problem(dw.Jobs(time, name=names), costs, dw.DueDates(due), **given)
    opens = np.where(np.isinf(due), 0, due)
    cost = float(np.maximum(end - due, 0).sum())
    return dw.Result(
        objective=cost,
        lower_bound=cost,
        gap=0.0,
        status="optimal",
        method="timeline",
        breakdown={"tardiness": cost, "resource": 0.0},
        window_start=opens,
        window_end=due,
        sequence=order,
        machine=machine,
        resource=np.zeros(n),
        time=time,
        start=end - time,
        completion=end,
        earliness=np.maximum(opens - end, 0),
        tardiness=np.maximum(end - due, 0),
        certificate=None,
        problem=problem,
    )


def large(n, machines=1, **given):
    """Make a plan in which late jobs and others alternate at random."""
    rng = np.random.default_rng(n)
    time = rng.integers(1, 9, n)
    due = np.rint(np.cumsum(time) / machines * rng.uniform(0.8, 1.4, n))
    return plan(time, due, np.arange(n) % machines, **given)
