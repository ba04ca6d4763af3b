"""Names in a terminal."""

import pytest

import duewindow as dw
from duewindow._report.text import short_labels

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
