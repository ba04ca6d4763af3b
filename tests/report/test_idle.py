"""Setups and stops are not idle time."""

import pytest

import duewindow as dw
from duewindow._report.idle import idle_stretches

pytestmark = pytest.mark.quick


def two_jobs(release, **fields):
    problem = dw.Problem(dw.Jobs([4, 3]), dw.Costs(completion=1), release=[0, release], **fields)
    return dw.evaluate(problem, [0, 1])


@pytest.mark.parametrize(
    ("release", "stops", "idle"),
    [
        (0, [], []),
        (0, [(4, 6)], []),
        (0, [(5, 9), (6, 7), (-9, -1)], []),
        (20, [], [14]),
        (20, [(8, 11), (6, 9), (7, 8), (30, 40)], [9]),
        (20, [(19, 20)], [13]),
    ],
    ids=str,
)
def test_idle_time_is_what_setups_and_stops_leave(release, stops, idle):
    result = two_jobs(release, setups=dw.Setups(2), machines=dw.Machine("saw", stops=stops))
    assert idle_stretches(result).length.tolist() == idle
    assert ("idle" in str(result)) == bool(idle)


def test_idle_time_ends_as_the_setup_begins():
    assert "idle from 4 to 18" in str(two_jobs(20, setups=dw.Setups(2)))
