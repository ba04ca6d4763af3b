"""Columns of prices, OR-Library files, and windows as shares."""

import pytest

import duewindow as dw
from tests.files.helpers import as_file, noted

ORLIB = "  2\r\n  2\r\n  60 4 5\r\n  40 1 9\r\n  3\r\n  7 2 3\r\n  8 4 5\r\n  9 6 7\r\n"
PRICED = "time,earliness_cost,tardiness_cost\n3,1,5\n4,2,6\n"


def problem(content, *arguments, **options):
    return dw.read_problem(as_file(content), *arguments, **options)


@pytest.mark.parametrize(
    "header",
    [
        "completion_cost,earliness_cost,tardiness_cost,early_job_cost,late_job_cost",
        "Completion weight,Earliness penalty,Late fee per day,Fixed early cost,Late cost (per job)",
        "完工费用,提前费用,延误费用,提前固定费用,延误固定费用",
        "α,β,γ,early lump sum,tardy job cost",
    ],
)
def test_all_five_prices(header):
    costs = dw.Costs(completion=[1], earliness=[2], tardiness=[3], early_job=[4], late_job=[5])
    assert problem(f"time,{header}\n9,1,2,3,4,5") == dw.Problem(
        dw.Jobs([9]), costs, dw.CommonWindow()
    )


@pytest.mark.parametrize(
    "header", ["weight", "w_tardy", "wT", "权重", "beta", "late fee", "tardines cost"]
)
def test_an_unclear_price_is_left_with_the_way_to_use_it(header):
    found, notes = noted(f"time,{header}\n9,2", dw.read_problem)
    assert found == dw.Problem(dw.Jobs([9]), dw.Costs())
    assert f"--column '{header}=tardiness_cost'" in notes


def test_a_price_that_is_given_overrides_its_column_unread():
    given = dw.Costs(tardiness=7, makespan=1)
    found, notes = noted(PRICED.replace("6", "?"), dw.read_problem, costs=given)
    assert found.costs == given.replace(earliness=[1, 2])
    assert "'tardiness_cost' is not used: costs.tardiness overrides it" in notes


def test_read_jobs_only_notes_the_prices():
    jobs, notes = noted(PRICED.replace("6", "?"))
    assert jobs == dw.Jobs([3, 4])
    assert "only read_problem reads" in notes


def test_a_saved_problem_keeps_what_is_not_given(tmp_path):
    saved = dw.generate(3)
    dw.save(saved, path := tmp_path / "saved.json")
    assert dw.read_problem(path) == saved
    changed = dw.Problem(saved.jobs, saved.costs.replace(tardiness=99), dw.SlackWindow())
    assert dw.read_problem(path, dw.Costs(tardiness=99), dw.SlackWindow()) == changed


def test_a_saved_problem_keeps_its_goal(tmp_path):
    dw.save(dw.generate(3).replace(goal=dw.WorstJob()), path := tmp_path / "saved.json")
    assert dw.read_problem(path, dw.Costs(tardiness=99)).goal == dw.WorstJob()


def test_empty_cells_and_columns():
    found, notes = noted(
        "time,late job fee,late cost,early cost\n3,,,low\n4,9,,high", dw.read_problem
    )
    assert found.costs == dw.Costs(late_job=[0, 9])
    assert "so it is 0, in row 2" in notes
    assert "'late cost' is not used: it is empty" in notes


def test_a_price_is_converted_but_a_lump_sum_is_not():
    found = problem("time (min),late cost per hour,late job fee\n3,120,50\n")
    assert found.costs == dw.Costs(tardiness=[2], late_job=[50])


def test_a_total_row_has_no_price():
    assert problem("job,time,late cost\na,3,5\nb,4,6\nTotal,7,\n").costs == dw.Costs(
        tardiness=[5, 6]
    )


def test_orlib():
    first, notes = noted(ORLIB, dw.read_problem)
    assert (first.jobs, first.costs) == (
        dw.Jobs([60, 40]),
        dw.Costs(earliness=[4, 1], tardiness=[5, 9]),
    )
    assert "first of 2 instances" in notes
    assert problem(ORLIB, instance=2).jobs == dw.Jobs([7, 8, 9])
    alone, notes = noted("2\n60 4 5\n40 1 9\n", dw.read_problem)
    assert alone == first
    assert "OR-Library" in notes


@pytest.mark.parametrize(
    ("content", "share", "window"),
    [
        (ORLIB, 0.29, dw.CommonWindow(29, 0)),  # 0.29 * 100 is just under 29 in floats.
        (ORLIB, (0.105, 0.579), dw.CommonWindow(10, 47)),
        ("time\n0.5\n1", [0.25, 0.5], dw.CommonWindow(0.375, 0.375)),
    ],
)
def test_the_window_as_a_share(content, share, window):
    assert problem(content, window_share=share).window == window


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PRICED.replace("6", "-6"), {}, "row 3, column 'tardiness_cost'.*negative"),
        (PRICED.replace("6", ""), {}, "row 3, column 'tardiness_cost': the value is missing"),
        ("time,late job fee\n3,1\n4", {}, "row 3, column 'late job fee': the value is missing"),
        ("time,late cost per hour,early cost per min\n3,1,1", {}, "time column names no unit"),
        (PRICED, {"costs": {"tardiness": 1}}, "costs must be Costs"),
        (PRICED, {"instance": 1}, "cannot apply to a text file"),
        (PRICED, {"window_share": (0.3, 0.1)}, "smaller first"),
        (PRICED, {"window_share": -1}, "negative"),
        (PRICED, {"window_share": 1e308}, "too large"),
        (PRICED, {"window_share": 0.1, "window": dw.CommonWindow()}, "not both"),
        ("workload,exponent,b\n1,1,1", {"window_share": 0.1}, "convex jobs have no total time"),
        (ORLIB, {"instance": 0}, "takes 1 to 2"),
        (ORLIB, {"instance": 3}, "takes 1 to 2"),
        (ORLIB[:-9], {}, "line 5 announces 3 jobs, but 2 follow"),
        (ORLIB[:-4], {}, "line 8 has 2 cells"),
        (ORLIB.replace("2", "3", 1), {}, "announces 3 instances, but holds 2"),
    ],
)
def test_bad_input(content, options, message):
    with pytest.raises(dw.InputError, match=message):
        problem(content, **options)
