"""A search that ends with a gap says what ended it."""

import threading

import pytest

import duewindow as dw
from duewindow._solvers.shared.limits import make_limits
from duewindow._solvers.solve import solve_within

PLAIN = dw.generate(30)
CAPPED = PLAIN.replace(goal=dw.Budget(PLAIN.jobs.resource_cost @ PLAIN.jobs.max_resource / 20))


@pytest.mark.parametrize(
    ("options", "limit", "words"),
    [
        ({"effort": 0}, "effort", "no step left at this effort"),
        ({"time_limit": 0}, "time_limit", "The time limit ended"),
        ({"gap_tolerance": 0.1}, "gap_tolerance", "at the gap tolerance"),
    ],
)
def test_each_option_is_named(options, limit, words):
    for result in (dw.solve(CAPPED, **options), *dw.solve_many([CAPPED], **options)):
        assert (result.status, result.limit) == ("feasible", limit)
        assert words in str(result)


def test_an_interrupt_is_named_and_saved(tmp_path):
    stop = threading.Event()
    stop.set()
    result = solve_within(CAPPED, "auto", make_limits(60, 1e-9)._replace(stops=(stop,)))
    assert result.limit == "interrupt"
    assert "The search was interrupted." in str(result)
    dw.save(result, tmp_path / "plan.json")
    assert dw.load(tmp_path / "plan.json") == result


def test_one_solve_does_not_inherit_the_timeout_of_another():
    limits = [dw.solve(CAPPED, time_limit=seconds, effort=0).limit for seconds in (0, None)]
    assert limits == ["time_limit", "effort"]
