"""Plans as lists of jobs by machine, timed one unit after another, and seeded shops to replan.

A *shop* has whole times, and prices only tardiness. So each job is best off as soon as it can run.
"""

import math

import numpy as np

import duewindow as dw
from tests.solvers.plant.reference import done_at, listed, setup_for, works


def shop_for(seed, n, load=1.0):
    """Three lines that differ. With a greater ``load``, more jobs are late."""
    rng = np.random.default_rng([30, seed, n])
    time, families = rng.integers(1, 7, n), 4
    span = int(n * 1.7 / load) + 2
    machines = []
    for k in range(3):
        own = time * rng.choice([1.0, 1.0, 2.0], n)
        own[(rng.random(n) < 0.2) & (k > 0)] = math.inf
        stop = int(rng.integers(span))
        machines.append(dw.Machine(f"L{k + 1}", time=own, stops=[(stop, stop + 2)]))
    setup = rng.integers(1, 4, (families, families)) * (1 - np.eye(families))
    return dw.Problem(
        dw.Jobs(time, name=[f"SO-{j}" for j in range(n)]),
        dw.Costs(tardiness=rng.integers(1, 6, n)),
        dw.DueDates(rng.integers(2, span + 2, n)),
        machines=machines,
        family=rng.integers(0, families, n),
        setups=dw.Setups(setup, cost=np.zeros_like(setup), first=np.zeros(families)),
    )


def only(problem, jobs):
    """Return a shop with some of its jobs."""
    jobs = np.array(jobs)
    return problem.replace(
        jobs=dw.Jobs(problem.jobs.time[jobs], name=[problem.jobs.name[j] for j in jobs]),
        costs=dw.Costs(tardiness=problem.costs.tardiness[jobs]),
        window=dw.DueDates(problem.window.due[jobs]),
        machines=[machine.replace(time=machine.time[jobs]) for machine in problem.machines],
        family=problem.family[jobs],
    )


def lanes_of(result, problem=None):
    """List each machine's jobs, by their indices in a problem that has the same names."""
    index = {name: j for j, name in enumerate((problem or result.problem).jobs.name)}
    lanes = [[] for _ in listed(result.problem)]
    for j in result.sequence:
        if (name := result.problem.jobs.name[j]) in index:
            lanes[result.machine[j]].append(index[name])
    return lanes


def ends_of(problem, lanes):
    """Return each job's end, which is infinite on a machine that may not run it."""
    ends = {}
    for machine, lane in zip(problem.machines, lanes, strict=True):
        now, before = 0, None
        for j in lane:
            if machine.time[j] == math.inf:
                return dict.fromkeys(range(len(problem.jobs)), math.inf)
            now = done_at(machine, now, setup_for(problem, machine, before, j)[0])
            while not works(machine, now):
                now += 1
            ends[j] = now = done_at(machine, now, machine.time[j])
            before = j
    return ends


def costs_of(problem, lanes):
    due, price = problem.window.due, problem.costs.tardiness
    return {j: price[j] * max(end - due[j], 0) for j, end in ends_of(problem, lanes).items()}


def with_job_at(lanes, j, machine, place):
    lanes = [[other for other in lane if other != j] for lane in lanes]
    lanes[machine].insert(place, j)
    return lanes


def places(lanes, j):
    """Yield the lanes with job j at each place."""
    for machine, lane in enumerate(lanes):
        for place in range(len(lane) + (j not in lane)):
            yield with_job_at(lanes, j, machine, place)


def displaced(lanes, earlier):
    """Count the earlier jobs that have another machine, and those with another predecessor."""
    old = {j for lane in earlier for j in lane}

    def homes(lanes):
        kept = [[j for j in lane if j in old] for lane in lanes]
        return {
            j: (k, lane[i - 1] if i else -1 - k)
            for k, lane in enumerate(kept)
            for i, j in enumerate(lane)
        }

    now, then = homes(lanes), homes(earlier)
    return tuple(sum(now[j][part] != then[j][part] for j in old) for part in (0, 1))
