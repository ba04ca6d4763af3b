"""From a file with dates by job to a proven plan."""

import csv
import json
import math
from itertools import permutations
from pathlib import Path

import pytest

import duewindow as dw
from duewindow._solvers.timeline import steps

TIME, DUE, WEIGHT = (5, 2, 7, 4, 3), (6, -1, 12, math.inf, 9), (3, 1, 4, 2, 5)
RELEASE, DEADLINE = (0, 3, 0, 1, 6), (math.inf, math.inf, math.inf, 8, math.inf)
COLUMNS = {"time": TIME, "due": DUE, "weight": WEIGHT, "release": RELEASE, "deadline": DEADLINE}


def write(*headers):
    rows = zip(*(COLUMNS[header] for header in headers), strict=True)
    lines = [",".join(map(str, row)).replace("inf", "") for row in (headers, *rows)]
    Path("orders.csv").write_text("\n".join(lines))


def least_cost(headers, cost):
    """Try every order, with each job as early as it may be."""
    best = math.inf
    for order in permutations(range(len(TIME))):
        now = total = 0
        for j in order:
            now = max(now, RELEASE[j] * ("release" in headers)) + TIME[j]
            total += math.inf if "deadline" in headers and now > DEADLINE[j] else cost(j, now)
        best = min(best, total)
    return best


@pytest.mark.parametrize(
    ("headers", "flags", "cost"),
    [
        (("time", "due"), "", lambda j, end: max(end - DUE[j], 0)),
        (("time", "due"), "--late-job-cost 1", lambda j, end: end > DUE[j]),
        (("time", "due"), "--alpha 1", lambda j, end: end),
        (("time", "release"), "", lambda j, end: end),
        (tuple(COLUMNS), "", lambda j, end: WEIGHT[j] * max(end - DUE[j], 0)),
    ],
    ids=range(5),
)
def test_solve_and_verify(run, headers, flags, cost):
    write(*headers)
    run(f"solve orders.csv {flags} -o plan.json")
    result = dw.load("plan.json")
    assert (result.status, result.objective) == ("optimal", least_cost(headers, cost))
    assert "ignores" not in run("verify orders.csv plan.json").out
    run(f"verify orders.csv plan.json {flags}")


def test_verify_sees_a_changed_due_date(run):
    write("time", "due")
    run("solve orders.csv -o plan.json")
    Path("orders.csv").write_text(Path("orders.csv").read_text().replace("-1", "-2"))
    assert "wrong" in run("verify orders.csv plan.json", 1).err


def test_a_schedule_has_only_the_dates_that_are_used(run):
    write(*COLUMNS)
    rows = {r["job"]: r for r in csv.DictReader(run("solve orders.csv --format csv").out.split())}
    assert (rows["3"]["window_end"], rows["3"]["deadline"], rows["4"]["deadline"]) == (
        "",
        "8.0",
        "",
    )
    write("time", "due")
    assert run("solve orders.csv --format csv").out.split()[0].endswith("window_end")


def test_the_other_commands(run):
    write("time", "due")
    least = least_cost((), lambda j, end: max(end - DUE[j], 0))
    table = json.loads(
        run("sweep orders.csv --vary gamma --from 0 --to 2 --steps 3 --format json").out
    )
    assert (table["objective"], table["window_end"]) == ([0, least, 2 * least], [6.5] * 3)
    assert json.loads(run("evaluate orders.csv --format json").out)["best"]["objective"] == least
    assert json.loads(run("trade-off orders.csv --format json").out)["total_cost"][0] == least


@pytest.mark.parametrize("family", ["tardiness", "early-tardy", "releases", "compressible-due"])
def test_a_generated_table_is_the_same_problem(run, family):
    run(f"generate 8 --family {family} -o made.csv")
    assert dw.read_problem("made.csv") == dw.generate(8, family)


def test_evaluate_keeps_to_the_limits_and_searches_once_for_text(run, monkeypatch):
    run("generate 40 --family tardiness -o made.json")
    full, hasty = (
        json.loads(run(f"evaluate made.json --format json {flag}").out)["own"]
        for flag in ("", "--time-limit 0")
    )
    assert hasty["objective"] == full["objective"]
    assert hasty["lower_bound"] < full["lower_bound"]
    searches, narrow = [], steps._narrow
    monkeypatch.setattr(steps, "_narrow", lambda search: searches.append(narrow(search)))
    assert "The optimum saves" in run("evaluate made.json").out
    assert len(searches) == 1
