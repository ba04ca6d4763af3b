"""Seeded problems of 8 to 20 jobs with dates or machines, under a cap that some plan meets."""

import numpy as np

import duewindow as dw

KINDS = ("dates", "machines", "own machines", "one window on machines", "one window, own machines")
TIMESTAMP = 1.7e9


def uncapped_problem(kind, rng, n):
    """Half have round numbers, a quarter lie beside a timestamp, and jobs may shrink to nothing."""
    is_round = rng.random() < 0.5

    def draw(low, high, size=n):
        values = rng.uniform(low, high, size)
        return np.round(values) if is_round else values

    time = draw(1, 20)
    jobs = dw.Jobs.from_times(time, np.floor(time * rng.choice([0, 0.5, 1], n)), draw(1, 9))
    count = 1 if kind == "dates" else int(rng.integers(2, 4))
    work, origin = time.sum() / count, TIMESTAMP * (rng.random() < 0.25)
    prices = {"earliness": draw(0, 5), "tardiness": draw(1, 9), "completion": draw(0, 2)}
    prices |= {"late_job": draw(0, 30), "makespan": draw(0, 5, None)}
    prices = {k: v for k, v in prices.items() if k == "tardiness" or rng.random() < 0.4}
    release = None
    if kind.startswith("one window"):
        window = dw.CommonWindow(origin + draw(0, work / 2, None), draw(0, work / 4, None))
        if rng.random() < 0.5:
            prices = {"earliness": 2, "tardiness": 3, "window_end": 0.5}
    else:
        window = dw.DueDates(origin + draw(0, 0.7 * work))
        if origin or rng.random() < 0.3:
            release = origin + draw(0, work / 4)
    machines = rng.integers(0, count, n) if "own" in kind else count
    return dw.Problem(jobs, dw.Costs(**prices), window, release=release, machines=machines)


def capped_problem(kind, goal, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    problem = uncapped_problem(kind, rng, int(rng.integers(8, 21)))
    jobs = problem.jobs
    resource = rng.choice([0.1, 0.3, 0.6]) * jobs.max_resource
    if goal is dw.Budget:
        return problem.replace(goal=dw.Budget(jobs.resource_cost @ resource))
    known = dw.solve(problem.replace(jobs=dw.Jobs(jobs.time - jobs.rate * resource)), effort=0)
    return problem.replace(goal=dw.CostLimit(known.objective))
