"""The paper's problem solved with other tools. Each returns the optimal cost."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp

import duewindow as dw


def cost_matrix(problem: dw.Problem) -> tuple[np.ndarray, float]:
    """Return the cost of each job (row) in each position, and the constant, for α < β."""
    jobs, c, n = problem.jobs, problem.costs, len(problem.jobs)
    left = np.arange(n, 0, -1.0)
    later = c.completion * left + np.minimum(c.window_end * n, c.tardiness * left)
    weights = np.minimum((c.earliness - c.completion) * (n - left), later)
    if isinstance(jobs, dw.Jobs):
        matrix = np.outer(jobs.time - jobs.rate * jobs.max_resource, weights)
        matrix += (jobs.resource_cost * jobs.max_resource)[:, None]
        np.minimum(matrix, np.outer(jobs.time, weights), out=matrix)
    else:
        work, kappa, price = (
            jobs.workload[:, None],
            jobs.exponent[:, None],
            jobs.resource_cost[:, None],
        )
        used = (kappa * weights * work**kappa / price) ** (1 / (kappa + 1))
        used = used.clip(jobs.min_resource[:, None], jobs.max_resource[:, None])
        matrix = weights * (work / used) ** kappa + price * used
    return matrix, (c.completion + c.window_end) * n * problem.window.start


def plain_scipy(problem: dw.Problem, transpose: bool) -> float:
    matrix, constant = _oriented(problem, transpose)
    return constant + matrix[linear_sum_assignment(matrix)].sum()


def lapjv(problem: dw.Problem, transpose: bool) -> float:
    import lap

    matrix, constant = _oriented(problem, transpose)
    return constant + lap.lapjv(matrix)[0]


def pot_emd(problem: dw.Problem, transpose: bool) -> float:
    import ot

    matrix, constant = _oriented(problem, transpose)
    ones = np.ones(len(matrix))
    return constant + (ot.emd(ones, ones, matrix, numItermax=2**31 - 1) * matrix).sum()


MATRIX_PEERS = {"plain SciPy": plain_scipy, "lapjv": lapjv, "POT emd": pot_emd}


def _oriented(problem: dw.Problem, transpose: bool) -> tuple[np.ndarray, float]:
    matrix, constant = cost_matrix(problem)
    return (np.ascontiguousarray(matrix.T) if transpose else matrix), constant


def highs_milp(problem: dw.Problem) -> float:
    """Solve the raw objective. The variables are placements, resources, C, E, T and d2."""
    jobs, c, n, opens = problem.jobs, problem.costs, len(problem.jobs), problem.window.start
    eye, ones = sparse.eye_array(n), np.ones((1, n))

    def by_position(values: np.ndarray) -> sparse.sparray:
        return sparse.kron(eye, values.reshape(1, n))

    limit, step = sparse.diags_array(np.tile(jobs.max_resource, n)), eye - sparse.eye_array(n, k=-1)
    rows = sparse.block_array(
        [
            [by_position(ones), None, None, None, None, None],
            [sparse.kron(ones, eye), None, None, None, None, None],
            [limit, -sparse.eye_array(n * n), None, None, None, None],
            [-by_position(jobs.time), by_position(jobs.rate), step, None, None, None],
            [None, None, eye, eye, None, None],
            [None, None, -eye, None, eye, sparse.coo_array(ones.T)],
        ]
    )
    low = np.repeat([1, 0, opens, 0], [2 * n, n * n + n, n, n])
    high = np.where(np.arange(low.size) < 2 * n, 1, np.inf)
    timing = np.repeat([c.completion, c.earliness, c.tardiness, c.window_end * n], [n, n, n, 1])
    prices = np.concatenate((np.zeros(n * n), np.tile(jobs.resource_cost, n), timing))
    return milp(
        prices,
        constraints=LinearConstraint(rows, low, high),
        bounds=Bounds(np.append(np.zeros(prices.size - 1), opens), np.inf),
        integrality=np.arange(prices.size) < n * n,
        options={"mip_rel_gap": 0},
    ).fun


def cp_sat_with_dates(problem: dw.Problem, seconds: float) -> float:
    """Return the weighted tardiness that CP-SAT reaches with intervals, on whole numbers."""
    from ortools.sat.python import cp_model

    columns = np.array([problem.jobs.time, problem.costs.tardiness, problem.window.due], dtype=int)
    model, intervals, terms, total = cp_model.CpModel(), [], [], int(columns[0].sum())
    for time, weight, due in columns.T.tolist():
        start, late = (model.new_int_var(0, total, "") for _ in range(2))
        intervals.append(model.new_fixed_size_interval_var(start, time, ""))
        model.add(late >= start + time - due)
        terms.append(weight * late)
    model.add_cumulative(intervals, [1] * len(intervals), problem.machines)
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = float(seconds), 8
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else np.inf


def cp_sat_with_setups(problem: dw.Problem, seconds: float) -> tuple[float, float]:
    """Return CP-SAT's weighted tardiness and bound on one machine, with a circuit for the order."""
    from ortools.sat.python import cp_model

    columns = np.array([problem.jobs.time, problem.costs.tardiness, problem.window.due], dtype=int)
    times, weights, dues = columns.tolist()
    setup = problem.setups.time[np.ix_(problem.family, problem.family)].astype(int)
    model, n, total = cp_model.CpModel(), len(times), sum(times) + int(setup.max(axis=0).sum())
    starts, lates = ([model.new_int_var(0, total, "") for _ in range(n)] for _ in range(2))
    arcs = []  # The circuit's node n is the machine's start and end.
    for j in range(n):
        model.add(lates[j] >= starts[j] + times[j] - dues[j])
        arcs += [(n, j, model.new_bool_var("")), (j, n, model.new_bool_var(""))]
        for i in set(range(n)) - {j}:
            arcs.append((i, j, follows := model.new_bool_var("")))
            model.add(starts[j] >= starts[i] + times[i] + int(setup[i, j])).only_enforce_if(follows)
    model.add_circuit(arcs)
    model.add_no_overlap(map(model.new_fixed_size_interval_var, starts, times, [""] * n))
    model.minimize(cp_model.LinearExpr.weighted_sum(lates, weights))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = float(seconds), 8
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else np.inf, solver.best_objective_bound
