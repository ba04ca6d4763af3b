"""Forged plans and forged certificates for plants."""

import math
from pathlib import Path

import numpy as np
import pytest

import duewindow as dw
from duewindow._verify.plant.machines import SLIVER
from duewindow._verify.timeline.grid import LINK, PRUNE
from duewindow._verify.timeline.plant_cells import Grid
from tests.verify.test_forgeries import as_optimal

DATA = Path(__file__).parents[1] / "data"
TWO_GRIDS = dw.load(DATA / "version-4-plant.json")  # with a makespan price, and a small gap
LINKED = dw.load(DATA / "version-4-linked.json")  # one machine, proven by splitting
QUEUES = dw.load(DATA / "version-4-queues.json")
each_grid = pytest.mark.parametrize("result", [TWO_GRIDS, LINKED], ids=["two grids", "linked"])

JOBS = dw.Jobs.from_times([4, 3, 5], [2, 3, 5], 100)


def shop(setups=None, **machine):
    machines = [dw.Machine("saw", **machine)]
    return dw.Problem(JOBS, dw.Costs(completion=1), machines=machines, setups=setups)


def plan(problem, start, completion, *, setup=(0, 0, 0), resource=(0, 0, 0), **changes):
    """State these times, with the costs that follow from them, and claim no bound."""
    start, completion, resource = np.array([start, completion, resource], float)
    breakdown = dict.fromkeys(QUEUES.breakdown.keys() - {"setup", "late_job", "early_job"}, 0.0)
    breakdown |= {"completion": completion.sum(), "resource": 100 * resource.sum()}
    breakdown |= changes.pop("breakdown", {})
    result = dw.Result(
        **{"objective": sum(breakdown.values()), "breakdown": breakdown, "problem": problem},
        **{"lower_bound": 0.0, "gap": 1.0, "status": "feasible", "certificate": None},
        **{"window_start": None, "window_end": None, "method": "by hand"},
        **{"earliness": np.zeros(3), "tardiness": np.zeros(3), "setup": np.array(setup, float)},
        **{"start": start, "completion": completion, "sequence": start.argsort()},
        **{"resource": resource, "time": JOBS.time - resource},
    )
    return result.replace(**changes)


def refused(result, message):
    with pytest.raises(dw.VerificationError, match=message):
        dw.verify(result.problem, result)


def test_a_setup_cannot_be_skipped_or_shortened():
    problem, setup = shop(dw.Setups(2, first=1)), (1, 2, 2)
    dw.verify(problem, plan(problem, [1, 7, 12], [5, 10, 17], setup=setup))
    refused(plan(problem, [1, 5, 10], [5, 8, 15], setup=(1, 0, 2)), "setup is not the one")
    refused(plan(problem, [1, 5, 10], [5, 8, 15], setup=setup), "before the one ahead")
    refused(plan(problem, [1, 7 - 1e-9, 12], [5, 10 - 1e-9, 17], setup=setup), "the one ahead")
    refused(plan(problem, [0, 7, 12], [4, 10, 17], setup=setup), "before its machine is ready")
    refused(plan(problem, [1, 7, 12], [5, 10, 17], setup=(1, 2)), "setup has shape")


def test_a_setup_cannot_take_place_during_a_stop():
    problem, setup = shop(dw.Setups(2), stops=[(4, 6)]), (0, 2, 2)
    dw.verify(problem, plan(problem, [0, 8, 13], [4, 11, 18], setup=setup))
    refused(plan(problem, [0, 6, 11], [4, 9, 16], setup=setup), "before the one ahead")


def test_a_problem_without_setups_has_none():
    plain = dw.Problem(JOBS, dw.Costs(completion=1))
    refused(plan(plain, [0, 5, 8], [4, 8, 13], setup=(0, 1, 0)), "there are no setups")


def test_setups_cost_what_they_cost():
    problem, times = shop(dw.Setups(0, cost=7)), ([0, 4, 7], [4, 7, 12])
    dw.verify(problem, honest := plan(problem, *times, breakdown={"setup": 14.0}))
    refused(plan(problem, *times, breakdown={"setup": 7.0}), "objective is")
    refused(plan(problem, *times, objective=honest.objective), "wrong terms")
    moved = {"setup": 7.0, "completion": 30.0}
    refused(plan(problem, *times, breakdown=moved), "term is")


def test_a_job_takes_its_time_on_a_machine_that_may_run_it():
    mill = dw.Machine("mill", time=[8, 3, math.inf])
    problem = shop().replace(machines=[dw.Machine("saw"), mill])

    def with_on_mill(j):
        machine, end = np.arange(3) == j, np.cumsum(JOBS.time)
        order = machine.argsort(kind="stable")
        return plan(problem, end - JOBS.time, end, machine=machine.astype(int), sequence=order)

    dw.verify(problem, with_on_mill(1))
    refused(with_on_mill(0), "time does not follow")
    refused(with_on_mill(2), "may not run it")
    refused(with_on_mill(2).replace(machine=np.array([0, 0, 2])), "none of the 2 machines")


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        (4, 9, None),  # It pauses.
        (3, 6, None),
        (8, 11, None),
        (3 + SLIVER, 8 + SLIVER, None),
        (5.5, 8.5, "start plus time and stops"),
        (4, 7, "during a stop"),
        (3, 7, "during a stop"),
        (3, 8, "sliver"),
        (3 + SLIVER / 2, 8 + SLIVER / 2, "sliver"),
        (7, 11, "during a stop"),
    ],
)
def test_a_job_beside_a_stop(start, end, message):
    result = plan(shop(stops=[(6, 8)]), [20, start, 30], [24, end, 35])
    if message:
        refused(result, message)
    else:
        dw.verify(result.problem, result)


@pytest.mark.parametrize("machine", [{"ready": 1}, {"stops": [(-1, 1)]}], ids=str)
def test_no_job_starts_before_its_machine_is_ready(machine):
    refused(plan(shop(**machine), [0, 4, 7], [4, 7, 12]), "before its machine is ready")


def test_a_queue_runs_first_in_order_at_once_and_in_full():
    problem = shop(queue=[0, 1])
    dw.verify(problem, plan(problem, [0, 4, 9], [4, 7, 14]))
    refused(plan(problem, [3, 0, 7], [7, 3, 12]), "not run first")
    refused(plan(problem, [5, 9, 0], [9, 12, 5]), "not run first")
    refused(plan(problem, [1, 5, 8], [5, 8, 13]), "does not start at once")
    refused(plan(problem, [0, 5, 8], [4, 8, 13]), "does not start at once")
    refused(plan(problem, [0, 3, 6], [3, 6, 11], resource=(1, 0, 0)), "given another resource")
    elsewhere = problem.replace(machines=[dw.Machine("mill"), *problem.machines])
    refused(plan(elsewhere, [0, 4, 7], [4, 7, 12]), "not run first")


def test_a_queued_job_is_held_by_a_sliver_only_if_it_would_end_in_it():
    times = [SLIVER, 10, 13], [6 + SLIVER, 13, 18]
    refused(plan(shop(queue=[0], stops=[(4, 6)]), *times), "does not start at once")
    held = shop(queue=[0], stops=[(4, 6)], ready=SLIVER / 2)
    dw.verify(held, plan(held, *times))
    dw.verify(held, dw.solve(held))


def test_a_queued_job_of_no_time_that_is_released_in_a_stop_is_held_too():
    problem = shop(queue=[0], stops=[(4, 6)], time=[0, 3, 5]).replace(release=[5, 0, 0])
    assert dw.verify(problem, dw.solve(problem)).optimal


def test_an_end_that_rounding_moves_back_to_a_stop_costs_no_more_than_is_unavoidable():
    now = 1.7e9
    machine = dw.Machine("saw", stops=[(now + 7 / 3, now + 3)])
    jobs, dates = dw.Jobs([2 / 3]), dw.DueDates(now + 1)
    problem = dw.Problem(jobs, dw.Costs(tardiness=2), dates, release=now + 5 / 3, machines=machine)
    result = dw.solve(problem)
    assert dw.verify(problem, result).optimal
    refused(result.replace(unavoidable=result.objective / 2), "unavoidable is")


def with_arrays(result, **arrays):
    """Change some of a certificate's arrays. None removes one."""
    data = result.certificate.data | arrays
    kept = {key: np.ravel(values) for key, values in data.items() if values is not None}
    return result.replace(certificate=result.certificate.replace(data=kept))


def with_grids(result, **fields):
    grids = result.certificate.data["grids"].reshape(-1, len(Grid._fields)).copy()
    for field, value in fields.items():
        grids[:, Grid._fields.index(field)] = value
    return with_arrays(result, grids=grids)


def proves_nothing_false(result):
    """The result's own plan exists, so no certificate may prove a higher cost."""
    modest = result.replace(lower_bound=0.0, gap=1.0, status="feasible")
    try:
        check = dw.verify(result.problem, modest)
    except dw.VerificationError:
        return
    assert check.lower_bound <= result.objective * (1 + 1e-12)


def test_a_raised_bound():
    refused(as_optimal(TWO_GRIDS), "proves only")


@pytest.mark.parametrize("result", [TWO_GRIDS, LINKED, QUEUES], ids=["grids", "linked", "subsets"])
def test_a_true_certificate_proves_no_dearer_plan(result):
    poor = dw.evaluate(result.problem, result.sequence[::-1])
    assert poor.objective > result.objective
    refused(as_optimal(poor, certificate=result.certificate), "proves only")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"unit": 0.7}, "do not lie on"),
        ({"stride": 2}, "needs every length"),
        ({"unit": 50, "exact": 0}, "shorter than"),
        ({"makespan_share": 1.01}, "charged too often"),
        ({"makespan_share": -1}, "charged too often"),
        ({"unit": 0}, "needs a unit"),
        ({"times": 0}, "needs a unit"),
        ({"times": 30.5}, "needs a unit"),
        ({"stride": 0}, "needs a unit"),
        ({"times": 1e12}, "too fine"),
        ({"unit": 2.0**-70, "stride": 2.0**80, "exact": 0}, "too fine"),
        ({"unit": 5e-324, "exact": 0}, "too fine"),
        ({"unit": math.nan}, "not finite"),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
@each_grid
def test_a_false_grid(result, fields, message):
    refused(with_grids(result, **fields), message)


def test_a_unit_too_fine_for_jobs_that_start_at_0():
    result = plan(shop(), [0, 4, 7], [4, 7, 12], certificate=dw.Certificate(kind="plant", data={}))
    grid = Grid(unit=2.0**-70, times=9, stride=2.0**80, exact=0, makespan_share=0)
    refused(with_arrays(result, grids=grid, step=1, ranks=[0, 1, 2], duals=[0, 0, 0]), "too fine")


def test_shares_of_the_makespan_add_up_to_at_most_1():
    refused(with_grids(TWO_GRIDS, makespan_share=0.6), "charged too often")


@pytest.mark.parametrize("fields", [{"times": 40}, {"exact": 0}], ids=str)
def test_splits_need_an_exact_grid_that_holds_a_best_plan(fields):
    refused(with_grids(LINKED, **fields), "ends too soon")


def test_splits_need_one_machine():
    refused(with_arrays(TWO_GRIDS, steps=[LINK, 0], cutoff=9), "splits where it may not")


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([], "link its nodes first"),
        ([0, LINK], "link its nodes first"),
        ([LINK, LINK], "twice"),
        ([LINK, 99], "splits where"),
        ([LINK, 0.5], "splits where"),
        ([LINK, PRUNE], "one row of duals"),
    ],
    ids=str,
)
def test_false_steps(steps, message):
    data = LINKED.certificate.data
    refused(with_arrays(LINKED, steps=steps, duals=data["duals"][: data["ranks"].size]), message)


def test_ranks_go_family_by_family():
    ranks = TWO_GRIDS.certificate.data["ranks"]
    refused(with_arrays(TWO_GRIDS, ranks=[ranks[::2], ranks[1::2]]), "family by family")
    refused(with_arrays(TWO_GRIDS, ranks=ranks * 0), "each job once")


@each_grid
def test_arrays_that_are_missing_or_cut(result):
    for key, values in result.certificate.data.items():
        for forged in (None, values[:0], values[1:], values * math.nan):
            refused(with_arrays(result, **{key: forged}), None)
    refused(result.replace(certificate=dw.Certificate(kind="plant")), "is missing")


@each_grid
@pytest.mark.parametrize("size", [1e3, 2.0**53, 2.0**60, -(2.0**60), 1e300, 1.7e308])
def test_huge_duals(result, size):
    duals = result.certificate.data["duals"]
    for pattern in (1.0, np.arange(duals.size) % 2, (-1.0) ** np.arange(duals.size)):
        proves_nothing_false(with_arrays(result, duals=duals + size * pattern))


@each_grid
@pytest.mark.parametrize("step", [5e-324, 1e-300, 0.3, 7, 1e300])
def test_any_step(result, step):
    proves_nothing_false(with_arrays(result, step=step))


@pytest.mark.parametrize("cutoff", [-1e300, 0, 1e6, 1e300])
def test_any_cutoff(cutoff):
    proves_nothing_false(with_arrays(LINKED, cutoff=cutoff))


@pytest.mark.parametrize("times", [1, 2, 5, 12, 20])
@pytest.mark.parametrize("unit", [1, 0.7])
def test_a_short_grid_counts_what_lies_beyond_it(times, unit):
    short = with_grids(TWO_GRIDS, times=times, unit=unit, exact=unit == 1)
    for factor in (1, 3, 100):
        proves_nothing_false(with_arrays(short, duals=factor * short.certificate.data["duals"]))


@pytest.mark.parametrize("path", sorted(DATA.glob("version-[23]-*.json")), ids=lambda p: p.stem)
def test_a_plain_certificate_proves_nothing_false_about_a_plant(path):
    for result in (TWO_GRIDS, LINKED, QUEUES):
        proves_nothing_false(result.replace(certificate=dw.load(path).certificate))


@pytest.mark.parametrize("kind", ["positions", "zones", "orders", "parallel", "machines"])
def test_a_certificate_that_knows_no_setups_is_refused(kind):
    refused(LINKED.replace(certificate=dw.Certificate(kind=kind)), "proves nothing about these")


def test_a_plain_grid_is_refused_where_a_queue_sets_the_makespan():
    problem = shop(queue=[0]).replace(costs=dw.Costs(completion=1, makespan=1))
    forged = dw.solve(problem).replace(certificate=dw.Certificate(kind="grid"))
    refused(forged, "proves nothing about these")


def test_a_plants_certificate_is_refused_for_a_plain_problem():
    result = dw.load(DATA / "version-3-grid.json")
    refused(result.replace(certificate=LINKED.certificate), "proves nothing about these")


@pytest.mark.parametrize("goal", [None, dw.Budget(5), dw.CostLimit(9)])
def test_a_queued_job_takes_its_set_resource(goal):
    jobs = dw.Jobs.from_times([4, 5], [2, 1], [1.5, 1])
    machines = [dw.Machine("A", queue=[0], queue_resource=[2])]
    problem = dw.Problem(jobs, dw.Costs(completion=1.25), None, goal, machines=machines)
    result = dw.solve(problem)
    # The queue spends 3, and ends at 2. Each hour saved on the other job costs 1, and saves 1.25.
    best = {type(None): 3 + 4 + 1.25 * 5, dw.Budget: 1.25 * (2 + 5), dw.CostLimit: 3 + 1.8}
    assert (result.resource[0], result.objective) == (2, pytest.approx(best[type(goal)]))
    assert dw.verify(problem, result).lower_bound == pytest.approx(result.objective)
    with pytest.raises(dw.VerificationError, match="another resource"):
        dw.verify(problem.replace(machines=[dw.Machine("A", queue=[0])]), result)
    with pytest.raises(dw.InputError, match="its resource must be 2"):
        dw.evaluate(problem, [0, 1], 1)
    with pytest.raises(dw.InputError, match="the resources of the queued jobs cost 3"):
        dw.solve(problem.replace(goal=dw.Budget(2)))
    with pytest.raises(dw.InputError, match="resource of 3, but it can take at most 2"):
        problem.replace(machines=[machines[0].replace(queue_resource=[3])])
    with pytest.raises(dw.InputError, match="has 2 entries, but the queue has 1"):
        machines[0].replace(queue_resource=[1, 1])
