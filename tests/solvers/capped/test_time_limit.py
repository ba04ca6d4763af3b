"""Once the time is up, little more is done. The clock counts solves, so no time is measured."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers import trade_off
from duewindow._solvers.capped.search import CapSearch
from duewindow._solvers.evaluate import evaluate_within
from duewindow._solvers.parallel.solver import Parallel
from duewindow._solvers.pick import pick_solver
from duewindow._solvers.shared import limits
from duewindow._solvers.timeline import dedicated, tuning
from duewindow._solvers.timeline.solver import TimelineSolver

N = 40
FREE, DATED = dw.generate(N), dw.generate(N, "compressible-due")
EARLY = FREE.replace(window=dw.CommonWindow(300, 100))
CHEAP = DATED.replace(jobs=DATED.jobs.replace(resource_cost=np.arange(N) % 9 + 20))
PLAIN = {
    "positions": FREE,
    "early window": EARLY,
    "convex": FREE.replace(jobs=dw.ConvexJobs(FREE.jobs.time, 1, 30, 0.5, 4)),
    "zones": EARLY.replace(costs=FREE.costs.replace(tardiness=np.arange(N) % 7 + 1)),
    "parallel": FREE.replace(window=dw.CommonWindow(), machines=3),
    "timeline": CHEAP,
    "own machines": CHEAP.replace(
        window=dw.DueDates(DATED.window.due / 4), machines=np.arange(N) % 2
    ),
}


class Clock:
    """Stands still, but for a tick at the start of each call that it is told to count."""

    def __init__(self, monkeypatch):
        self.now, self.monkeypatch = 0, monkeypatch
        for module in (limits, dedicated):
            monkeypatch.setattr(module, "solver_clock", lambda: self.now)

    def count(self, owner, name):
        real = getattr(owner, name)

        def counted(*arguments, **options):
            self.now += 1
            return real(*arguments, **options)

        self.monkeypatch.setattr(owner, name, counted)


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(dedicated, "cores", lambda: 1)
    return Clock(monkeypatch)


def far_cap(plain, goal):
    """Return a cap that only a plan far from the cheapest one meets."""
    jobs = plain.jobs
    least = float((jobs.resource_cost * getattr(jobs, "min_resource", 0)).sum())
    if goal is dw.Budget:
        return dw.Budget(least + 1e-3)
    fastest = dw.solve(plain.replace(jobs=jobs.replace(resource_cost=1e-9)), time_limit=0)
    return dw.CostLimit(1.0001 * fastest.objective)


@pytest.mark.parametrize("goal", [dw.Budget, dw.CostLimit])
@pytest.mark.parametrize("seconds", [0, 2])
@pytest.mark.parametrize("name", PLAIN)
def test_a_cap_takes_at_most_one_solve_after_the_time_is_up(name, seconds, goal, clock):
    problem = PLAIN[name].replace(goal=far_cap(PLAIN[name], goal))
    inner = type(pick_solver(problem).inner)
    clock.count(inner, "search")
    clock.monkeypatch.setattr(CapSearch, "fit", lambda *_: pytest.fail("an order was fitted"))
    result = dw.solve(problem, time_limit=seconds)
    assert clock.now <= max(seconds, 1) + 1
    assert result.limit == (None if result.status == "optimal" else "time_limit")
    assert dw.verify(problem, result).objective == pytest.approx(result.objective)


def test_a_hasty_plan_spends_its_budget():
    budget = dw.solve(FREE).breakdown["resource"] / 3
    result = dw.solve(FREE.replace(goal=dw.Budget(budget)), time_limit=0)
    assert result.breakdown["resource"] == pytest.approx(budget)


def test_a_hasty_plan_is_found_where_an_even_cut_misses_a_deadline():
    time = np.full(14, 10.0)
    jobs = dw.Jobs.from_times(time, time / 2, 1)
    deadline = np.append(5, np.full(13, np.inf))
    problem = dw.Problem(jobs, dw.Costs(completion=9), None, dw.Budget(6), deadline=deadline)
    result = dw.solve(problem, time_limit=0)
    assert dw.verify(problem, result).objective > 0
    assert result.completion[0] == 5


def test_convex_jobs_with_no_greatest_resource_meet_a_limit_in_haste():
    problem = dw.Problem(dw.ConvexJobs([4, 9], 1, 1), dw.Costs(makespan=1), None, dw.CostLimit(0.1))
    assert dw.solve(problem, time_limit=0).completion.max() <= 0.1 * (1 + 1e-9)


@pytest.mark.parametrize(("name", "solver"), [("parallel", Parallel), ("timeline", TimelineSolver)])
def test_the_timing_of_an_order_ends_with_the_time(name, solver, clock):
    problem = PLAIN[name].replace(goal=dw.Budget(123))
    real, timeouts = solver.arrange, []

    def arrange(*arguments):
        clock.now = 1
        clock.monkeypatch.setattr(tuning, "CONVEX_TIMING_BATCH", 1)
        try:
            return real(*arguments)
        except TimeoutError:
            timeouts.append(arguments)
            raise

    clock.monkeypatch.setattr(solver, "arrange", arrange)
    result = dw.solve(problem, time_limit=1)
    assert (len(timeouts), result.limit) == (1, "time_limit")
    dw.verify(problem, result)


def on_many_machines(variant):
    """Return 30 machines of three jobs each."""
    rng, n = np.random.default_rng(0), 90
    time, own = rng.integers(2, 9, n), np.arange(n) % 30
    costs = dw.Costs(completion=1, earliness=2, tardiness=rng.integers(1, 9, n), late_job=3)
    problem = dw.Problem(
        dw.Jobs.from_times(time, time - 1, 2), costs, dw.DueDates(rng.integers(1, 20, n))
    ).replace(machines=own)
    urgent = np.where(np.arange(n) < 30, time, np.inf)  # Such a job must run first.
    changes = {
        "due dates": {},
        "makespan": {"costs": costs.replace(makespan=7)},
        "priced window": {"costs": costs.replace(window_end=5), "window": dw.CommonWindow(6, 2)},
        "timestamp": {"window": dw.DueDates(problem.window.due + 1.7e9), "release": 1.7e9},
        "deadlines": {"deadline": urgent},
        # The earliest deadline must wait for its release, and another job must go first.
        "releases": {
            "release": np.where(np.arange(n) == 29, 20, 0),
            "deadline": np.select([np.arange(n) == 29, np.arange(n) == 59], [26, 27], 99),
            "window": dw.DueDates(np.where(np.arange(n) == 59, 99, problem.window.due)),
        },
    }
    return problem.replace(**changes[variant])


@pytest.mark.parametrize(
    ("variant", "seconds", "solves"),
    [
        *((variant, 0, 8) for variant in ("due dates", "makespan", "priced window", "timestamp")),
        ("due dates", 20, 20),
        ("deadlines", 0, 8),
        ("releases", 0, 9),
    ],
)
def test_small_own_machines_are_not_solved_after_the_time_is_up(variant, seconds, solves, clock):
    problem = on_many_machines(variant)
    best = dw.solve(problem)
    clock.count(dedicated, "_solve_verifiably")
    result = dw.solve(problem, time_limit=seconds)
    assert (clock.now, result.limit) == (solves, "time_limit")
    check = dw.verify(problem, result)
    assert check.lower_bound == pytest.approx(result.lower_bound, rel=1e-12)
    assert result.unavoidable <= result.lower_bound <= best.objective <= result.objective


def test_machines_without_a_certificate_prove_only_what_their_jobs_must_pay():
    best = dw.solve(problem := on_many_machines("due dates"))
    data = {key: v for key, v in best.certificate.data.items() if not key.startswith("1")}
    with pytest.raises(dw.VerificationError, match="proves only"):
        dw.verify(problem, best.replace(certificate=best.certificate.replace(data=data)))


def test_a_machine_that_runs_out_of_its_share_names_the_time_limit(clock):
    problem = DATED.replace(window=dw.DueDates(DATED.window.due / 4), machines=np.arange(N) % 4)
    clock.count(dedicated, "_solve_verifiably")
    real = dedicated._solve_verifiably

    def slow_at_first(*arguments):
        clock.now += 30 if clock.now == 0 else 0  # Its share is 25.
        return real(*arguments)

    clock.monkeypatch.setattr(dedicated, "_solve_verifiably", slow_at_first)
    result = dw.solve(problem, time_limit=100)
    assert (clock.now, result.limit) == (34, "time_limit")


def test_trade_off_keeps_its_options_for_every_solve(monkeypatch):
    real, seen = CapSearch.solve_inner, set()

    def solve_inner(search, *arguments):
        seen.add((search.limits.out_of_time(), search.limits.effort, search.limits.gap))
        return real(search, *arguments)

    def unlucky(capped, method, limits):
        return evaluate_within(capped, np.arange(N), 0, None, limits)

    taken, take = [], trade_off.with_plan_of
    monkeypatch.setattr(trade_off, "solve_within", unlucky)
    monkeypatch.setattr(CapSearch, "solve_inner", solve_inner)
    monkeypatch.setattr(trade_off, "with_plan_of", lambda *both: taken.append(1) or take(*both))
    results = dw.trade_off(PLAIN["timeline"], 6, time_limit=0, effort=0.5, gap_tolerance=1e-7)
    assert taken
    assert seen == {(True, 0.5, 1e-7)}
    assert (np.diff([result.objective for result in results]) <= 0).all()
    for result in results:
        assert dw.verify(result.problem, result).objective == pytest.approx(result.objective)
        assert (result.limit is None) == (result.status == "optimal")
