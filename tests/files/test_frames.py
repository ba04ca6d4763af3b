"""A data frame, a small file and a large file of the same cells give the same jobs."""

import csv
import io
import warnings
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from unittest import mock

import numpy as np
import pandas as pd
import polars as pl
import pytest

import duewindow as dw
from duewindow._files.formats import delimited
from tests.files.helpers import read

FRAMES = [dict, pd.DataFrame, pl.DataFrame, pl.LazyFrame]
NAMES = ["cut", "mill"]
CASES = {
    "share": (
        {"time": [10, 20], "Min time (%)": [5, 50], "cost slope": [3, 4]},
        dw.Jobs.from_times([10, 20], [0.5, 10], [3, 4]),
    ),
    "hours and minutes": ({"Time (h.mm)": [1.30, 2.15]}, dw.Jobs([1.5, 2.25])),
    "price for a period": (
        {"time (min)": [30, 60], "min time (min)": [15, 30], "cost slope (per 15 min)": [30, 45]},
        dw.Jobs.from_times([30, 60], [15, 30], [2, 3]),
    ),
    "unit beside the time": ({"time": [2, 30], "in": ["h", "min"]}, dw.Jobs([2, 0.5])),
    "empty cells": (
        {"time": [10, 5], "min_time": [6, None], "cost slope": [25, None]},
        dw.Jobs.from_times([10, 5], [6, 5], [25, 0]),
    ),
    "every digit": ({"time": [0.1 + 0.2, 1 / 3, 5e-324]}, dw.Jobs([0.1 + 0.2, 1 / 3, 5e-324])),
    "names under any header": ({"Gizmo": NAMES, "time": [1, 2]}, dw.Jobs([1, 2], name=NAMES)),
    "total": ({"job": [*NAMES, "Total"], "time": [1, 2, 3]}, dw.Jobs([1, 2], name=NAMES)),
    "total beside the names": (
        {"machine": ["A", "A", "Total"], "job": [*NAMES, None], "time": [1, 2, 3]},
        dw.Jobs([1, 2], name=NAMES),
    ),
    "no total": (
        {"job": [*NAMES, "Total rebuild"], "time": [1, 2, 9]},
        dw.Jobs([1, 2, 9], name=[*NAMES, "Total rebuild"]),
    ),
}


def as_csv(columns):
    csv.writer(text := io.StringIO()).writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()


@pytest.mark.parametrize("case", CASES)
def test_every_source_gives_the_right_jobs(case):
    columns, expected = CASES[case]
    assert [dw.Jobs.from_table(frame(columns)) for frame in FRAMES] == [expected] * len(FRAMES)
    assert read(as_csv(columns)) == expected
    pl.DataFrame(columns).write_parquet(parquet := io.BytesIO())
    assert read(parquet.getvalue()) == expected
    # With no read_rows, only the quick way for large files can succeed.
    with mock.patch.multiple(delimited, BULK_BYTES=0, read_rows=None):
        assert read(as_csv(columns)) == expected


def test_a_file_that_is_really_large_agrees_with_its_frame(monkeypatch):
    time = np.random.default_rng(0).uniform(1, 9, 80_000)
    columns = {"time (min)": time, "Min time (%)": time * 10, "cost slope (per 15 min)": time}
    monkeypatch.setattr(delimited, "read_rows", None)
    expected = dw.Jobs.from_times(time, time * (time * 10) / 100, time / 15)
    assert read(as_csv(columns)) == dw.Jobs.from_table(pd.DataFrame(columns)) == expected


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Time (h.mm)": [1.3, 1.75]}, "position 1, .* only 60 minutes"),
        ({"time": [2], "min_time": [1], "cost slope (%)": [5]}, "is a percentage"),
        ({"job": ["a", "Total"], "time": [3, 4]}, "position 1 is labelled 'Total'.* drop it"),
        ({"job": NAMES, "time": [3, -4]}, r"position 1, .* \(job 'mill'\): time is negative"),
        ({"time": []}, "there are no jobs"),
    ],
)
def test_a_frame_is_refused_where_its_file_is(frame, columns, message):
    with pytest.raises(dw.InputError, match=message):
        dw.Jobs.from_table(frame(columns))
    with pytest.raises(dw.InputError):
        read(as_csv(columns))


def test_a_frame_keeps_a_last_job_that_only_looks_like_something_else():
    with warnings.catch_warnings(action="error"):
        assert dw.Jobs.from_table({"time": [1, 2, 3]}) == dw.Jobs([1, 2, 3])
    sums = {"time": [2, 4, 6], "min_time": [1, 2, 3], "compression_cost": [1, 1, 2]}
    with pytest.warns(dw.InputWarning, match="position 2 equals the sum .* kept as a job"):
        assert dw.Jobs.from_table(sums) == dw.Jobs.from_times(**sums)
    assert len(dw.Jobs.from_table({"name": [*NAMES, "Due date"], "time": [1, 2, 9]})) == 3


def test_an_index_of_pandas_may_hold_the_names():
    frame = pd.DataFrame({"name": NAMES, "time": [1, 2], "bay": [7, 8]})
    for index in ("name", ["bay", "name"]):
        assert dw.Jobs.from_table(frame.set_index(index)) == dw.Jobs([1, 2], name=NAMES)
    assert dw.Jobs.from_table(frame.set_index("bay")) == dw.Jobs([1, 2], name=NAMES)
    assert dw.Jobs.from_table(frame.assign(lot=5).set_index("name")).name == tuple(NAMES)
    by_bay = frame.drop(columns="name").set_index("bay")
    assert dw.Jobs.from_table(by_bay, columns={"bay": "name"}).name == ("7", "8")


def test_a_total_under_the_index_is_left_out():
    frame = pd.DataFrame({"time": [1, 2]})
    frame.loc["Total"] = frame.sum()
    with pytest.warns(dw.InputWarning, match="left out as totals: position 2"):
        assert dw.Jobs.from_table(frame) == dw.Jobs([1, 2])


@pytest.mark.parametrize(
    "column",
    [
        pl.Series([1, 2], dtype=pl.Int128),
        pl.Series([Decimal(1), Decimal(2)]),
        pl.Series([timedelta(hours=1), timedelta(hours=2)]),
        pd.Series(pd.to_timedelta([60, 120], "min")),
        pd.array([1, 2]),
        np.ma.array([1, 2]),
        [Fraction(1), np.int8(2)],
        ["1 h", "120 min"],
        range(1, 3),
    ],
    ids=lambda column: str(getattr(column, "dtype", type(column).__name__)),
)
def test_any_kind_of_number_will_do(column):
    frame = pl.DataFrame if isinstance(column, pl.Series) else dict
    assert dw.Jobs.from_table(frame({"time": column})) == dw.Jobs([1, 2])


def test_the_fields_of_jobs_make_a_table():
    for jobs in (dw.Jobs([3, 4], 1, 2, 5), dw.Jobs([3, 4], name=[" a", "007"])):
        assert dw.Jobs.from_table(vars(jobs)) == jobs


def test_series_with_their_labels_in_another_order_get_a_warning():
    time, least = pd.Series({"a": 9, "b": 5}), pd.Series({"b": 1, "a": 4})
    with pytest.warns(dw.InputWarning, match="paired by position"):
        dw.Jobs.from_table({"time": time, "min_time": least, "compression_cost": 1})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([1, 2], "expected a table"),
        ({"time": [1, 2], "name": ["a"]}, "unequal lengths"),
        ({"time": {1, 2}}, "not a number"),
        (pl.DataFrame({"time": [[1], [2, 3]]}), "position 0, .* not a number"),
        (pl.LazyFrame({"time": [1]}).select("hours"), "cannot be collected"),
    ],
)
def test_what_is_no_table_of_numbers_is_refused(table, message):
    with pytest.raises(dw.InputError, match=message):
        dw.Jobs.from_table(table)
