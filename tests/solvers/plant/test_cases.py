"""Plants with structure: stops that touch, ties, decimals, timestamps, and many jobs."""

import math

import numpy as np
import pytest

import duewindow as dw
from duewindow import _threads
from duewindow._solvers.timeline import steps
from duewindow._solvers.timeline.baseline import due_date_order_cost
from duewindow._solvers.timeline.search.chain import Chain
from tests.solvers.plant.reference import plant_for
from tests.solvers.timeline.reference import planted_deadlines


def solved(problem, **options):
    result = dw.solve(problem, **options)
    assert dw.verify(problem, result).objective == pytest.approx(result.objective)
    return result


def on_one(time, stops, costs, due=None, **more):
    machine = dw.Machine("M", stops=stops, ready=more.pop("ready", 0))
    window = None if due is None else dw.DueDates(due)
    return dw.Problem(dw.Jobs(time), costs, window, machines=[machine], **more)


@pytest.mark.quick
@pytest.mark.parametrize(
    ("time", "stops", "ready", "last_end"),
    [
        ([2], [(0, 4), (4, 8)], 0, 10),
        ([0], [(2, 3), (3, 7)], 3, 7),
        ([0.1, 0.2], [(0.3, 5)], 0, 0.3),
        ([3], [(1, 2), (1.5, 4), (9, 9)], 0, 6),
    ],
)
def test_stops_that_touch_overlap_or_begin_as_the_work_is_done(time, stops, ready, last_end):
    result = solved(on_one(time, stops, dw.Costs(makespan=1), ready=ready))
    assert (result.status, result.objective) == ("optimal", pytest.approx(last_end))


def test_a_job_that_is_due_as_a_stop_ends_leaves_only_a_sliver():
    result = solved(on_one([2], [(4, 10)], dw.Costs(earliness=1, tardiness=1), [10]))
    assert (result.status, result.completion[0]) == ("optimal", pytest.approx(10 + 1e-6, abs=1e-12))


def test_a_job_of_no_time_does_not_end_before_its_release_in_a_stop():
    result = solved(on_one([0], [(4, 10)], dw.Costs(completion=1), release=[6]))
    assert result.completion[0] == pytest.approx(10, abs=1e-5)


@pytest.mark.parametrize("n", [8, 40])
def test_a_plan_with_nothing_late_has_no_needless_setup(n):
    family = np.arange(n) % 4
    problem = dw.Problem(
        dw.Jobs(1 + np.arange(n) % 5),
        dw.Costs(tardiness=1),
        dw.DueDates(1000 + np.arange(n)),
        family=family,
        setups=dw.Setups(3),
        machines=2,
    )
    assert solved(problem).setup.sum() == 6  # Each machine has two families.


def test_deadlines_that_only_the_setups_rule_out_are_named():
    jobs = dw.Jobs([2, 2, 2], name=list("abc"))
    problem = dw.Problem(jobs, dw.Costs(completion=1), deadline=[4, 4, 30], setups=dw.Setups(1))
    with pytest.raises(
        dw.InputError, match="'a' and 'b' cannot both meet their deadlines on these"
    ):
        dw.solve(problem)


def test_tight_deadlines_are_met_beside_setups():
    plain = planted_deadlines(40, 3, 60, 0)
    shorter = dw.Jobs(plain.jobs.time - 8)
    problem = plain.replace(jobs=shorter, family=np.arange(40) % 3, setups=dw.Setups(8))
    assert (solved(problem, effort=0).completion <= problem.deadline).all()


def test_queues_that_cost_a_limit_but_for_rounding_meet_it():
    machines = [dw.Machine("a", queue=[0]), dw.Machine("b", queue=[1])]
    problem = dw.Problem(dw.Jobs([0.1, 0.2]), dw.Costs(completion=1), machines=machines)
    assert solved(problem.replace(goal=dw.CostLimit(0.3))).objective == 0
    with pytest.raises(dw.InputError, match="the queues cost"):
        dw.solve(problem.replace(goal=dw.CostLimit(0.29)))


def test_an_order_must_keep_the_queues_and_the_machines():
    machines = [dw.Machine("a", queue=[1]), dw.Machine("b", time=[1, 1, math.inf])]
    problem = dw.Problem(
        dw.Jobs.from_times([2, 2, 2], 1, 1), dw.Costs(completion=1), machines=machines
    )
    with pytest.raises(dw.InputError, match="must begin with its queue"):
        dw.evaluate(problem, [0, 1, 2], machine=[0, 0, 0])
    with pytest.raises(dw.InputError, match="may not run on 'b'"):
        dw.evaluate(problem, [1, 0, 2], machine=[0, 0, 1])
    with pytest.raises(dw.InputError, match="its resource must be 0"):
        dw.evaluate(problem, [1, 0, 2], [0, 1, 0])


def test_compression_that_saves_only_rounding_does_not_cost_the_proof():
    problem = plant_for(6364, 3, whole=False)
    assert (solved(problem).status, solved(problem).objective) == ("optimal", 0)


def test_a_cost_limit_is_met_exactly_beside_lump_sums():
    costs = dw.Costs(completion=[3, 0], tardiness=5, late_job=[15, 2], makespan=5)
    jobs = dw.Jobs.from_times([3, 2], [1, 1], [4, 5])
    problem = dw.Problem(jobs, costs, dw.DueDates([4, 2]), dw.CostLimit(85.75), release=3)
    assert solved(problem).objective == pytest.approx(6.5)


@pytest.mark.parametrize("name", ["setups", "plant"])
def test_a_timestamp_as_the_start_changes_no_cost(name):
    problem, now = dw.generate(14, name), 1.8e9
    machines = problem.machines if name == "plant" else [dw.Machine("M")]
    later = [m.replace(ready=now, stops=np.reshape(m.stops, (-1, 2)) + now) for m in machines]
    moved = problem.replace(machines=later, window=dw.DueDates(problem.window.due + now))
    result, expected = solved(moved, effort=0.2), solved(problem, effort=0.2)
    assert result.objective == pytest.approx(expected.objective)
    assert result.lower_bound == pytest.approx(expected.lower_bound, rel=0.02)


def test_the_beam_alone_finds_the_optimum_of_a_plant(monkeypatch):
    problem = dw.generate(10, "plant", 3)
    best = dw.solve(problem)
    monkeypatch.setattr(steps, "_by_subsets", lambda _: False)
    monkeypatch.setattr(Chain, "walk", lambda *_: None)
    assert dw.solve(problem, effort=0).objective > 1.05 * best.objective
    assert solved(problem).objective <= 1.01 * best.objective


def test_a_plant_gives_the_same_result_on_any_cores_and_keeps_its_start(monkeypatch):
    problem, results = dw.generate(40, "plant"), []
    for cores in (1, 2):
        monkeypatch.setattr(_threads, "cores", lambda cores=cores: cores)
        results.append(solved(problem, effort=0.1))
    assert results[0] == results[1]
    assert solved(problem, time_limit=0, initial=results[0]).objective <= results[0].objective


def test_many_jobs_get_a_plan_that_beats_the_due_date_order():
    problem = dw.generate(3000, "plant")
    assert solved(problem, effort=0).objective < due_date_order_cost(problem) / 2
