"""The command line, run in this process."""

import csv
import io
import json
from pathlib import Path

import pytest

import duewindow as dw

pytestmark = pytest.mark.quick

EXAMPLE = Path(__file__).parents[2] / "examples" / "workshop.csv"
PRICES = "--alpha 2 --beta 20 --gamma 35 --delta 8"
COSTS = dw.Costs(completion=2, earliness=20, tardiness=35, window_end=8)


def problem(window, costs=COSTS):
    return dw.Problem(dw.read_jobs(EXAMPLE), costs, window)


@pytest.mark.parametrize(
    ("flags", "window"),
    [
        ("", dw.CommonWindow()),
        ("--window-start 100", dw.CommonWindow(100)),
        ("--window-start 20 --window-end 35", dw.CommonWindow(20, 15)),
        ("--window-size 15 --window-end 35", dw.CommonWindow(20, 15)),
        ("--window slack --window-size 0", dw.SlackWindow(0)),
        ("--window individual", dw.IndividualWindows()),
    ],
)
def test_flags_state_the_model(run, flags, window):
    output = run(f"solve jobs.csv {PRICES} {flags} --format json").out
    assert dw.load(io.StringIO(output)) == dw.solve(problem(window))


def test_every_price_has_a_plain_flag(run):
    prices = {name: k for k, name in enumerate(list(vars(COSTS))[:7], 1)}
    flags = " ".join(f"--{name.replace('_', '-')}-cost {k}" for name, k in prices.items())
    run(f"solve jobs.csv {flags} -o plan.json")
    assert dw.load("plan.json").problem.costs == dw.Costs(**prices)


def test_the_summary_and_the_schedule(run):
    text = run(f"solve jobs.csv {PRICES} --window-start 100").out
    for part in ("optimal", "15,936", "100 to 107.5", "6 early, 4 on time, 2 late", "Spindle"):
        assert part in text
    assert "earliness" not in run("solve jobs.csv --window none --alpha 1").out


def test_a_file_gets_every_row(run):
    run("generate 200 -o big.json")
    assert "180 more jobs" in run("solve big.json").out
    run("solve big.json -o plan.txt")
    assert Path("plan.txt").read_text().count(" J") == 200
    assert len(list(csv.DictReader(io.StringIO(run("solve big.json --format csv").out)))) == 200


def test_generate_and_override(run):
    run("generate 30 --family integer --seed 5 -o made.json")
    made = dw.generate(30, "integer", 5)
    assert dw.load("made.json") == made
    flags = run("generate 30 --family integer --seed 5 -o made.csv").err.partition("solve with")[2]
    run(f"solve made.csv {flags} -o plan.json")
    assert dw.load("plan.json").problem == made
    run("solve made.json --gamma 1 --window-start 9 -o plan.json")
    changed = made.replace(costs=made.costs.replace(tardiness=1), window=dw.CommonWindow(9))
    assert dw.load("plan.json").problem == changed


def test_evaluate_states_the_saving(run):
    line, stated = f"evaluate jobs.csv {PRICES} --window-start 100", problem(dw.CommonWindow(100))
    assert "saves 1,417 (8.17%)" in run(line).out
    saving = dw.evaluate(stated, range(12), 0).objective - dw.solve(stated).objective
    assert json.loads(run(f"{line} --no-resource --format json").out)["saving"] == saving


def test_verify(run):
    run(f"solve jobs.csv {PRICES} -o plan.json")
    for given in ("", "jobs.csv", f"{PRICES} jobs.csv"):
        assert "no schedule costs less." in run(f"verify {given} plan.json").out
    assert "objective is" in run("verify jobs.csv plan.json --alpha 3", 1).err
    Path("jobs.csv").write_text(EXAMPLE.read_text().replace("Spindle,7,7", "Spindle,8,8"))
    assert "job index 8" in run("verify jobs.csv plan.json", 1).err


def test_sweep(run):
    line = f"sweep jobs.csv {PRICES} --vary window-start --from 0 --to 90 --steps 4"
    rows = list(csv.DictReader(io.StringIO(run(f"{line} --format csv").out)))
    for row, start in zip(rows, (0, 30, 60, 90), strict=True):
        result = dw.solve(problem(dw.CommonWindow(start)))
        assert float(row["objective"]) == result.objective
        assert float(row["tardiness_cost"]) == result.breakdown["tardiness"]
        assert float(row["window_end"]) == result.window_end
        assert float(row["resource_used"]) == result.resource.sum()
    assert "7,401" in run(f"{line} --plot curve.png").out
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_keeps_the_values_that_work(run):
    Path("convex.csv").write_text("workload,exponent,resource_cost\n5,1,2\n")
    line = "sweep convex.csv --window none --vary alpha --from 0 --to 1 --steps 2 --format json"
    output = run(line, 1)
    assert json.loads(output.out)["status"] == ["failed", "optimal"]
    assert "min_resource" in output.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve absent.csv", "absent.csv: cannot be read"),
        ("solve jobs.csv --alpha -1", "completion cost is negative"),
        ("solve jobs.csv --alpha x", "--alpha: invalid"),
        ("solve jobs.csv --alph 1", "unrecognized"),
        ("solve jobs.csv --window-start nan", "--window-start is NaN"),
        ("solve jobs.csv --window none --beta 1", "cannot apply without a window"),
        ("solve jobs.csv --window none --window-size 1", "cannot apply to --window none"),
        ("solve jobs.csv --window individual --window-start 1", "cannot apply to --window ind"),
        ("solve jobs.csv --window-end 5", "needs --window-start"),
        ("solve jobs.csv --window-start 9 --window-end 5", "is before"),
        ("solve jobs.csv --window-start 1 --window-end 5 --window-size 4", "give two"),
        ("solve jobs.csv --column time", "HEADER=FIELD"),
        ("solve jobs.csv -o ./jobs.csv", "never overwritten"),
        ("solve jobs.csv -o absent/plan.csv", "folder does not exist"),
        ("solve jobs.csv -o plan.doc", "add --format"),
        ("solve jobs.csv --format xlsx", "needs a file"),
        ("solve jobs.csv --plot chart.doc", ".png"),
        ("sweep jobs.csv --beta 1 --vary beta --from 0 --to 1", "both given and varied"),
        ("sweep jobs.csv --vary beta --from 0 --to 1 --steps 1", "--steps"),
        ("verify jobs.csv", "not valid JSON"),
        ("solve jobs.csv --format parquet", "needs a file"),
        ("solve jobs.csv --window-share 0,2", "is not of the form"),
        ("solve jobs.csv --window-share half", "is not of the form"),
        ("solve jobs.csv --window-share 0.2 --window slack", "cannot apply to --window slack"),
        ("solve jobs.csv --window-share 0.2 --window-size 3", "sets the whole window"),
        ("generate 0", "no jobs"),
    ],
)
def test_bad_input_gets_one_line_and_code_2(run, line, message):
    output = run(line, 2)
    assert message in output.err
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert Path("jobs.csv").read_bytes() == EXAMPLE.read_bytes()


def test_the_input_is_safe_behind_a_link(run):
    Path("link.csv").symlink_to("jobs.csv")
    assert "never overwritten" in run("solve jobs.csv -o link.csv", 2).err
