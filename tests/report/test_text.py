"""Names in a terminal."""

import numpy as np
import pytest

import duewindow as dw
from duewindow._report.text import short_labels

pytestmark = pytest.mark.quick

STEM = "Hydraulic pump housing for the north plant, batch "


@pytest.mark.parametrize(
    "names",
    [
        [f"{STEM}{k}" for k in range(12)],
        [f"{STEM}{k} of the autumn order, painted and boxed" for k in range(12)],
        [f"{STEM}{a}{STEM}{b}" for a in "xy" for b in "xy"],
        [STEM, STEM + "a", STEM[:25] + "..."],
    ],
)
def test_distinct_names_get_distinct_labels(names):
    labels = short_labels(names, 28)
    assert (len(set(labels)), max(map(len, labels)) <= 28) == (len(names), True)


def test_the_part_that_differs_is_shown():
    jobs = dw.Jobs([1, 2], name=[f"{STEM}17", f"{STEM}18"])
    text = str(dw.solve(dw.Problem(jobs, dw.Costs(completion=1))))
    assert ("batch 17" in text, "batch 18" in text) == (True, True)


def with_pauses(*starts):
    result = dw.solve(dw.Problem(dw.Jobs([1.0] * len(starts)), dw.Costs(), None))
    start = np.empty(len(starts))
    start[result.sequence] = starts
    return result.replace(start=start, completion=start + 1)


def test_the_summary_tells_of_every_idle_stretch():
    assert "idle from 1 to 3 and from 4 to 9\n" in str(with_pauses(0, 3, 9))
    assert "idle 3 times, for 8 in all\n" in str(with_pauses(0, 3, 9, 10, 12))
    assert "idle" not in str(with_pauses(0, 1, 2))


def test_any_number_of_idle_stretches_is_feasible():
    result = with_pauses(0, 3, 9, 10, 12)
    assert dw.verify(result.problem, result).objective == 0


def test_the_summary_leaves_out_what_the_problem_does_not_have():
    late = dw.Problem(dw.Jobs([3]), dw.Costs(tardiness=1), dw.DueDates([1]))
    text = str(dw.solve(late.replace(calendar=dw.Calendar("2027-01-04"))))
    for unused in ("Window", "resource", "sped up", "early", "0 on time", "working"):
        assert unused not in text
    assert "Window" not in str(dw.solve(late.replace(window=dw.DueDates([1], window_start=[0]))))
