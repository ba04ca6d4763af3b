"""The Gantt chart of results with dates by job, machines and a calendar."""

from math import inf

import numpy as np
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import duewindow as dw
from duewindow import plot
from tests.plot.plans import SHIFTS, large, plan
from tests.plot.test_plot import bars


def drawn(result):
    ax = plot.gantt(result, Figure().add_subplot())
    ax.figure.canvas.draw()
    return ax


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def marks(ax):
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def area(ax, label):
    paths = [p for c in ax.collections if c.get_label().startswith(label) for p in c.get_paths()]
    return sum(np.ptp(path.vertices, axis=0).prod() for path in paths)


def days(*dates):
    return date2num(np.array([f"2027-05-{date}" for date in dates], "M8[s]"))


def test_each_given_date_is_marked_in_its_jobs_row():
    ax = drawn(plan([3, 4, 5], [2, inf, 9], release=[0, 1, 6], deadline=[inf, 8, inf]))
    assert marks(ax) == {
        "release": [[0, 1], [1, 2], [6, 3]],
        "due": [[2, 1], [9, 3]],
        "deadline": [[8, 2]],
    }


def test_far_dates_point_from_the_edges_and_squash_nothing():
    ax = drawn(plan([40, 60], [-1e6, 1e9]))
    assert ax.get_xlim() == (-1, 101)
    assert marks(ax) == {"due, earlier": [[-1, 1]], "due, later": [[101, 2]]}


def test_a_window_with_no_end_reaches_the_edge():
    window = dw.DueDates([inf, 5], window_start=[1, 3])
    ax = drawn(dw.solve(dw.Problem(dw.Jobs([2, 3]), dw.Costs(tardiness=1), window)))
    assert sorted(bars(ax, "own window").tolist()) == [[1, ax.get_xlim()[1]], [3, 5]]


def test_no_date_at_all_and_no_work_still_draw():
    assert legend(drawn(plan([1, 2], inf))) == ["on time (2)"]
    assert drawn(plan([0], 0)).get_xlim() == (-0.01, 1.01)


@pytest.mark.parametrize(
    ("price", "word"), [("tardiness", "on time"), ("earliness", "early"), ("early_job", "early")]
)
def test_a_job_is_early_only_if_that_has_a_price(price, word):
    assert legend(drawn(plan([1, 2], 4, costs=dw.Costs(**{price: 1}))))[0] == f"{word} (2)"


def test_a_run_of_mixed_jobs_shows_each_kind_in_proportion():
    result = large(100_000, pause=1)
    ax = drawn(result)
    late = area(ax, "late") / area(ax, ("late", "on time"))
    assert late == pytest.approx(np.mean(result.tardiness > 0), abs=0.01)
    assert len(bars(ax, "")) <= 400
    assert len(marks(ax)["due (1 in 100)"]) <= 1000


def test_few_jobs_are_named_in_their_machines_lane():
    ax = drawn(plan([1, 2, 3], 9, [0, 1, 0], machines=["saw", "$mill", "saw"]))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["$mill", "saw"]
    assert [label.get_text() for label in ax.get_yticklabels(minor=True)] == ["J2", "J1", "J3"]


@pytest.mark.parametrize(
    ("n", "machines", "first", "share"),
    [
        (100, 4, "M1", 1),
        (5000, 4, "M1", 1),
        (500, 80, "M1 to M2", 2),
        (5000, 1000, "M1 to M25", 25),
    ],
)
def test_lanes_hold_all_the_work(n, machines, first, share):
    result = large(n, machines, pause=0.5)
    ax = drawn(result)
    assert ax.get_yticklabels()[0].get_text() == first
    assert len(ax.get_yticklabels()) == machines / share
    for label, jobs in (("late", result.tardiness > 0), ("on time", result.tardiness == 0)):
        assert area(ax, label) * share / 0.7 == pytest.approx(result.time[jobs].sum())


def test_sampled_marks_reach_every_lane():
    assert len({y for _, y in marks(drawn(large(5000, 5)))["due (1 in 5)"]}) == 5


def test_a_calendar_gives_dates_and_folds_the_time_off():
    ax = drawn(plan([8, 10], 18, release=[0, 8], calendar=SHIFTS))
    close = {"rtol": 0, "atol": 1e-6}
    work = days("17T08", "17T16", "18T08", "19T10")
    np.testing.assert_allclose(bars(ax, "on time").ravel(), work, **close)
    np.testing.assert_allclose(np.array(marks(ax)["release"])[:, 0], work[::2], **close)
    points = np.column_stack((work, np.ones(4)))
    pixels = ax.transData.transform(points)
    widths = np.diff(pixels[:, 0])
    assert widths / widths[0] == pytest.approx([1, 0, 10 / 8], abs=1e-3)
    np.testing.assert_allclose(ax.transData.inverted().transform(pixels), points, **close)


@pytest.mark.parametrize(
    ("hours", "ticks"),
    [
        (8, ["08:00 Mon 17 May 2027", "09:00"]),
        (
            80,
            [
                "Mon 17 May 2027",
                "Tue 18 May",
                "Wed 19 May",
                "Thu 20 May",
                "Fri 21 May",
                "Mon 24 May",
            ],
        ),
        (400, ["Mon 17 May 2027", "Mon 24 May"]),
        (1600, ["Tue 1 Jun 2027", "Thu 1 Jul"]),
    ],
)
def test_the_ticks_step_by_calendar_units_and_name_the_weekday(hours, ticks):
    ax = Figure((10, 5.5)).add_subplot()
    labels = plot.gantt(plan([hours], inf, calendar=SHIFTS), ax).get_xticklabels()
    assert [" ".join(label.get_text().split()) for label in labels[: len(ticks)]] == ticks


@pytest.mark.parametrize("time", [1e9, 1e-9])
def test_a_plan_that_dates_cannot_show_is_drawn_in_working_time(time):
    assert drawn(plan([time], 0, calendar=SHIFTS)).get_xlabel() == "time"
