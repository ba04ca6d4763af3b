"""Every command and output, on a plant that is saved as JSON."""

import csv
import math
import re
from pathlib import Path

import pytest

import duewindow as dw

LINES = [
    dw.Machine("Old <1>", family="red", stops=[(6, 8)]),
    dw.Machine("New", time=[2, 2, math.inf, 1, 2], ready=2),
    dw.Machine("Spare", ready=99),
]
PLANT = dw.Problem(
    dw.Jobs.from_times([4, 3, 5, 2, 4], [4, 3, 4, 2, 4], 1, name=list("ABCDE")),
    dw.Costs(tardiness=10),
    dw.DueDates([5, 6, 4, 8, 9]),
    family=["white", "red", "red", "white", "red"],
    setups=dw.Setups({("white", "red"): 1, ("red", "white"): 3}, cost=2),
    machines=LINES,
)


@pytest.fixture(autouse=True)
def saved(run):
    dw.save(PLANT, "plant.json")


def test_the_summary_shows_setups_and_their_cost(run):
    result = dw.solve(PLANT)
    out = run("solve plant.json").out
    assert out.strip() == str(result) == str(dw.solve_many([PLANT, PLANT])[1])
    assert re.search(rf"^  setup cost +{result.breakdown['setup']:g}$", out, re.MULTILINE)
    assert re.search(r"Machines +2 of 3 in use", out)
    assert re.search(rf"Setups +\d, for {result.setup.sum():g} in all", out)
    assert re.search(r"machine +start +end .* family +setup +time", out)


def test_the_schedule_is_written_in_each_format(run):
    table = dw.solve(PLANT).to_table()
    rows = list(csv.DictReader(run("solve plant.json --format csv").out.splitlines()))
    for column, kind in (("machine", str), ("family", str), ("setup", float)):
        assert [kind(row[column]) for row in rows] == list(table[column])
    run("solve plant.json -o plan.xlsx")
    sheet = pytest.importorskip("openpyxl").load_workbook("plan.xlsx").worksheets[0]
    assert [cell.value for cell in sheet[1]] == list(table)
    run("solve plant.json -o plan.html")
    page = Path("plan.html").read_text("utf-8")
    assert "Old &lt;1&gt;" in page
    assert ">setup</th>" in page
    run("solve plant.json --plot plan.png")
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


def test_check_names_the_machines(run):
    assert re.search(r"Machines +3: 'Old <1>', 'New'.* 'Spare'", run("check plant.json").out)


def test_a_result_is_verified_against_the_saved_plant(run):
    run("solve plant.json -o plan.json")
    assert "no schedule costs less." in run("verify plan.json").out
    assert "no schedule costs less." in run("verify plant.json plan.json").out
    dw.save(PLANT.replace(setups=dw.Setups(4)), "slower.json")
    assert "setup is not the one" in run("verify slower.json plan.json", 1).err


def test_a_result_is_not_called_wrong_because_the_file_lacks_its_plant(run):
    run("solve plant.json -o plan.json")
    dw.save(PLANT.replace(setups=None, machines=3), "plain.json")
    assert "a problem with neither" in run("verify plain.json plan.json", 1).err


def test_evaluate_compares_the_cost_of_setups(run):
    assert re.search(r"^  setup cost +\d+ +\d+$", run("evaluate plant.json").out, re.MULTILINE)


def test_a_sweep_has_the_cost_of_setups(run):
    out = run("sweep plant.json --vary gamma --from 1 --to 9 --steps 2 --format csv").out
    for row in csv.DictReader(out.splitlines()):
        terms = [float(value) for name, value in row.items() if name.endswith("_cost")]
        assert float(row["setup_cost"]) > 0
        assert sum(terms) == float(row["objective"])
    run("sweep plant.json --vary gamma --from 1 --to 9 --steps 2 --plot sweep.png")


def test_only_identical_machines_can_be_counted_in_a_sweep(run):
    line = "sweep plant.json --vary machines --from 1 --to 2 --format csv"
    assert "stops and queues would be lost" in run(line, 2).err
    dw.save(PLANT.replace(machines=1), "plant.json")
    rows = csv.DictReader(run(line).out.splitlines())
    expected = [dw.solve(PLANT.replace(machines=count)).objective for count in (1, 2)]
    assert [float(row["objective"]) for row in rows] == expected


def test_a_count_of_machines_keeps_the_setups(run):
    assert "--machines overrides" in run("solve plant.json --machines 2 -o plan.json").err
    assert dw.load("plan.json").problem == PLANT.replace(machines=2)


def test_the_trade_off_reaches_the_optimum(run):
    rows = csv.DictReader(run("trade-off plant.json --steps 2 --format csv").out.splitlines())
    assert min(float(row["total_cost"]) for row in rows) == dw.solve(PLANT).objective


def test_splits_are_refused(run):
    dw.save(PLANT.replace(machines=1, window=dw.CommonWindow(5, 2)), "plant.json")
    assert "splits cannot take setups" in run("splits plant.json", 2).err
