"""The flags and commands for goals, engines and splits."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

import duewindow as dw
from tests.cli.test_commands import PRICES, problem


def column(text, name):
    return [float(row[name]) for row in csv.DictReader(io.StringIO(text))]


@pytest.mark.parametrize(
    ("flags", "goal"),
    [
        ("--budget 200", dw.Budget(200)),
        ("--cost-limit 7000", dw.CostLimit(7000)),
        ("--goal worst-job", dw.WorstJob()),
        ("--goal worst-term", dw.WorstTerm()),
    ],
)
def test_a_flag_sets_the_goal(run, flags, goal):
    run(f"solve jobs.csv {PRICES} {flags} -o plan.json")
    assert dw.load("plan.json") == dw.solve(problem(dw.CommonWindow()).replace(goal=goal))
    assert "no schedule" in run("verify plan.json").out


@pytest.mark.parametrize(
    ("flags", "window", "options"),
    [
        ("--method paper", dw.CommonWindow(), {"method": "paper"}),
        ("--window-start 20 --effort 0", dw.CommonWindow(20), {"effort": 0}),
        ("--window slack --window-start 9 --window-size 0", dw.SlackWindow(0, start=9), {}),
    ],
)
def test_flags_reach_the_solver(run, flags, window, options):
    run(f"solve jobs.csv {PRICES} {flags} -o plan.json")
    assert dw.load("plan.json") == dw.solve(problem(window), **options)


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--budget 1 --goal worst-job", "--budget"), ("--cost-limit 1", "the least")],
)
def test_goals_that_cannot_hold(run, flags, message):
    assert message in run(f"solve jobs.csv {PRICES} {flags}", 2).err


def test_trade_off(run):
    line = f"trade-off jobs.csv {PRICES} --steps 4"
    results = dw.trade_off(problem(dw.CommonWindow()), 4)
    assert column(run(f"{line} --format csv").out, "other_cost") == [r.objective for r in results]
    assert "cheapest" in run(f"{line} --plot curve.png").out
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")


def test_splits(run):
    line, table = f"splits jobs.csv {PRICES}", dw.split_costs(problem(dw.CommonWindow()))
    text = run(f"{line} --format csv").out
    k, m = (np.int64(column(text, name)) for name in "km")
    assert column(text, "cost") == table[k, m].tolist()
    assert k.size == np.isfinite(table).sum()
    assert f"{k.size - 20} dearer splits" in run(f"{line} --plot map.png").out
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    assert "the same prices" in run("splits rush.csv", 2).err


def test_splits_say_when_their_best_is_not_the_best_plan(run):
    assert "before time 0" in run(f"splits jobs.csv {PRICES} --window-start 10").err
    assert "in no split" in run("splits jobs.csv --alpha 3 --beta 1 --window-start 200").err
    assert "time 0" not in run(f"splits jobs.csv {PRICES} --window-start 100").err
