"""Min-max goals as a MILP of their definition. Every job is priced, and may wait."""

import numpy as np

import duewindow as dw
from tests.reference import Model, add_order, add_times


def add_worst(model, problem, times):
    """Add completions, windows and the goal, for the time variables in running order."""
    costs, rule = problem.costs, problem.window
    slack = isinstance(rule, dw.SlackWindow)

    def window():
        start = getattr(rule, "start", None)
        opens, closes = (
            model.variable(0, *(() if start is None else (start, start))),
            model.variable(),
        )
        model.require([(closes, 1), (opens, -1)], *((0,) if rule.size is None else [rule.size] * 2))
        return opens, closes

    shared = window() if isinstance(rule, dw.CommonWindow | dw.SlackWindow) else None
    worst, makespan, previous = model.variable(1), model.variable(costs.makespan), []
    for time in times:
        end = model.variable()
        model.require([(end, 1), (time, -1), *previous], 0)
        model.require([(makespan, 1), (end, -1)], 0)
        previous = [(end, -1)]
        terms = [[(makespan if slack else end, costs.completion)]]
        if rule is not None:
            opens, closes = shared or window()
            early, late = model.variable(), model.variable()
            model.require([(early, 1), (end, 1), (opens, -1), (time, -slack)], 0)
            model.require([(late, 1), (end, -1), (closes, 1), (time, slack)], 0)
            terms += [
                [(early, costs.earliness)],
                [(late, costs.tardiness)],
                [(opens, costs.window_start)],
                [(closes, costs.window_end)],
                [(closes, costs.window_size), (opens, -costs.window_size)],
            ]
        if problem.goal == dw.WorstJob():
            terms = [[part for term in terms for part in term]]
        for term in terms:
            model.require([(worst, -1), *term], -np.inf, 0)


def cost_of_order(problem, order, resource=None):
    model = Model()
    add_worst(model, problem, add_times(model, problem.jobs, order, resource))
    return model.solve().fun


def by_milp(problem):
    """Choose the order by a MILP, and price it by the LP, which has no integer tolerance."""
    model = Model()
    placed, times = add_order(model, problem.jobs)
    add_worst(model, problem, times)
    return cost_of_order(problem, model.solve().x[placed].argmax(axis=1))
