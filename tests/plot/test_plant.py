"""The Gantt chart of a plant: names, families, setups, stops and changes."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import duewindow as dw
from duewindow import plot
from tests.plot.plans import SHIFTS, plan
from tests.plot.test_dates import drawn, legend, marks
from tests.plot.test_plot import bars


def names_on(result):
    ax = plot.gantt(result, Figure((10, 5.5), 150, layout="constrained").add_subplot())
    ax.figure.draw_without_rendering()
    return [text for text in ax.texts if text.get_text()]


def test_80_orders_on_three_lines_are_named_without_overlap():
    names = [f"SO-{1000 + j}" for j in range(80)]
    shown = names_on(plan([2, 3, 4, 5] * 20, 50, np.arange(80) % 3, names=names, calendar=SHIFTS))
    assert [text.get_text() for text in shown] == names
    boxes = [text.get_window_extent() for text in shown]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_name_that_does_not_fit_ends_in_an_ellipsis_or_is_left_out():
    names = [f"{j} and a very long name of an order" for j in range(48)]
    shown = names_on(plan([0.01] * 6 + [5] * 42, 50, np.arange(48) % 6, names=names))
    assert len(shown) == 42
    assert all(text.get_text().endswith("…") for text in shown)


def plant(**given):
    return dw.Problem(
        dw.Jobs([2, 3, 1], name=list("abc")),
        dw.Costs(tardiness=1),
        dw.DueDates([2, 9, 9]),
        machines=[dw.Machine("L1", stops=[(4, 6)]), dw.Machine("L2", ready=50)],
        family=["_red", r"$\white$", r"$\white$"],
        setups=dw.Setups(1),
    ).replace(**given)


def test_families_setups_and_stops_are_told_apart():
    ax = drawn(dw.evaluate(plant(window=dw.DueDates([1, 9, 9])), range(3)))
    assert [label.strip() for label in legend(ax)] == [
        r"$\white$", "_red", "late (1)", "setup", "stop", "due"
    ]  # fmt: skip
    assert bars(ax, "setup").tolist() == [[2, 3]]
    assert bars(ax, "stop").tolist() == [[4, 6]]
    assert bars(ax, "late").tolist() == [[0, 2]]
    assert len({tuple(c.get_facecolor()[0]) for c in ax.collections}) == 5


def test_a_changed_job_is_marked():
    earlier = dw.evaluate(plant(jobs=dw.Jobs([2, 3, 1], name=list("abx"))), range(3))
    result = dw.replan(plant(), earlier)
    ((x, _),) = marks(drawn(result))["changed"]
    assert x == pytest.approx(result.start[2])


def test_a_job_that_is_sped_up_says_by_how_much():
    result = dw.solve(dw.Problem(dw.Jobs.from_times([12, 3], [8, 3], 1), dw.Costs(completion=5)))
    assert [text.get_text() for text in drawn(result).texts] == ["12 cut to 8"]
