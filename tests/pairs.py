"""A MILP of the definition, with a binary for each pair of jobs. It knows no zones or ratios."""

import itertools

import numpy as np

import duewindow as dw
from tests.instances import RULES
from tests.reference import Model

BY_JOB = ("completion", "earliness", "tardiness", "early_job", "late_job")


def optimum(problem, order=None, resource=None, budget=None, limit=None):
    """Return the least cost, or the least of one part of it with the other capped."""
    jobs, costs, rule, n = problem.jobs, problem.costs, problem.window, len(problem.jobs)
    alpha, beta, gamma, early_job, late_job = (
        np.broadcast_to(getattr(costs, p), n) for p in BY_JOB
    )
    start, size = getattr(rule, "start", None), getattr(rule, "size", None)
    far = 2 * jobs.time.sum() + (start or 0) + (size or 0) + 1
    model, makespan = Model(), 0
    model.variable(costs.makespan)

    def window(count):
        limits = (0, far) if start is None else (start, start)
        opens = model.variable(count * (costs.window_start - costs.window_size), *limits)
        closes = model.variable(count * (costs.window_end + costs.window_size))
        model.require([(closes, 1), (opens, -1)], *((0,) if size is None else (size, size)))
        return opens, closes

    assert isinstance(rule, dw.CommonWindow | dw.SlackWindow | dw.IndividualWindows | None), rule
    shared = window(n) if isinstance(rule, dw.CommonWindow | dw.SlackWindow) else None
    ends, times, used = [], [], []
    for j in range(n):
        bounds = (0, jobs.max_resource[j]) if resource is None else (resource[j], resource[j])
        used.append(model.variable(jobs.resource_cost[j], *bounds))
        times.append(model.variable(low=-1))
        ends.append(model.variable(alpha[j], high=far))
        model.require([(times[j], 1), (used[j], jobs.rate[j])], jobs.time[j], jobs.time[j])
        model.require([(ends[j], 1), (times[j], -1)], 0)
        model.require([(makespan, 1), (ends[j], -1)], 0)
        if rule is not None:
            opens, closes = shared or window(1)
            own = isinstance(rule, dw.SlackWindow)
            early, late = model.variable(beta[j]), model.variable(gamma[j])
            model.require([(early, 1), (ends[j], 1), (opens, -1), (times[j], -own)], 0)
            model.require([(late, 1), (ends[j], -1), (closes, 1), (times[j], own)], 0)
            for miss, lump in ((early, early_job[j]), (late, late_job[j])):
                if lump:
                    model.require([(model.variable(lump, high=1, whole=True), far), (miss, -1)], 0)
    for a, b in itertools.combinations(range(n) if order is None else order, 2):
        first = model.variable(low=order is not None, high=1, whole=True)
        model.require([(ends[b], 1), (times[b], -1), (ends[a], -1), (first, -far)], -far)
        model.require([(ends[a], 1), (times[a], -1), (ends[b], -1), (first, far)], 0)
    if (budget, limit) != (None, None):
        is_resource = np.isin(np.arange(len(model.price)), used)
        capped = is_resource if limit is None else ~is_resource
        terms = [(x, model.price[x]) for x in np.flatnonzero(capped)]
        model.require(terms, -np.inf, limit if budget is None else budget)
        model.price = np.where(capped, 0, model.price)
    # Price the binaries' choice again as a linear programme, which has no integer tolerance.
    chosen = model.solve().x.round()
    model.low, model.high = (np.where(model.whole, chosen, b) for b in (model.low, model.high))
    return model.solve().fun


def problem_for(rule, seed, n, whole=None):
    """Jobs with their own prices, rich in zeros, ties, lump sums and prompt jobs."""
    rng = np.random.default_rng([seed, n, list(RULES).index(rule)])
    whole = seed % 2 if whole is None else whole

    def draw(high, size=n, zeros=0.0):
        values = rng.integers(1, high + 1, size) if whole else rng.uniform(0.2, high, size)
        return values * (rng.random(size) >= zeros) * 1.0

    time = draw(12)
    saved = np.minimum(draw(8, zeros=rng.choice([0.2, 0.6, 1])), time)
    jobs = dw.Jobs.from_times(time, time - saved, draw(3 * n, zeros=0.1))
    share = time.sum() * rng.uniform(0.05, 0.7)
    window = RULES[rule](time.sum(), np.ceil(share) if whole else share)
    prices = {"completion": draw(3, zeros=rng.choice([0, 0.4, 1]))}
    prices["makespan"] = draw(3 * n, None, 0.5)
    if window is not None:
        prices |= {"earliness": draw(6, zeros=0.15), "tardiness": draw(8, zeros=0.1)}
        prices |= {lump: draw(30, zeros=rng.choice([0.2, 1])) for lump in BY_JOB[3:]}
        prices |= {f"window_{part}": draw(2, None, 0.5) for part in ("start", "end")}
        prices["window_size"] = draw(2, None, 0.5) * (window.size != 0)
    return dw.Problem(jobs, dw.Costs(**prices), window)
