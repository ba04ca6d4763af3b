"""Many jobs with structure, against the classical rules where those are optimal."""

import heapq
import threading

import numpy as np
import pytest

import duewindow as dw
from duewindow import _threads
from duewindow._solvers.timeline import steps
from tests.solvers.timeline.reference import recipe

N = 1000
RNG = np.random.default_rng(0)
TIME, WEIGHT = RNG.integers(1, 101, N), RNG.integers(1, 11, N)
DUE = RNG.integers(0, 0.7 * TIME.sum(), N)


def verified(time, costs, due, **more):
    problem = dw.Problem(dw.Jobs(time), costs, dw.DueDates(due), **more)
    dw.verify(problem, result := dw.solve(problem, time_limit=None))
    return result


def test_the_number_of_late_jobs_matches_moore_and_hodgson():
    on_time, now = [], 0
    for due, time in sorted(zip(DUE, TIME, strict=True)):
        heapq.heappush(on_time, -time)
        now += time
        if now > due:
            now += heapq.heappop(on_time)
    result = verified(TIME, dw.Costs(late_job=1), DUE)
    assert (result.objective, result.status) == (N - len(on_time), "optimal")


def test_unit_jobs_with_late_fees_match_the_greedy_rule():
    due, taken, lost = DUE % 600 + 1, set(), 0
    for fee, last in sorted(zip(TIME, due, strict=True), reverse=True):
        slot = next((slot for slot in range(last, 0, -1) if slot not in taken), 0)
        taken.add(slot)
        lost += fee * (slot == 0)
    assert verified(np.ones(N), dw.Costs(late_job=TIME), due).objective == lost


def test_overdue_jobs_match_smiths_rule():
    time = TIME * 2**0.5
    order = np.argsort(time / WEIGHT)
    result = verified(time, dw.Costs(tardiness=WEIGHT), -DUE)
    assert result.objective == pytest.approx(WEIGHT[order] @ time[order].cumsum() + WEIGHT @ DUE)
    assert result.status == "optimal"


def test_none_need_be_late():
    result = verified(TIME, dw.Costs(tardiness=WEIGHT), TIME.cumsum())
    assert (result.objective, result.status) == (0, "optimal")


def test_unit_times_match_an_assignment():
    from scipy.optimize import linear_sum_assignment

    due, weight = DUE[:200] % 140, WEIGHT[:200]
    matrix = weight[:, None] * (np.arange(1, 201) - due[:, None]).clip(0)
    result = verified(np.ones(200), dw.Costs(tardiness=weight), due)
    assert result.objective == matrix[linear_sum_assignment(matrix)].sum()


def test_three_kinds_of_equal_jobs():
    kind = TIME[:60] % 3
    time, weight, due = np.array([[10, 25, 40], [3, 5, 4], [300, 540, 840]])[:, kind]
    assert verified(time, dw.Costs(tardiness=weight, earliness=1), due).status == "optimal"


def test_a_few_shared_due_dates():
    due = (1 + DUE % 4) * (TIME.sum() // 6)
    assert verified(TIME, dw.Costs(tardiness=WEIGHT), due).gap < 0.01


@pytest.mark.parametrize("stamp", [1.7e9, 1.7e12])
def test_a_timestamp_changes_nothing(stamp):
    time, costs, due = TIME[:30], dw.Costs(tardiness=WEIGHT[:30], earliness=2), DUE[:30] // 30
    near, far = (verified(time, costs, due + shift, release=shift) for shift in (0, stamp))
    assert (far.objective, far.status) == (near.objective, "optimal")


@pytest.mark.parametrize("unit", [60, 100])
def test_minutes_and_hundredths_are_a_grid(unit):
    whole = recipe(30, 0.6, 0.4)
    result = verified(whole.jobs.time / unit, whole.costs, whole.window.due / unit)
    assert result.objective * unit == pytest.approx(dw.solve(whole).objective)
    assert result.status == "optimal"


def test_far_apart_scales():
    scale = 10.0 ** (DUE[:60] % 8 - 4)
    costs = dw.Costs(tardiness=WEIGHT[:60] * np.roll(scale, 7))
    assert verified(TIME[:60] * scale, costs, DUE[:60] * 3).gap < 0.05


@pytest.mark.parametrize("machines", [1, 4])
@pytest.mark.parametrize("family", ["tardiness", "early-tardy", "releases", "compressible-due"])
def test_the_generated_families(family, machines):
    problem = dw.generate(4000, family)
    dates = problem.window.replace(due=problem.window.due // machines)
    problem = problem.replace(window=dates, machines=machines)
    result = dw.solve(problem, time_limit=None, gap_tolerance=0.015)
    assert dw.verify(problem, result).lower_bound > 0.98 * result.objective


@pytest.mark.parametrize("limits", [{"effort": 0}, {"effort": 0.001}, {"time_limit": 0}])
@pytest.mark.parametrize("seed", range(6))
def test_a_search_cut_short_verifies(seed, limits):
    problem = recipe(60, 0.6, 0.2, seed, early=seed % 2, released=True, whole=seed % 3)
    problem = problem.replace(machines=1 + seed // 4)
    result = dw.solve(problem, **limits)
    assert dw.verify(problem, result).lower_bound == pytest.approx(result.lower_bound)


@pytest.mark.parametrize("checks", [1, 3, 10, 20, 40, 80, 160])
def test_a_search_stopped_in_any_step_verifies(checks, monkeypatch):
    from duewindow._solvers.shared.limits import Limits

    problem, left = recipe(50, 0.6, 0.2, 1, early=True, released=True), iter(range(checks))
    optimum = dw.solve(problem).objective
    monkeypatch.setattr(Limits, "seconds_left", lambda _: 60.0 * (next(left, None) is not None))
    result = dw.solve(problem)
    assert dw.verify(problem, result).lower_bound <= optimum <= result.objective


def test_past_the_memory_cap_the_plan_keeps_its_gap(monkeypatch):
    problem = recipe(160, 0.6, 0.4)
    monkeypatch.setattr(steps, "MOST_CELLS", 100)
    result = dw.solve(problem)
    assert (result.status, result.certificate.kind) == ("feasible", "curve")
    assert not dw.verify(problem, result).optimal


def test_progress_hears_of_each_gain():
    heard = []
    result = dw.solve(recipe(50, 0.6, 0.2), progress=lambda *news: heard.append(news))
    costs, bounds = np.array(heard).T
    assert len(heard) > 2
    assert (np.diff(costs) <= 0).all()
    assert (np.diff(bounds) >= 0).all()
    assert (costs[-1], bounds[-1]) == pytest.approx((result.objective, result.lower_bound))


@pytest.mark.parametrize("makespan", [0, 3])
def test_progress_adds_up_the_machines_while_they_search(makespan, monkeypatch):
    monkeypatch.setattr(_threads, "cores", lambda: 2)
    costs = dw.Costs(completion=1, tardiness=WEIGHT[:60], makespan=makespan)
    problem = dw.Problem(
        dw.Jobs(TIME[:60]), costs, dw.DueDates(DUE[:60] // 40 - 50), machines=np.arange(60) % 2
    )
    heard, was_told, lock = [], threading.Event(), threading.Lock()
    narrow, first_plan = steps._narrow, steps._first_plan

    def progress(cost, bound):
        heard.append((cost, bound, threading.current_thread()))
        was_told.set()

    def once_told(search):
        assert makespan or was_told.wait(300)
        narrow(search)

    def in_turn(search):
        with lock:  # The other machine has no plan meanwhile.
            first_plan(search)
            was_told.wait(0.25)

    monkeypatch.setattr(steps, "_narrow", once_told)
    monkeypatch.setattr(steps, "_first_plan", in_turn)
    result = dw.solve(problem, progress=progress, time_limit=None)
    costs, bounds, threads = zip(*heard, strict=True)
    assert max(bounds) == result.lower_bound
    assert min(costs) == result.objective
    assert set(threads) == {threading.current_thread()}
