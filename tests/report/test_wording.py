"""A plan speaks the reader's language. The text and the page share these words."""

import itertools
import math
import pickle
import re

import numpy as np
import pytest

import duewindow as dw
from duewindow._files.sort_keys import sort_keys
from duewindow._report.page import page
from duewindow._report.stops import pauses_of, setup_spans, shared_time_off
from duewindow._report.text import natural_key
from duewindow._report.times import Units
from tests.plot.plans import SHIFTS, plan
from tests.report.test_page import Parsed
from tests.solvers.plant.reference import done_at, listed, plant_for, setup_for, works

CLOCK = dw.Calendar("2027-05-17")


def fact(result, title):
    return re.search(rf"^{title}  +(.*)", str(result), re.MULTILINE)[1]


@pytest.mark.parametrize(
    ("calendar", "time", "work", "wait"),
    [
        (SHIFTS, 1 / 6, "10 min", "10 min of working time"),
        (SHIFTS, 108, "108 h", "108 h of working time"),
        (SHIFTS, 1.9999, "2 h", "2 h of working time"),
        (SHIFTS.replace(unit="min"), 90, "1 h 30 min", "1 h 30 min of working time"),
        (SHIFTS.replace(unit="d"), 2.5, "2.5 days", "2.5 days of working time"),
        (CLOCK, 51, "51 h", "2 days 3 h"),
        (CLOCK, 23.999, "24 h", "1 day"),
        (CLOCK.replace(unit="s"), 150, "2 min 30 s", "2 min 30 s"),
        (CLOCK.replace(unit="s"), 59.7, "1 min", "1 min"),
        (CLOCK.replace(unit="s"), 0.25, "250 ms", "250 ms"),
        (CLOCK, 1e20, "1e+20 h", "1e+20 h"),
        (None, 1234.5, "1,234.5", "1,234.5"),
    ],
)
def test_lengths_of_time_have_units(calendar, time, work, wait):
    units = Units.of(calendar)
    assert (units.work(time), units.wait_in_full(time)) == (work, wait)


def test_lateness_is_told_in_working_time_and_in_days():
    parsed = Parsed(page(plan([116, 1 / 6], [8, 116], calendar=SHIFTS)))
    assert parsed.column("late by (working time)") == ["108 h", "10 min"]
    assert parsed.column("working days late") == ["14", ""]


def test_a_cost_that_is_only_time_says_so():
    only_time = "is only the working hours late, summed over the jobs"
    assert only_time in Parsed(page(plan([3], 1, calendar=SHIFTS))).texts
    assert "is only" not in str(plan([3], 1, costs=dw.Costs(tardiness=2)))
    assert "is only" not in str(plan([3], 1, costs=dw.Costs(tardiness=1, late_job=1)))


def test_a_job_that_is_sped_up_is_marked():
    jobs = dw.Jobs.from_times([12, 3], [8, 3], 1)
    result = dw.solve(dw.Problem(jobs, dw.Costs(completion=5)))
    assert Parsed(page(result)).column("time") == ["3", "12 cut to 8"]
    assert "12 cut to 8" in str(result)
    assert fact(result, "Jobs") == "2; 1 sped up"


def test_machines_come_in_natural_order_and_number_their_jobs():
    machines = ["Lathe 10", "lathe 2", "Lathe 10", "Drill"]
    parsed = Parsed(page(plan([1] * 4, 9, [0, 1, 0, 2], machines=machines)))
    assert parsed.column("machine") == ["Drill", "lathe 2", "Lathe 10", "Lathe 10"]
    assert parsed.column("#") == ["1", "1", "1", "2"]
    assert sorted(["9" * 5000, "007", "10", "a"], key=natural_key) == ["007", "10", "9" * 5000, "a"]


@pytest.mark.parametrize("seed", range(40))
def test_late_even_if_first(seed):
    problem = plant_for(seed, 6, deadlines=False)
    jobs, expected = problem.jobs, {}
    result = dw.solve(problem, time_limit=0)
    for j in np.flatnonzero(result.tardiness > 1e-9):
        ends = []
        for machine in listed(problem):
            time = jobs.time[j] if machine.time is None else machine.time[j]
            if time < math.inf:
                now = max(
                    done_at(machine, 0, setup_for(problem, machine, None, j)[0]), problem.release[j]
                )
                now = next(t for t in itertools.count(now) if works(machine, t))
                ends.append(
                    done_at(machine, now, round(time * (1 - jobs.max_resource[j] / jobs.time[j])))
                )
        expected[f"J{j + 1}"] = "yes" if min(ends) > problem.window.due[j] else "no"
    parsed = Parsed(page(result))
    outlooks = parsed.column("late even if first") if "late even if first" in parsed.rows[0] else []
    assert {k: v for k, v in zip(parsed.column("job"), outlooks, strict=False) if v} == expected


def test_the_summary_names_the_jobs_that_no_plan_can_help():
    assert fact(plan([2, 3, 4], [9, 4, 2]), "Late even if first") == "J3"
    assert fact(plan([2, 3], [9, 4]), "Late even if first") == "none"


def test_in_clock_time_nights_are_time_off_and_a_breakdown_is_a_stop():
    machines = [
        dw.Machine("A", stops=[(10, 32)], shifts=SHIFTS),  # It is down until the next shift.
        dw.Machine("B", shifts=SHIFTS.replace(hours="Mon-Fri 6-22")),
    ]
    problem = dw.Problem(
        dw.Jobs([30]), dw.Costs(tardiness=1), dw.DueDates(0), machines=machines, calendar=CLOCK
    )
    assert [own.stops.tolist() for own in pauses_of(problem)] == [[[10, 32]], []]
    assert shared_time_off(problem)[:3].tolist() == [[0, 6], [22, 30], [46, 54]]
    result = dw.solve(problem)
    assert fact(result, "Stops") == "A from Mon 2027-05-17 10:00 to Tue 2027-05-18 08:00"
    assert fact(result, "Calendar").endswith("hours by machine; lateness counts in clock time")
    assert "working" not in str(result)


@pytest.mark.parametrize(("stop", "span"), [((2, 5), (1, 6)), ((1, 5), (5, 7)), ((3, 5), (1, 3))])
def test_a_setup_is_drawn_where_it_runs(stop, span):
    machines = [dw.Machine("A", stops=[stop])]
    problem = dw.Problem(
        dw.Jobs([1, 1]), dw.Costs(completion=1), machines=machines, setups=dw.Setups(2)
    )
    begin, end = setup_spans(dw.evaluate(problem, [0, 1]))
    assert (begin[1], end[1]) == span


@pytest.mark.parametrize(
    ("call", "given", "words"),
    [
        (dw.solve, {}, "take at least 9 h, and must run between Mon 2027-05-17 08:00 and Mon"),
        (lambda p: dw.evaluate(p, [0, 1]), {}, "ends at Tue 2027-05-18 09:00 at the soonest"),
        (
            dw.solve,
            {"machines": [dw.Machine("A", queue=[0, 1])]},
            "deadline of Mon 2027-05-17 16:00",
        ),
    ],
)
def test_errors_give_dates(call, given, words):
    problem = dw.Problem(dw.Jobs([4, 5]), dw.Costs(completion=1), deadline=8, calendar=SHIFTS)
    with pytest.raises(dw.InputError, match=words) as caught:
        call(problem.replace(**given))
    assert pickle.loads(pickle.dumps(caught.value)).args == (str(caught.value),)


@pytest.mark.parametrize(
    "rising",
    [
        ["($300)", "$90", "$950.50", "$1,200.00"],
        ["950 €", "1.200 €", "12.000 €"],
        ["9,5 €", "950,00 €", "1.200,50 €"],
        ["$950", "$1,200"],
        ["$1.250", "$15"],
        ["$9.50", "$12.25", "$100"],
        ["-2%", "9.5%", "12%", "100%"],
        ["0.125", "0.5", "2"],
        ["28.12.2026", "05.01.2027", "01.02.2027"],
        ["12/28/2026", "1/5/2027", "2/1/2027"],
        ["30/1/2027", "1/2/2027", "2/2/2027 08:00", "2/2/2027 14:00"],
        ["11/1/2027", "12/1/2027", "1/2/2027"],
        ["28-Dec-26", "5-Jan-27"],
        ["45 min", "1.5 h", "2 days", "1 week"],
    ],
)
def test_the_users_columns_sort_by_value(rising):
    keys = sort_keys([*rising, "n/a", ""])
    assert (np.diff(keys[:-2]) > 0).all()
    assert np.isnan(keys[-2:]).all()


def test_words_have_no_value():
    assert sort_keys(["Boatyard", "Quarry", "12", "at 25:99"]) is None
