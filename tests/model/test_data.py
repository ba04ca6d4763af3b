"""What the data classes accept, and how they refuse."""

import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import duewindow as dw

TIMES = [12, 7, 20]
NAN, INF = float("nan"), float("inf")


@pytest.mark.parametrize(
    "column",
    [
        tuple(TIMES),
        [Decimal(t) for t in TIMES],
        *(np.array(TIMES, kind) for kind in ("u1", "i2", ">f8", "f2", "f4", "g", object)),
        np.array([20.0, 0, 7, 0, 12])[::-2],
        pd.Series(TIMES, index=[5, 3, 1]),
        pd.Series(TIMES, dtype="Int64"),
        pl.Series(TIMES),
    ],
)
def test_any_kind_of_column(column):
    assert dw.Jobs(column, 1, 2, 3) == dw.Jobs(TIMES, [1] * 3, [2] * 3, [3] * 3)


def test_inputs_are_neither_changed_nor_shared():
    time = np.array(TIMES, float)
    jobs = dw.Jobs(time, 1, 2, 3)
    dw.solve(dw.Problem(jobs, dw.Costs(completion=9)))
    assert time.tolist() == TIMES
    time[0] = 99
    assert jobs.time.tolist() == TIMES
    assert not pickle.loads(pickle.dumps(jobs)).time.flags.writeable


def test_the_planners_form():
    assert dw.Jobs.from_times([9, 4], [6, 4], 2) == dw.Jobs([9, 4], 1, [3, 0], 2)


def test_single_precision_may_shrink_to_zero():
    time, rate = np.float32([1, 10]), np.float32([3, 7])
    jobs = dw.Jobs(time, rate, time / rate, 0)
    assert dw.solve(dw.Problem(jobs, dw.Costs(completion=1))).objective < 1e-6


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, dict])
def test_from_a_table(table):
    data = {"Job": ["a", "b"], "Min Time": [1, 2], "Duration (h)": [3, 4], "fee": [5, 6]}
    jobs = dw.Jobs.from_table(table(data), columns={"fee": "compression_cost"})
    assert jobs == dw.Jobs.from_times([3, 4], [1, 2], [5, 6], ["a", "b"])
    with pytest.raises(dw.InputError, match="row of totals"):
        dw.Jobs.from_table(table({"job": ["a", "Total"], "time": [3, 4]}))


JOBS = dw.Jobs([1, 2])
BAD = {
    r"time\[1\] \(job 'b'\) is NaN": lambda: dw.Jobs([1, NAN], name=["a", "b"]),
    r"rate\[0\] is infinite": lambda: dw.Jobs([1], [INF], 0, 0),
    r"resource_cost\[1\] is negative": lambda: dw.Jobs([1, 2], 1, 0, [0, -3]),
    r"time\[1\] is not a number: 'x'": lambda: dw.Jobs([1, "x"]),
    r"time\[1\] is missing": lambda: dw.Jobs([1, None]),
    r"time\[0\] is NaN": lambda: dw.Jobs(np.ma.array([1, 2], mask=[1, 0])),
    r"time\[1\] is (missing|NaN)": lambda: dw.Jobs(pd.Series([1, None], dtype="Int64")),
    r"time\[0\] is infinite": lambda: dw.Jobs([10**400]),
    "real numbers": lambda: dw.Jobs([1j]),
    "one-dimensional": lambda: dw.Jobs([[1, 2]]),
    "from_table": lambda: dw.Jobs(pd.DataFrame({"time": [1]})),
    "time has 2, rate has 3": lambda: dw.Jobs([1, 2], [1, 1, 1], 0, 0),
    "name has 1": lambda: dw.Jobs([1, 2], name=["a"]),
    "no jobs": lambda: dw.Jobs([]),
    "limit of 50,000,000": lambda: dw.Jobs(np.broadcast_to(1.0, 10**10)),
    r"max_resource\[1\] compresses the job past zero": lambda: dw.Jobs([5, 2], 1, 3, 1),
    "resource_cost must be given": lambda: dw.Jobs([1], 1, 1),
    r"min_time\[0\] is 3, more than": lambda: dw.Jobs.from_times([2], 3, 1),
    r"workload\[0\] is 0": lambda: dw.ConvexJobs([0], 1, 1),
    r"min_resource\[0\] is 3": lambda: dw.ConvexJobs([1], 1, 1, 3, 2),
    "the earliness cost is negative": lambda: dw.Costs(earliness=-1),
    "must be a number, not '3'": lambda: dw.Costs(makespan="3"),
    "the window start is NaN": lambda: dw.CommonWindow(NAN),
    r"time\[1\] is too large.*overflow": lambda: dw.Problem(dw.Jobs([1, 1e308]), dw.Costs()),
    r"resource_cost\[0\] is too large": lambda: dw.Problem(dw.Jobs(1, 0, 1e200, 1e200), dw.Costs()),
    r"workload\[0\] is too large": lambda: dw.Problem(dw.ConvexJobs(1e200, 9, 1, 1, 1), dw.Costs()),
    "completion cost of 1e.308 is too": lambda: dw.Problem(JOBS, dw.Costs(completion=1e308)),
    "window start of 1e.308": lambda: dw.Problem(JOBS, dw.Costs(), dw.CommonWindow(1e308)),
    "tardiness cost cannot apply": lambda: dw.Problem(JOBS, dw.Costs(tardiness=1), None),
    "window_size cost cannot": lambda: dw.Problem(JOBS, dw.Costs(window_size=1), dw.SlackWindow(0)),
    "window must be": lambda: dw.Problem(JOBS, dw.Costs(), 60),
    "expected a Problem": lambda: dw.solve(JOBS),
    "family must be one of": lambda: dw.generate(5, "normal"),
    "seed must be": lambda: dw.generate(5, seed=-1),
    "over the limit": lambda: dw.generate(10**12),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_names_the_cause_and_the_place(message):
    with pytest.raises(dw.InputError, match=message) as caught:
        BAD[message]()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_every_public_name_loads():
    assert all(getattr(dw, name).__doc__ for name in dw.__all__)
    assert not hasattr(dw, "slove")
