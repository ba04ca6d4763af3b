"""The calendar, against a clock that ticks through every minute."""

import pickle
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import duewindow as dw
from duewindow._model.calendar import time_off

MINUTE = timedelta(minutes=1)
OFFICE = "Mon-Fri 08:00-12:00,13:00-17:00"
# Each text, with (weekdays, first minute, minutes) for each of its shifts.
WEEKS = {
    None: [(range(7), 0, 1440)],
    OFFICE: [(range(5), 480, 240), (range(5), 780, 240)],
    "Sun-Thu 22:00-06:00; Sat 9am-1:30pm": [((6, 0, 1, 2, 3), 1320, 480), ((5,), 540, 270)],
    "mon, Wednesday 6-14,14-22,22-6": [((0, 2), 360, 1440)],
    "Tue 07:15-07:20": [((1,), 435, 5)],
    "16:00-24:00": [(range(7), 960, 480)],
}
HOLIDAYS = [date(2026, 12, 31), date(2027, 1, 5), date(2027, 1, 10), date(2027, 1, 12)]
DAYS = [datetime(2026, 12, 14) + timedelta(k) for k in range(49)]


def working_minutes(shifts):
    return {
        day + (first + k) * MINUTE
        for day in DAYS
        for weekdays, first, length in shifts
        if day.weekday() in weekdays and day.date() not in HOLIDAYS
        for k in range(length)
    }


@pytest.mark.parametrize("start", [datetime(2027, 1, 4), datetime(2027, 1, 6, 10, 7)])
@pytest.mark.parametrize("hours", WEEKS)
def test_every_minute_agrees_with_the_clock(hours, start):
    calendar = dw.Calendar(start, hours, HOLIDAYS, "min")
    works = working_minutes(WEEKS[hours])
    clock = [DAYS[1] + k * MINUTE for k in range(47 * 1440)]
    is_on = np.array([minute in works for minute in clock])
    times = np.cumsum(is_on) - is_on
    times -= times[clock.index(start)]
    clock, minute = np.array(clock, "M8[m]"), np.timedelta64(1, "m")
    assert np.array_equal(calendar.to_time(clock), times)
    assert np.array_equal(calendar.to_dates(times[is_on], starts=True), clock[is_on])
    ends = is_on & (times != -1)
    assert np.array_equal(calendar.to_dates(times[ends] + 1), clock[ends] + minute)
    assert calendar.to_dates(0) == np.datetime64(start)
    for k in np.flatnonzero(is_on)[::997]:  # Alone, each date gets a shorter list of shifts.
        assert calendar.to_time(clock[k]) == times[k]
        assert calendar.to_dates(times[k], starts=True) == clock[k]
    off = [
        np.arange(a, b, minute)
        for a, b in zip(*time_off(calendar, clock[0], clock[-1] + minute), strict=True)
    ]
    assert np.array_equal(np.concatenate(off), clock[~is_on])


def test_rounding_does_not_carry_a_job_over_the_night():
    calendar = dw.Calendar("2027-01-04", OFFICE)
    assert str(calendar.to_dates(8 + 1e-12)) == "2027-01-04T17:00:00"
    assert str(calendar.to_dates(8 - 1e-12, starts=True)) == "2027-01-05T08:00:00"


def test_what_has_no_date():
    calendar = dw.Calendar("2027-01-04", OFFICE, unit="d")
    assert np.isnat(calendar.to_dates([np.inf, -np.inf, np.nan, 1e308, 2.2e6, -6e5])).all()
    assert calendar.to_time([None, pd.NaT, "2027-01-11"]).tolist() == [np.inf, np.inf, 5]
    assert calendar.to_time([]).size == calendar.to_dates([]).size == 0


def test_dates_with_a_zone_keep_their_wall_clock():
    moment = datetime(2027, 1, 4, 9, tzinfo=ZoneInfo("Asia/Tokyo"))
    for column in ([moment], pd.Series([moment]), pl.Series([moment]), [moment.isoformat()]):
        assert dw.Calendar("2027-01-04").to_time(column).tolist() == [9]


def test_a_calendar_is_a_value_that_a_saved_problem_keeps(tmp_path):
    calendar = dw.Calendar("2027-01-04", OFFICE, ["2027-01-06", "2027-01-05"])
    assert calendar == dw.Calendar(date(2027, 1, 4), "mon-fri 13-17 8-12", calendar.holidays[::-1])
    assert calendar != calendar.replace(unit="min")
    assert pickle.loads(pickle.dumps(calendar)) == calendar
    problem, path = dw.Problem(dw.Jobs([1]), dw.Costs(), calendar=calendar), tmp_path / "p.json"
    dw.save(problem, path)
    assert dw.load(path) == problem
    dw.save(problem.replace(calendar=None), path)
    assert "calendar" not in path.read_text()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": "4 January"}, "start: '4 January' is not a date"),
        ({"start": None}, "start must be one date"),
        ({"start": np.datetime64("12000-01-01")}, "years 1 to 9999"),
        ({"hours": 8}, "hours must be text"),
        ({"hours": "Mon-Fri"}, "does not end in a shift"),
        ({"hours": "Mon-Fry 8-16"}, "'fry' is no weekday"),
        ({"hours": "Mon 8-16 17"}, "'17' is no weekday or shift"),
        ({"hours": "Mon 8-25"}, "25:00 is no time of day"),
        ({"hours": "Sun 22-6; Mon 5-9"}, "overlap on Monday"),
        ({"hours": "Mon 8-16; Tue 8-12", "unit": "d"}, "a day has no length"),
        ({"unit": "shift"}, "unit must be one of"),
        ({"holidays": ["2027-01-05T00:00Z", "2027-01-06T00:00+01:00"]}, "mixes time zones"),
    ],
)
def test_bad_calendars_are_refused(changes, message):
    with pytest.raises(dw.InputError, match=message):
        dw.Calendar("2027-01-04").replace(**changes)


def test_other_things_are_no_calendars_or_times():
    with pytest.raises(dw.InputError, match="calendar must be a Calendar"):
        dw.Problem(dw.Jobs([1]), dw.Costs(), calendar="Mon-Fri")
    with pytest.raises(dw.InputError, match="times must be numbers"):
        dw.Calendar("2027-01-04").to_dates(["soon"])


@pytest.mark.parametrize(
    "hours",
    [
        *("9-5", "8:30-4:30", "9am-5", "8-12,1-5", "1-5pm", "Sat 2-6"),
        *("8am-12pm,1pm-5", "2pm-10:30", "6pm-12", "8-12,13-5", "10-6am"),
    ],
)
def test_a_twelve_hour_clock_is_refused(hours):
    with pytest.raises(dw.InputError, match="12-hour clock"):
        dw.Calendar("2027-01-11", hours)


@pytest.mark.parametrize(
    ("hours", "day"),
    [
        ("09:00-05:00", 20),
        ("9-5pm", 8),
        ("22-2,3-6", 7),
        ("10pm-6", 8),
        ("17-7", 14),
        ("6-14,14-6", 24),
    ],
)
def test_clear_hours_are_taken(hours, day):
    assert dw.Calendar("2027-01-11", f"Mon {hours}").to_time("2027-01-13") == day


def test_a_night_goes_on_after_its_break():
    calendar = dw.Calendar("2027-01-11", "Mon-Fri 22:00-02:00,02:30-06:00", ["2027-01-12"])
    noons = [f"2027-01-{day} 12:00" for day in range(11, 17)]
    assert calendar.to_time(noons).tolist() == [0, 7.5, 7.5, 15, 22.5, 30]
