"""What the commands say about a file, and what they take from it."""

import csv
import io
import re
from pathlib import Path

import polars as pl
import pytest

import duewindow as dw
from duewindow._cli.main import main

PRICED = "job,time,tardiness_cost\na,3,5\nb,4,5\n"


def test_check_shows_the_columns_units_rows_and_jobs(run, monkeypatch):
    monkeypatch.setattr("duewindow._cli.commands._solve", None)
    Path("plan.csv").write_text(
        "Week 12\nTask,Dauer (min),Crash time (h),Cost slope (€/h),Due\n"
        "a\x1b,120,1.5,30,9\nb,60,-,-,9\nTotal,180,,,\n",
        "utf-8",
    )
    shown = re.sub(" +", " ", run("check plan.csv --window-share 10%,50%").out)
    for line in (
        "Jobs 2, with a total time of 180 min",
        "Window common, start 18, size 72",
        "Dauer (min) time min",
        "Cost slope (€/h) compression_cost € per min",
        "Due not used: it may hold due dates",
        "above row 2 a title",
        "row 5 totals",
        " 3 a\\x1b 120 90 0.5",
    ):
        assert line in shown.splitlines()


def test_check_shows_only_the_first_jobs_of_any_kind(run):
    run("generate 25 -o made.json")
    assert "15 more jobs" in run("check made.json").out
    Path("convex.csv").write_text("workload,exponent,resource_cost\n5,1,2\n")
    assert "1, convex" in run("check convex.csv --window none").out


def test_every_verdict_says_what_the_plan_ignores(run):
    Path("due.csv").write_text("job,time,DueDate,release_time,Qty,Rüstzeit\na,3,1,9,2,1\n", "utf-8")
    file = "due.csv --window common"
    caveat = "ignores the file's due dates, release dates, quantities and setups"
    assert caveat in run(f"solve {file} --gamma 1").out.splitlines()[0]
    for flags in ("-o plan.json", "--format json"):
        assert re.search(f"optimal.*{caveat}", run(f"solve {file} --gamma 1 {flags}").err)
    sweep = f"sweep {file} --vary gamma --from 1 --to 2"
    for line in (f"evaluate {file}", "verify due.csv plan.json", sweep):
        assert caveat in run(line).out
    assert "ignores" not in run("solve jobs.csv").out


def test_twins_are_told_apart_in_text_and_kept_in_data(run):
    Path("twins.csv").write_text("job,time\na,1\na (1),2\na,5\n")
    assert re.findall(r"a \(\d\)", run("solve twins.csv --alpha 1").out) == [
        "a (2)",
        "a (1)",
        "a (3)",
    ]
    run("solve twins.csv -o plan.json")
    assert dw.load("plan.json").problem.jobs.name == ("a", "a (1)", "a")


def test_a_flag_overrides_its_column(run):
    Path("priced.csv").write_text(PRICED)
    for flags, tardiness in (
        ("", [5, 5]),
        ("--gamma 2", 2),
        ("--gamma 0", 0),
        ("--window none", 0),
    ):
        notes = run(f"solve priced.csv {flags} -o plan.json").err
        assert dw.load("plan.json").problem.costs == dw.Costs(tardiness=tardiness)
        assert ("'tardiness_cost' is not used" in notes) == bool(flags)
        assert "Verified" in run("verify priced.csv plan.json").out


def test_a_flag_overrides_a_saved_column(run):
    dw.save(dw.read_problem("rush.csv"), "rush.json")
    output = run("check rush.json --late-job-cost 7 --early-job-cost 2")
    assert "tardiness by job, early job 2, late job 7" in output.out
    assert output.err.count("overrides") == 1


def test_flags_leave_a_saved_goal_in_force(run):
    dw.save(dw.generate(4).replace(goal=dw.WorstJob()), "worst.json")
    run("solve worst.json --gamma 2 -o plan.json")
    assert dw.load("plan.json").problem.goal == dw.WorstJob()
    assert "Verified" in run("verify plan.json").out
    assert "WorstJob" in run("check plan.json").out
    assert "objective" in run("sweep worst.json --vary gamma --from 1 --to 2 --steps 2").out


def test_verify_holds_the_result_to_the_files_prices(run):
    Path("priced.csv").write_text(PRICED)
    run("solve priced.csv --window-share 0 -o plan.json")
    Path("priced.csv").write_text(PRICED.replace("5", "6"))
    assert "wrong" in run("verify priced.csv plan.json", 1).err


def test_a_sweep_overrides_the_column_that_it_varies(run):
    Path("priced.csv").write_text(PRICED)
    output = run(
        "sweep priced.csv --window-share 0 --vary gamma --from 1 --to 2 --steps 2 --format csv"
    )
    rows = list(csv.DictReader(io.StringIO(output.out)))
    assert [float(row["objective"]) for row in rows] == [10, 20]
    assert "late_job_cost" not in rows[0]
    assert "--vary gamma overrides it" in output.err


def test_a_sweep_of_a_lump_sum_has_its_term_from_zero_on(run):
    Path("priced.csv").write_text(PRICED)
    line = "sweep priced.csv --window-share 0 --vary late-job-cost --from 0 --to 4 --steps 2"
    main(f"{line} -o sweep.parquet --plot sweep.png".split())
    assert pl.read_parquet("sweep.parquet")["objective", "late_job_cost"].row(0) == (50, 0)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
def test_a_schedule_is_neither_jobs_nor_a_result(run, kind):
    run(f"solve jobs.csv -o plan.{kind}")
    assert "this is a schedule" in run(f"solve plan.{kind}", 2).err
    assert re.search("schedule.*-o plan.json", run(f"verify plan.{kind}", 2).err)
