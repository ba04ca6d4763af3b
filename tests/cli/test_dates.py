"""Which flags use a file's dates, and what the commands do with them short of solving."""

import re
from pathlib import Path

import numpy as np
import pytest

import duewindow as dw
from duewindow._cli import sweep, verify
from duewindow._cli.parser import build_parser

ORDERS = "job,time,due,release\na,6,9,0\nb,3,,4\n"
JOBS, DUE = dw.Jobs([6, 3], name=["a", "b"]), dw.DueDates([9, np.inf])
DATED = dw.Problem(JOBS, dw.Costs(tardiness=1), DUE, release=[0, 4])


@pytest.fixture(autouse=True)
def orders(run):
    Path("orders.csv").write_text(ORDERS)


@pytest.mark.parametrize(
    ("flags", "prices", "window"),
    [
        ("", "tardiness 1", "given"),
        ("--alpha 1", "completion 1", "given"),
        ("--late-job-cost 1", "late job 1", "given"),
        ("--gamma 0", "none yet", "given"),
        ("--window given --beta 1 --gamma 3", "earliness 1, tardiness 3", "given"),
        ("--delta 1", "window end 1", "common"),
        ("--window-size 0", "none yet", "common"),
        ("--window none", "none yet", "none"),
    ],
)
def test_when_the_dates_are_used(run, flags, prices, window):
    shown = run(f"check orders.csv {flags}").out
    assert re.search(f"Prices +{prices}\nWindow +{window}", shown)
    assert ("pass --window given" in shown) == (window != "given")
    assert bool(re.search(r"b +3 +none +4", shown)) == (window == "given")


def test_release_times_go_with_a_common_window_on_request(run):
    flags = "--column due=ignore --window given --window-start 5 --window-size 2 --gamma 1"
    assert re.search(
        r"(?s)common, start 5, size 2.*time +release", run(f"check orders.csv {flags}").out
    )


def test_a_saved_problem_keeps_its_dates(run):
    dw.save(DATED, "saved.json")
    assert dw.read_problem("saved.json", dw.Costs(tardiness=2)).release.tolist() == [0, 4]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check jobs.csv --window given", "needs dates by job"),
        ("check calendar.csv --window given", "cannot be used: a time of day"),
        ("splits orders.csv --window given", "pass --window common"),
        ("sweep orders.csv --window given --vary window-start --from 0 --to 9", "set or varied"),
        ("sweep saved.json --vary window-start --from 0 --to 9", "set or varied"),
    ],
)
def test_refusals(run, line, message):
    Path("calendar.csv").write_text("time,due\n3,14:00\n")
    dw.save(DATED, "saved.json")
    assert message in run(line, 2).err


def test_a_sweep_from_zero_gets_no_default_price(run, monkeypatch):
    seen = []

    def outcomes(problems, *_):
        seen.extend(problems)
        return [dw.InputError("not solved")] * len(problems)

    monkeypatch.setattr("duewindow._solvers.many.outcomes", outcomes)
    run("sweep orders.csv --vary late-job-cost --from 0 --to 2 --steps 2", 2)
    assert seen == [DATED.replace(costs=dw.Costs(late_job=fee)) for fee in (0, 2)]


def test_a_sweeps_mean_passes_over_open_ends():
    assert sweep._mean_edge(np.array([3, np.inf, 5])) == 4


@pytest.mark.parametrize(
    ("saved", "flags"),
    [
        (DATED, ""),
        (DATED, "--gamma 1"),
        (DATED.replace(costs=dw.Costs()), ""),
        (dw.Problem(JOBS, dw.Costs(tardiness=2), dw.CommonWindow()), ""),
        (dw.Problem(JOBS, dw.Costs(tardiness=2), dw.CommonWindow()), "--gamma 2"),
        (dw.Problem(JOBS, dw.Costs(completion=1), dw.CommonWindow()), "--alpha 1"),
    ],
    ids=range(6),
)
def test_verify_takes_dates_only_if_the_result_has_some(saved, flags):
    options = build_parser().parse_args(["verify", "orders.csv", "plan.json", *flags.split()])
    assert verify._problem_to_verify(saved, options) == saved


def test_verify_takes_the_dates_and_weights_from_the_file():
    Path("orders.csv").write_text("job,time,due,release,weight\na,6,7,0,2\nb,3,,4,5\n")
    saved = DATED.replace(costs=dw.Costs(tardiness=[1, 9]))
    options = build_parser().parse_args(["verify", "orders.csv", "plan.json"])
    expected = DATED.replace(costs=dw.Costs(tardiness=[2, 5]), window=dw.DueDates([7, np.inf]))
    assert verify._problem_to_verify(saved, options) == expected


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_generated_table_reads_back(run, monkeypatch, suffix):
    made = DATED.replace(
        jobs=dw.Jobs.from_times([6, 3], [4, 3], [2, 1]),
        costs=dw.Costs(earliness=[1, 2], tardiness=[3, 4]),
        window=dw.DueDates([-9, np.inf], window_start=[-12, 1]),
        deadline=[np.inf, 30],
    )
    monkeypatch.setattr(dw, "generate", lambda *_: made)
    run(f"generate 2 -o made.{suffix}")
    assert dw.read_problem(f"made.{suffix}") == made
