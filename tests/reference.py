"""Slow solvers written from the raw objective. They know no position weights."""

import itertools
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp, minimize

import duewindow as dw


class Model:
    """A linear model whose expressions are lists of (variable, factor)."""

    def __init__(self):
        self.price, self.low, self.high, self.whole, self.rows = [], [], [], [], []

    def variable(self, price=0.0, low=0.0, high=np.inf, whole=False):
        self.price.append(price)
        self.low.append(low)
        self.high.append(high)
        self.whole.append(whole)
        return len(self.price) - 1

    def require(self, terms, low, high=np.inf):
        row = defaultdict(float)
        for variable, factor in terms:
            row[variable] += factor
        self.rows.append((row, low, high))

    def matrix(self):
        matrix = np.zeros((len(self.rows), len(self.price)))
        for i, (row, _, _) in enumerate(self.rows):
            matrix[i, list(row)] = list(row.values())
        return matrix, *(np.array([row[k] for row in self.rows], float) for k in (1, 2))

    def solve(self):
        outcome = milp(
            self.price,
            constraints=LinearConstraint(*self.matrix()),
            bounds=Bounds(self.low, self.high),
            integrality=self.whole,
            options={"mip_rel_gap": 0},
        )
        assert outcome.success, outcome.message
        return outcome


def add_timing(model, problem, times):
    """Add completions, windows and their prices for the time variables, in running order."""
    costs, rule, n = problem.costs, problem.window, len(times)

    def window(jobs):
        start = getattr(rule, "start", None)
        limits = () if start is None else (start, start)
        opens = model.variable(jobs * (costs.window_start - costs.window_size), *limits)
        closes = model.variable(jobs * (costs.window_end + costs.window_size))
        size = (0,) if rule.size is None else (rule.size, rule.size)
        model.require([(closes, 1), (opens, -1)], *size)
        return opens, closes

    assert isinstance(rule, dw.CommonWindow | dw.SlackWindow | dw.IndividualWindows | None), rule
    shared = window(n) if isinstance(rule, dw.CommonWindow | dw.SlackWindow) else None
    previous, ends = [], []
    for i, time in enumerate(times):
        end = model.variable(costs.completion + costs.makespan * (i == n - 1))
        model.require([(end, 1), (time, -1), *previous], 0)  # Idle time is allowed.
        previous = [(end, -1)]
        ends.append(end)
        if rule is not None:
            opens, closes = shared or window(1)
            own = isinstance(rule, dw.SlackWindow)
            early, late = model.variable(costs.earliness), model.variable(costs.tardiness)
            model.require([(early, 1), (end, 1), (opens, -1), (time, -own)], 0)
            model.require([(late, 1), (end, -1), (closes, 1), (time, own)], 0)
    return ends, shared


def add_times(model, jobs, order, resource=None):
    """Add the resources and times of linear jobs in one order, and return the times."""
    times = []
    for j in order:
        limits = (0, jobs.max_resource[j]) if resource is None else (resource[j], resource[j])
        used, time = model.variable(jobs.resource_cost[j], *limits), model.variable(low=-1)
        model.require([(time, 1), (used, jobs.rate[j])], jobs.time[j], jobs.time[j])
        times.append(time)
    return times


def cost_of_order(problem, order, resource=None, split=None):
    """Solve the linear programme for one order of linear jobs."""
    model = Model()
    times = add_times(model, problem.jobs, order, resource)
    ends, window = add_timing(model, problem, times)
    if split is not None:
        begin = model.variable()
        clock = [begin, *ends]
        for before, after, time in zip(clock, ends, times, strict=False):
            model.require([(after, 1), (before, -1), (time, -1)], 0, 0)
        model.require([(clock[split[0]], 1), (window[0], -1)], 0, 0)
        model.require([(clock[sum(split)], 1), (window[1], -1)], 0, 0)
    return model.solve().fun


def by_permutations(problem, split=None):
    orders = itertools.permutations(range(len(problem.jobs)))
    return min(cost_of_order(problem, order, split=split) for order in orders)


def add_order(model, jobs):
    """Add a binary for each position and linear job. Return them, and each position's time."""
    n = len(jobs)
    placed = [[model.variable(high=1, whole=True) for _ in range(n)] for _ in range(n)]
    times = []
    for i in range(n):
        times.append(model.variable(low=-1))
        terms = [(times[i], 1)]
        for j in range(n):
            used = model.variable(jobs.resource_cost[j])
            model.require([(placed[i][j], jobs.max_resource[j]), (used, -1)], 0)
            terms += [(placed[i][j], -jobs.time[j]), (used, jobs.rate[j])]
        model.require(terms, 0, 0)
        model.require([(x, 1) for x in placed[i]], 1, 1)
        model.require([(row[i], 1) for row in placed], 1, 1)
    return placed, times


def by_milp(problem):
    """Choose the order by a MILP, and price it by the LP, which has no integer tolerance."""
    model = Model()
    placed, times = add_order(model, problem.jobs)
    add_timing(model, problem, times)
    return cost_of_order(problem, model.solve().x[placed].argmax(axis=1))


def convex_cost_of_order(problem, order):
    """Minimise over the times of convex jobs, and the timing, with a general optimiser."""
    jobs, model, order = problem.jobs, Model(), list(order)
    work, kappa, price = jobs.workload[order], jobs.exponent[order], jobs.resource_cost[order]
    shortest = np.maximum((work / jobs.max_resource[order]) ** kappa, 1e-3)
    longest = (work / np.maximum(jobs.min_resource[order], 1e-9)) ** kappa
    times = [model.variable(0, *limits) for limits in zip(shortest, longest, strict=True)]
    add_timing(model, problem, times)
    linear = np.array(model.price)

    def cost(x):
        spend = price * work * x[times] ** (-1 / kappa)
        slope = linear.copy()
        slope[times] -= spend / (kappa * x[times])
        return (linear @ x + spend.sum()) / 100, slope / 100

    matrix, low, high = model.matrix()
    parts = [mask for mask in (low == high, low != high) if mask.any()]
    start = np.clip(1.0, model.low, model.high)
    start[times] = (shortest + np.minimum(longest, shortest + 2)) / 2  # SLSQP can stall on a bound.
    outcome = minimize(
        cost,
        start,
        jac=True,
        method="SLSQP",
        bounds=Bounds(model.low, model.high),
        constraints=[LinearConstraint(matrix[m], low[m], high[m]) for m in parts],
        options={"ftol": 1e-13, "maxiter": 1000},
    )
    assert (matrix @ outcome.x >= low - 1e-6).all(), outcome.message
    return 100 * outcome.fun


def convex_by_permutations(problem):
    orders = itertools.permutations(range(len(problem.jobs)))
    return min(convex_cost_of_order(problem, order) for order in orders)


def cost_of_schedule(problem, result):
    """Price a result's schedule job by job, for a common window."""
    costs, total = problem.costs, problem.costs.makespan * max(result.completion)
    opens, closes = result.window_start, result.window_end
    for end, used, price in zip(
        result.completion, result.resource, problem.jobs.resource_cost, strict=True
    ):
        total += costs.completion * end + price * used
        total += costs.earliness * max(0, opens - end) + costs.tardiness * max(0, end - closes)
        total += costs.window_start * opens + costs.window_end * closes
        total += costs.window_size * (closes - opens)
    return total
