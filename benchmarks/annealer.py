"""Simulated annealing on the definition of the cost. It shares nothing with the solvers.

A state is an order, a share of each job's compression, and four numbers that place the window.
"""

import math

import numba
import numpy as np

import duewindow as dw

# The position whose job meets an edge, and that edge (2 for none); the position on which a chosen
# end rests; and how many jobs run before the machine waits.
MEETS, EDGE, LAST, FIRST_RUN = range(4)
SLIP = 1e-9  # A miss as small as this draws no lump sum.


def anneal(problem: dw.Problem, runs: int = 4, steps: int = 1_000_000) -> float:
    """Return the least cost found."""
    jobs, costs, window, n = problem.jobs, problem.costs, problem.window, len(problem.jobs)
    prices = (costs.completion, costs.earliness, costs.tardiness, costs.early_job, costs.late_job)
    compression = (jobs.rate * jobs.max_resource, jobs.resource_cost * jobs.max_resource)
    table = np.column_stack(np.broadcast_arrays(jobs.time, *compression, *prices))
    individual = isinstance(window, dw.IndividualWindows)
    assert not individual or window.size is not None, "individual windows need a size here"
    start = 0.0 if individual else window.start
    moving = costs.window_start + costs.window_end
    rule = (
        *(-1.0 if edge is None else float(edge) for edge in (start, window.size)),
        float(isinstance(window, dw.SlackWindow)),
        moving if individual else math.inf,
        *(n * moving, n * (costs.window_end + costs.window_size), costs.makespan),
    )
    return min(_run(table, rule, seed, steps) for seed in range(runs))


@numba.njit
def _cost(table, rule, order, share, marks, point):
    start, size, by_start, own_window, start_price, size_price, makespan = rule
    clock = total = 0.0
    for i, j in enumerate(order):
        time = table[j, 0] - share[j] * table[j, 1]
        clock += time
        point[i] = clock - by_start * time
    meeting = point[marks[MEETS]] - max(size, 0.0) * marks[EDGE] if marks[EDGE] < 2 else -1.0
    idle = 0.0
    if start < 0:
        start = max(meeting, 0.0)
    elif marks[EDGE] < 2:
        idle = max(start - meeting, 0.0)
    if size < 0:
        size = max(point[marks[LAST]] + idle - start, 0.0) * (marks[LAST] >= marks[MEETS])
    for i, j in enumerate(order):
        at = point[i] + idle * (i >= marks[FIRST_RUN])
        total += share[j] * table[j, 2]
        total += table[j, 3] * (at + by_start * (table[j, 0] - share[j] * table[j, 1]))
        early, late = start - at, at - start - size
        if early > SLIP:
            total += table[j, 4] * early + table[j, 6]
        if late > SLIP:
            total += min(table[j, 5] * late + table[j, 7], own_window * late)
    return total + start_price * start + size_price * size + makespan * (clock + idle)


@numba.njit
def _change(order, share, marks):
    n = order.size
    a, b, kind = np.random.randint(n), np.random.randint(n), np.random.random()  # noqa: NPY002
    if kind < 0.3:
        order[a], order[b] = order[b], order[a]
    elif kind < 0.7:
        job, step = order[a], 1 if a < b else -1
        for i in range(a, b, step):
            order[i] = order[i + step]
        order[b] = job
        for mark in (MEETS, LAST, FIRST_RUN):  # Half the time, the marks stay with their jobs.
            if kind < 0.5 and marks[mark] != a and min(a, b) <= marks[mark] <= max(a, b):
                marks[mark] -= step
    elif kind < 0.8:
        share[a] = b % 2
    elif kind < 0.9:
        share[a] = min(max(share[a] + (20 * kind - 17) / 4 ** (b % 4), 0.0), 1.0)
    else:
        mark = a % 4
        near = min(max(marks[mark] + 2 * (b % 2) - 1, 0), n - 1)
        marks[mark] = b % 3 if mark == EDGE else near if kind < 0.97 else b


@numba.njit
def _run(table, rule, seed, steps):
    np.random.seed(seed)  # noqa: NPY002 - Numba's own generator
    n = len(table)
    order, share, marks = np.arange(n), np.zeros(n), np.array([n // 3, 0, n // 2, 0])
    new_order, new_share, new_marks, point = order.copy(), share.copy(), marks.copy(), np.empty(n)
    best = cost = _cost(table, rule, order, share, marks, point)
    for step in range(steps):
        for i in range(n):
            new_order[i], new_share[i], new_marks[i % 4] = order[i], share[i], marks[i % 4]
        _change(new_order, new_share, new_marks)
        new = _cost(table, rule, new_order, new_share, new_marks, point)
        heat = best / n * 1e-4 ** (step / steps)
        if new <= cost - heat * math.log(np.random.random()):  # noqa: NPY002
            order, new_order, share, new_share = new_order, order, new_share, share
            marks, new_marks = new_marks, marks
            cost, best = new, min(best, new)
    return best
