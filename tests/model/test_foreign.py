"""Objects that are no plain numbers, and pandas series that disagree."""

import datetime
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import duewindow as dw


class Quantity(np.ndarray):
    magnitude = 2


PLACES = {
    "column": lambda value: dw.Jobs([1, value]),
    "whole column": lambda value: dw.Jobs([value, value]),
    "scalar": lambda value: dw.Jobs([1, 2], 1, 1, value),
    "price": lambda value: dw.Costs(tardiness=value),
    "shared price": lambda value: dw.Costs(makespan=value),
    "window": lambda value: dw.CommonWindow(value),
    "limit": lambda value: dw.solve(dw.generate(2), time_limit=value),
}
VALUES = [
    *((np.timedelta64(2, unit), "divide a duration") for unit in ("ns", "s", "h", "M")),
    (datetime.timedelta(hours=2), "divide a duration"),
    (pd.Timedelta(hours=2), "divide a duration"),
    (np.datetime64("2026-01-02", "ns"), "count from a moment"),
    (datetime.date(2026, 1, 2), "count from a moment"),
    (pd.Timestamp("2026-01-02"), "count from a moment"),
    ("2", "float()"),
    (2j, ".real"),
    (Decimal("sNaN"), "NaN"),
    (object(), "plain int or float"),
]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("value", "advice"), VALUES, ids=lambda value: type(value).__name__)
def test_a_value_that_is_no_number_gets_advice(place, value, advice):
    with pytest.raises(dw.InputError, match=advice):
        PLACES[place](value)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: dw.Jobs(pd.Series(pd.to_timedelta([1, 2], "h"))), "divide a duration"),
        (lambda: dw.Jobs(pl.Series([datetime.timedelta(1)])), "divide a duration"),
        (lambda: dw.Jobs(np.ma.array([1], "m8[ns]")), "divide a duration"),
        (lambda: dw.Jobs({1, 2}), "no order"),
        (lambda: dw.Jobs([1, 2], name={"a", "b"}), "no order"),
        (lambda: dw.Jobs(t for t in (1, 2)), "list()"),
        (lambda: dw.Jobs(np.ones(2).view(Quantity)), "bare magnitude"),
        (lambda: dw.evaluate(dw.generate(2), [[0], 1]), "job indices"),
        (lambda: dw.evaluate(dw.generate(2), {0, 1}), "job indices"),
        (lambda: dw.evaluate(dw.generate(2), None), "job indices"),
        (lambda: dw.solve_many(dw.generate(2)), "wrap it"),
    ],
)
def test_a_column_or_order_that_is_none_gets_advice(call, advice):
    with pytest.raises(dw.InputError, match=advice):
        call()


def test_the_advice_works():
    hours = pd.Series(pd.to_timedelta([90, 30], "min")) / np.timedelta64(1, "h")
    assert dw.Jobs(hours) == dw.Jobs([1.5, 0.5])


def test_series_with_their_labels_in_another_order():
    time, least = pd.Series({"a": 9, "b": 5}), pd.Series({"b": 1, "a": 4})
    with pytest.warns(dw.InputWarning, match=r"paired by position.*min_time.reindex\(time.index\)"):
        assert dw.Jobs.from_times(time, least, 1) == dw.Jobs.from_times([9, 5], [1, 4], 1)
    with warnings.catch_warnings(action="error"):
        paired = dw.Jobs.from_times(time, least.reindex(time.index), pd.Series([1, 1]))
    assert paired == dw.Jobs.from_times([9, 5], [4, 1], 1)
