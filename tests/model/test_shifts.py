"""A problem lists its machines' time off among their stops, as far as it needs them."""

import pickle

import pytest

import duewindow as dw

CLOCK = dw.Calendar("2027-01-04")
WEEK = CLOCK.replace(hours="Mon-Fri 8-16", holidays=["2027-01-05"])


def problem(**given):
    machines = [dw.Machine("A", shifts=WEEK, stops=[(9, 10)])]
    given = {"machines": machines, "calendar": CLOCK} | given
    return dw.Problem(dw.Jobs([12]), dw.Costs(completion=1), **given)


def test_a_job_pauses_over_nights_holidays_and_stops():
    assert dw.solve(problem()).completion.tolist() == [48 + 8 + 5]


def test_a_changed_copy_gets_more_time_off_only_if_it_needs_it():
    assert problem().replace(deadline=999).machines == problem().machines
    a_year_on = 52 * 7 * 24
    later = problem().replace(release=a_year_on)
    assert dw.solve(later).completion.tolist() == [a_year_on + 24 + 8 + 4]
    assert later.replace(deadline=1e6).machines == later.machines


def test_shifts_are_saved(tmp_path):
    dw.save(problem(), tmp_path / "plant.json")
    assert dw.load(tmp_path / "plant.json") == problem() == pickle.loads(pickle.dumps(problem()))
    assert dw.load(tmp_path / "plant.json").machines[0].shifts == WEEK


@pytest.mark.parametrize("calendar", [None, WEEK])
def test_shifts_need_a_calendar_that_runs_round_the_clock(calendar):
    with pytest.raises(dw.InputError, match="need a calendar that has a start, but no hours"):
        problem(calendar=calendar)


def test_shifts_are_a_calendar():
    with pytest.raises(dw.InputError, match="machine 'A': shifts must be a Calendar"):
        dw.Machine("A", shifts="Mon-Fri 8-16")
