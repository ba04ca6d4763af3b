"""Optima of problems with dates by job, from their definition, and seeded problems to try."""

import itertools
import math

import numpy as np

import duewindow as dw
from tests.reference import Model

BY_JOB = ("completion", "earliness", "tardiness", "early_job", "late_job")


def columns(problem):
    """Return each job's window, release and deadline."""
    n, rule = len(problem.jobs), problem.window
    opens, due = -math.inf, math.inf
    if isinstance(rule, dw.DueDates):
        opens, due = rule.due if rule.window_start is None else rule.window_start, rule.due
    elif rule is not None:
        opens, due = rule.start, rule.start + rule.size
    release = 0 if problem.release is None else np.maximum(problem.release, 0)
    deadline = math.inf if problem.deadline is None else problem.deadline
    opens = np.where(np.isinf(opens), -math.inf, opens)
    return [np.broadcast_to(column, n) for column in (opens, due, release, deadline)]


def by_subsets(problem, machines=1):
    """Whole numbers only: the least cost of each set of jobs by each time, unit by unit."""
    jobs, costs, n = problem.jobs, problem.costs, len(problem.jobs)
    opens, due, release, deadline = columns(problem)
    alpha, beta, gamma, early, late = (np.broadcast_to(getattr(costs, p), n) for p in BY_JOB)
    now = np.arange(int(max(opens.max(), release.max()) + jobs.time.sum()) + 1)
    alone = np.full((1 << n, now.size), np.inf)
    alone[0] = 0
    for subset, j in itertools.product(range(1, 1 << n), range(n)):
        if not subset >> j & 1:
            continue
        own = alpha[j] * now + beta[j] * np.maximum(opens[j] - now, 0) + early[j] * (now < opens[j])
        own = own + gamma[j] * np.maximum(now - due[j], 0) + late[j] * (now > due[j])
        for saved in range(round(jobs.rate[j] * jobs.max_resource[j]) + 1):
            start = now - int(jobs.time[j]) + saved
            cost = alone[subset - (1 << j), start.clip(0)] + own
            cost = cost + (saved and saved / jobs.rate[j] * jobs.resource_cost[j])
            cost[(start < release[j]) | (now > deadline[j])] = np.inf
            alone[subset] = np.minimum(alone[subset], np.minimum.accumulate(cost))
    best, sets = alone, np.arange(1 << n)
    for _ in range(machines - 1):
        parts = (sets[sets & subset == sets] for subset in sets)
        best = np.array([(alone[part] + best[part[-1] - part]).min(axis=0) for part in parts])
    return (best[-1] + costs.makespan * now).min()


def by_programme(problem, queues=None, machines=1, budget=None):
    """Any numbers: a MILP with a binary for each pair of jobs. ``queues`` fixes each machine's."""
    jobs, costs, n = problem.jobs, problem.costs, len(problem.jobs)
    opens, due, release, deadline = columns(problem)
    alpha, beta, gamma, early, late = (np.broadcast_to(getattr(costs, p), n) for p in BY_JOB)
    last = max(opens.max(), release.max()) + jobs.time.sum() + 1
    model, ends, starts, used = Model(), [], [], []
    makespan = model.variable(costs.makespan)
    for j in range(n):
        used.append(
            model.variable(jobs.resource_cost[j] * (budget is None), 0, jobs.max_resource[j])
        )
        starts.append(model.variable(low=release[j]))
        ends.append(model.variable(alpha[j], high=min(last, deadline[j])))
        run = [(ends[j], 1), (starts[j], -1), (used[j], jobs.rate[j])]
        model.require(run, jobs.time[j], jobs.time[j])
        model.require([(makespan, 1), (ends[j], -1)], 0)
        for sign, edge, rate, lump in ((1, opens, beta, early), (-1, due, gamma, late)):
            if np.isfinite(edge[j]):
                miss, pays = model.variable(rate[j]), model.variable(lump[j], high=1, whole=True)
                model.require([(miss, 1), (ends[j], sign)], sign * edge[j])
                model.require([(pays, last + abs(edge[j])), (miss, -1)], 0)
    if budget is not None:
        model.require(list(zip(used, jobs.resource_cost, strict=True)), -np.inf, budget)
    for a, b in (pair for queue in queues or () for pair in itertools.pairwise(queue)):
        model.require([(starts[b], 1), (ends[a], -1)], 0)
    on = [[model.variable(high=1, whole=True) for _ in range(machines)] for _ in range(n)]
    for places in on:
        model.require([(place, 1) for place in places], 1, 1)
    for a, b in itertools.combinations(range(n), 2) if queues is None else ():
        ahead = [model.variable(high=1, whole=True) for _ in "ab"]
        for first, (x, y) in zip(ahead, ((a, b), (b, a)), strict=True):
            model.require([(starts[y], 1), (ends[x], -1), (first, -last)], -last)
        for here in zip(on[a], on[b], strict=True):
            model.require([*((x, 1) for x in ahead), *((x, -1) for x in here)], -1)
    # Price the binaries' choice again as a linear programme, which has no integer tolerance.
    chosen = model.solve().x.round()
    model.low, model.high = (np.where(model.whole, chosen, b) for b in (model.low, model.high))
    return model.solve().fun


def problem_for(seed, n, whole=True, machines=1, deadlines=True):
    """Any mix of dates and prices, rich in zeros, ties, overdue jobs and jobs of no time."""
    rng = np.random.default_rng([seed, n])

    def draw(low, high, zeros=(0,)):
        values = rng.integers(low, max(high, low) + 1, n) if whole else rng.uniform(low, high, n)
        return values * (rng.random(n) >= rng.choice(zeros))

    time = draw(1, rng.choice([1, 4, 9]), (0, 0, 0.15))
    total = int(time.sum() / machines) + 1
    saved = np.minimum(draw(1, 4, (0.3, 1)), time)
    jobs = dw.Jobs.from_times(time, time - saved, draw(0, 2 * n))
    due = np.where(
        rng.random(n) < rng.choice([0, 0.2]), np.inf, draw(-3, rng.choice([1, 2]) * total)
    )
    window = dw.DueDates(due, window_start=due - draw(0, 6, (0, 1)))
    release = draw(0, total, (0.2, 1, 1))
    deadline = 1.0 * (release + time + draw(0, 2 * total))
    deadline[rng.random(n) >= rng.choice([0, 0, 0.4]) * deadlines] = np.inf
    costs = dw.Costs(
        completion=draw(1, 3, (0.3, 1, 1)),
        earliness=draw(1, 6, (0.2, 1)),
        tardiness=draw(1, 8, (0, 0.2, 0.2, 1)),
        early_job=draw(1, 20, (0.3, 1, 1)),
        late_job=draw(1, 30, (0.3, 1)),
        makespan=draw(1, n, (0, 1, 1))[0],
    )
    return dw.Problem(jobs, costs, window, release=release, deadline=deadline)


def recipe(n, tardy, spread, seed=0, *, early=False, released=False, whole=True):
    """OR-Library's weighted tardiness recipe, with a tardiness factor and a range of due dates."""
    rng = np.random.default_rng([seed, n])

    def draw(low, high):
        return rng.integers(low, high + 1, n) if whole else rng.uniform(low, high, n)

    total = (time := draw(1, 100)).sum()
    due = draw(int(total * (1 - tardy - spread / 2)), int(total * (1 - tardy + spread / 2)))
    costs = dw.Costs(tardiness=draw(1, 10), earliness=draw(1, 10) * early)
    release = draw(0, int(total / 2)) * released
    return dw.Problem(dw.Jobs(time), costs, dw.DueDates(due.clip(0)), release=release)


def holding_book(n, seed):
    """Minutes, due at the end of a day of 480, with room to spare and a price on finished stock."""
    rng = np.random.default_rng([seed, n])
    machines, step = int(rng.choice([1, 2, 3, 4, 5, 8])), rng.choice([1, 15])
    time = step * np.ceil(rng.lognormal(4.7, 0.65, n) / step)
    days = rng.uniform(1.1, 1.5) * time.sum() / machines / 480
    due = 480 * np.ceil(rng.uniform(0.03, 1, n) * days)
    price = rng.integers(1, 21, n) / 48
    costs = dw.Costs(tardiness=price, earliness=price / 20)
    return dw.Problem(dw.Jobs(time), costs, dw.DueDates(due), machines=machines)


def planted_deadlines(n, machines, slack, seed, *, released=False):
    """Deadlines that lie at most ``slack`` after the ends of a plan without idle time."""
    rng = np.random.default_rng([seed, n])
    time, end, free = rng.integers(10, 240, n), np.zeros(n), np.zeros(machines)
    for j in rng.permutation(n):
        k = free.argmin()
        free[k] = end[j] = free[k] + time[j]
    deadline = end + rng.integers(0, slack + 1, n)
    release = (end - time - rng.integers(0, 200, n)).clip(0) if released else None
    costs, window = dw.Costs(tardiness=rng.integers(1, 10, n)), dw.DueDates(deadline - 120)
    return dw.Problem(
        dw.Jobs(time), costs, window, release=release, deadline=deadline, machines=machines
    )
