"""Plants from their definition, one time unit after another, and seeded plants to try.

All numbers are whole. Setups are matrices, and need not obey the triangle inequality.
"""

import itertools
import math
from functools import cache

import numpy as np

import duewindow as dw
from tests.solvers.timeline.reference import BY_JOB, columns


def listed(problem):
    machines = problem.machines
    if isinstance(machines, int):
        return [dw.Machine(k) for k in range(machines)]
    if isinstance(machines[0], dw.Machine):
        return machines
    times = (np.where(machines == k, problem.jobs.time, math.inf) for k in range(max(machines) + 1))
    return [dw.Machine(k, time=time) for k, time in enumerate(times)]


def setup_for(problem, machine, before, j):
    """Return the time and the cost of the setup between two jobs. ``before`` may be None."""
    setups = machine.setups or problem.setups
    if setups is None:
        return 0, 0
    old = machine.family if before is None else problem.family[before]
    if old is None:
        return setups.first[problem.family[j]], 0
    return setups.time[old, problem.family[j]], setups.cost[old, problem.family[j]]


def works(machine, unit):
    """Tell whether a machine works from the time ``unit`` to the next."""
    return unit >= machine.ready and not any(a <= unit < b for a, b in machine.stops)


def done_at(machine, start, work):
    while work > 0:
        work -= works(machine, start)
        start += 1
    return start


def brute_force(problem, last_time=90):
    """Return the least cost of the plans in whole time units that are done by ``last_time``."""
    jobs, costs, n = problem.jobs, problem.costs, len(problem.jobs)
    opens, due, release, deadline = columns(problem)
    alpha, beta, gamma, early, late = (np.broadcast_to(getattr(costs, p), n) for p in BY_JOB)
    machines = listed(problem)
    queued = {j for machine in machines for j in machine.queue}
    free = [j for j in range(n) if j not in queued]

    def cost_at(j, end):
        missed = (end < opens[j]) * early[j] + (end > due[j]) * late[j]
        missed += beta[j] * max(opens[j] - end, 0) + gamma[j] * max(end - due[j], 0)
        return alpha[j] * end + missed if end <= deadline[j] else math.inf

    @cache
    def by_time(k, order):
        """Return the least cost of these jobs on machine k, if the last one ends at each time."""
        machine, j = machines[k], order[-1]
        ends = np.full(last_time + 1, math.inf)
        whole = jobs.time[j] / machine.speed if machine.time is None else machine.time[j]
        if whole == math.inf:
            return ends
        setup, setup_cost = setup_for(problem, machine, order[-2] if order[1:] else None, j)
        before = (
            by_time(k, order[:-1]) if order[1:] else np.where(np.arange(ends.size), math.inf, 0)
        )
        set_up = np.full(ends.size, math.inf)
        for end in np.flatnonzero(before < math.inf):
            ready = done_at(machine, end, setup)
            set_up[ready:] = np.minimum(set_up[ready:], before[end] + setup_cost)
        savings = range(round(whole * jobs.max_resource[j] / jobs.time[j]) + 1)
        if j in queued:
            resource = dict(zip(machine.queue, machine.queue_resource, strict=False)).get(j, 0)
            savings = [round(whole * resource / jobs.time[j])]
        for start in np.flatnonzero(set_up < math.inf):
            if start < release[j] or not works(machine, start):
                continue
            for saved in savings:
                if (end := done_at(machine, start, whole - saved)) <= last_time:
                    spend = saved / whole * jobs.time[j] * jobs.resource_cost[j]
                    ends[end] = min(ends[end], set_up[start] + spend + cost_at(j, end))
            if j in queued:
                break
        return ends

    @cache
    def best_for(k, subset):
        orders = [machines[k].queue + order for order in itertools.permutations(subset)]
        if orders == [()]:
            return np.zeros(last_time + 1)
        return np.minimum.accumulate(np.min([by_time(k, order) for order in orders], axis=0))

    best = math.inf
    for chosen in itertools.product(range(len(machines)), repeat=len(free)):
        total = costs.makespan * np.arange(last_time + 1)
        for k in range(len(machines)):
            total = total + best_for(
                k, tuple(j for j, c in zip(free, chosen, strict=True) if c == k)
            )
        best = min(best, total.min())
    return best


def plant_for(seed, n, *, machines=None, deadlines=True, whole=True):
    """Any mix of what a plant can have. Without ``whole``, its numbers are any."""
    rng = np.random.default_rng([29, seed, n])

    def draw(low, high, absent=0.0, size=n):
        values = rng.integers(low, high + 1, size) if whole else rng.uniform(low, high, size)
        return values * (rng.random() >= absent)

    def setups():
        square = families, families
        time = draw(0, 4, size=square) * (rng.random(square) < 0.8)
        time = time * (1 - np.eye(families) * (rng.random() < 0.7))
        return dw.Setups(time, cost=draw(0, 9, 0.6, square), first=draw(0, 3, 0.5, families))

    count, families = machines or int(rng.integers(1, 4)), int(rng.integers(1, 5))
    time = 1 + draw(0, 4)
    span = int(n * 5 / count) + 2
    jobs = dw.Jobs.from_times(time, np.maximum(time - draw(0, 2, 0.7), 1), draw(1, 9))
    has_setups, has_stops, has_queues = rng.random(3) < (0.85, 0.5, 0.25)
    plant, waiting = [], rng.permutation(n).tolist()
    for k in range(count):
        own = time * rng.integers(1, 3, n) * (1.0 if whole else rng.uniform(0.6, 1.4))
        own[(rng.random(n) < 0.25) & (k > 0)] = math.inf
        begins = draw(0, span, size=rng.integers(0, 4) * has_stops)
        queue = [waiting.pop() for _ in range(min(rng.integers(0, 3) * has_queues, len(waiting)))]
        own[queue] = time[queue]
        machine = dw.Machine(
            f"M{k}",
            time=own if rng.random() < 0.6 else None,
            ready=draw(0, 5, 0.6)[0],
            stops=np.column_stack((begins, begins + draw(1, 5, size=begins.size))),
            family=rng.integers(families) if rng.random() < 0.4 else None,
            setups=setups() if has_setups and rng.random() < 0.25 else None,
            queue=queue,
        )
        plant.append(machine)
    due, release = draw(-2, span), draw(0, span // 2, 0.6)
    costs = dw.Costs(
        completion=draw(0, 2, 0.7),
        earliness=draw(0, 4, 0.6),
        tardiness=draw(0, 6, 0.1),
        early_job=draw(0, 9, 0.85),
        late_job=draw(0, 15, 0.7),
        makespan=draw(1, 4, 0.7)[0],
    )
    is_bound = (rng.random(n) < 0.3) & (rng.random() < 0.3 * deadlines)
    form = rng.random()
    return dw.Problem(
        jobs,
        costs,
        dw.DueDates(due, window_start=due - draw(0, 3, 0.5)),
        release=release,
        deadline=np.where(is_bound, release + time + draw(2, span), math.inf),
        machines=plant if form > 0.2 else count if form > 0.08 else rng.integers(0, count, n),
        family=rng.integers(0, families, n),
        setups=setups() if has_setups else None,
    )


def may_gain_from_a_sliver(problem):
    """Tell whether a job may do best to end just after a stop, between two whole times."""
    waits = np.any(problem.costs.earliness) or np.any(problem.costs.early_job)
    return bool(waits and any(machine.stops for machine in listed(problem)))
