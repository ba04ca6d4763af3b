"""The command line and the library build the same problem from the same file."""

import io
from pathlib import Path

import pytest

import duewindow as dw


def solved(run, flags):
    return dw.load(io.StringIO(run(f"solve {flags} --format json").out)).problem


@pytest.mark.parametrize(
    ("file", "flags", "arguments"),
    [
        ("rush.csv", "", {}),
        ("rush.csv", "--gamma 3", {"costs": dw.Costs(tardiness=3)}),
        ("rush.csv", "--window-share 0.1,0.3", {"window_share": (0.1, 0.3)}),
        ("rush.csv", "--window-start 5 --window-end 9", {"window": dw.CommonWindow(5, 4)}),
        ("jobs.csv", "--window none --alpha 1", {"costs": dw.Costs(completion=1)}),
        ("saved.json", "--beta 2", {"costs": dw.Costs(earliness=2)}),
    ],
)
def test_flags_and_arguments_agree(run, file, flags, arguments):
    dw.save(dw.Problem(dw.Jobs([1, 2]), dw.Costs(tardiness=1), dw.SlackWindow()), "saved.json")
    Path("rush.csv").write_text("time,early cost,late cost\n4,1,2\n6,2,5\n")
    assert solved(run, f"{file} {flags}") == dw.read_problem(file, **arguments)


def test_there_is_no_window_where_no_price_needs_one(run):
    library = dw.read_problem("jobs.csv", dw.Costs(completion=1))
    assert library.window is None
    assert solved(run, "jobs.csv --alpha 1") == library
    run("solve jobs.csv --alpha 1 --window common -o plan.json")
    assert "Verified" in run("verify jobs.csv plan.json --alpha 1").out
    assert "k-th job" in run("splits jobs.csv --alpha 1").out
    assert ",," not in run("sweep jobs.csv --vary gamma --from 0 --to 1 --format csv").out


@pytest.mark.parametrize("command", ["splits", "trade-off", "sweep --vary delta --from 0 --to 1"])
def test_every_table_of_plans_carries_the_caveat(run, command):
    Path("setups.csv").write_text("time,min_time,cost slope,setup\n4,2,1,1\n6,3,2,1\n")
    line = f"{command} setups.csv --beta 1 --gamma 2"
    assert "Each plan ignores" in run(line).out
    table = run(f"{line} --format csv")
    assert "Each plan ignores" in table.err
    assert "Each plan ignores" not in table.out
