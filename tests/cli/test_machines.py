"""Several machines on the command line."""

import csv
import json
from pathlib import Path

import pytest

import duewindow as dw

SHOP = "order,machine,time,due\na,Saw,4,4\nb,Mill,3,2\nc,Saw,2,5\nd,Mill,5,9\n"


@pytest.fixture(autouse=True)
def shop(run):
    Path("shop.csv").write_text(SHOP)


def test_own_machines_are_solved_written_and_verified(run):
    run("solve shop.csv -o plan.json")
    assert dw.load("plan.json").objective == 2
    run("verify shop.csv plan.json")
    rows = csv.DictReader(run("solve shop.csv --format csv").out.split())
    assert [row["machine"] + row["name"] for row in rows] == ["Sawa", "Sawc", "Millb", "Milld"]
    Path("shop.csv").write_text(SHOP.replace("c,Saw", "c,Mill"))
    run("verify shop.csv plan.json", 1)


def test_own_machines_go_with_a_given_window(run):
    flags = "--column due=ignore --window given --window-start 4 --window-size 1 --gamma 1"
    assert json.loads(run(f"solve shop.csv {flags} --format json").out)["objective"] == 4


def test_own_machines_in_a_job_shop_get_a_caveat(run):
    Path("shop.csv").write_text(SHOP.replace("b,", "a,"))
    assert "ignores the file's sequence of operations" in run("solve shop.csv").out


def test_machine_count_take_a_chosen_window(run):
    run("solve jobs.csv --machines 2 --window-start 60 --beta 4 --gamma 6 --delta 1 -o plan.json")
    assert set(dw.load("plan.json").machine) == {0, 1}
    run("verify jobs.csv plan.json")


def test_check_shows_machines(run):
    assert "2, each with its own jobs: 'Saw', 'Mill'" in run("check shop.csv").out
    Path("shop.csv").write_text(SHOP.replace("b,", "a,"))
    dw.save(dw.read_problem("shop.csv"), "saved.json")
    assert "sequence of operations. 'a' has rows" in run("check saved.json --gamma 2").out
    shown = run("check saved.json --machines 3")
    assert "3, identical" in shown.out
    assert "overrides the saved machine" in shown.err


def test_a_count_overrides_the_column(run):
    run("solve shop.csv --machines 3 -o plan.json")
    assert set(dw.load("plan.json").to_table()["machine"]) <= {"M1", "M2", "M3"}
    run("verify shop.csv plan.json")
    run("verify shop.csv plan.json --gamma 1")
    run("verify shop.csv plan.json --machines 1", 1)
    assert "machine" not in run("solve shop.csv --window none --format csv").out


@pytest.mark.parametrize(
    "line",
    ["solve --method flow", "solve --method hungarian", "solve --goal worst-job", "splits"],
)
def test_calls_that_cannot_take_dates_or_machines_leave_them_out(run, line):
    line = f"{line} shop.csv --alpha 1 --gamma 1"
    assert "ignores the file's due dates and machines" in run(line).out
    run(f"{line} --window given", 2)


def test_splits_refuse_a_count(run):
    assert "one machine" in run("splits jobs.csv --machines 2", 2).err


def test_a_result_for_one_machine_verifies_against_a_file_with_several(run):
    jobs = dw.read_jobs("shop.csv")
    dw.save(dw.solve(dw.Problem(jobs, dw.Costs(completion=1))), "plan.json")
    for flags in ("", "--alpha 1"):
        assert "ignores the file's due dates and" in run(f"verify shop.csv plan.json {flags}").out


def test_a_sweep_shows_what_each_machine_saves(run):
    sweep = "sweep shop.csv --vary machines"
    table = json.loads(run(f"{sweep} --from 1 --to 3 --format json").out)
    assert (table["value"], table["objective"]) == ([1, 2, 3], [11, 1, 1])
    assert table["saved_per_machine"] == [None, 10, 0]
    assert "saved per" in run(f"{sweep} --from 1 --to 2 --steps 5").out
    assert "--steps must" in run(f"{sweep} --from 1 --to 2 --steps 1", 2).err
    assert "whole numbers" in run(f"{sweep} --from 1 --to 2.5", 2).err
