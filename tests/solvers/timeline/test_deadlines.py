"""Deadlines are met, or the jobs that clash are named, or the question is left open."""

import math
import re

import numpy as np
import pytest

import duewindow as dw
from duewindow._solvers.timeline import steps
from duewindow._solvers.timeline.search import tuning
from tests.solvers.timeline.reference import by_subsets

COSTS = dw.Costs(completion=1)


def timed(time, release, deadline, machines=1):
    jobs = dw.Jobs(time, name=[f"j{j}" for j in range(len(time))])
    return dw.Problem(jobs, COSTS, None, release=release, deadline=deadline, machines=machines)


@pytest.mark.parametrize("machines", [1, 2])
@pytest.mark.parametrize("seed", range(40))
def test_the_named_jobs_clash_and_no_fewer_do(seed, machines):
    time, release, slack = np.random.default_rng(seed).integers([1, 0, 0], [7, 24, 7], (7, 3)).T
    release //= machines**2
    columns = np.array([time, release, release + time + slack])

    def optimum(jobs):
        return by_subsets(timed(*columns[:, jobs]), machines) if jobs else 0

    if (best := optimum(list(range(7)))) < math.inf:
        assert dw.solve(timed(*columns, machines)).objective == best
        return
    with pytest.raises(dw.InputError, match="cannot") as error:
        dw.solve(timed(*columns, machines))
    named = [int(j) for j in re.findall(r"'j(\d)'", str(error.value))]
    assert optimum(named) == math.inf
    assert all(optimum([j for j in named if j != spared]) < math.inf for spared in named)


def test_a_clash_is_found_among_many_jobs():
    release = np.arange(500) * 10
    time, deadline = np.full(500, 6), release + 9
    release[301], deadline[301] = 3001, 3011
    with pytest.raises(dw.InputError, match="'j300' and 'j301' cannot both"):
        dw.solve(timed(time, release, deadline))


def test_a_hidden_plan_is_found():
    rng = np.random.default_rng(0)
    time = rng.integers(1, 101, 200)
    early, late = rng.integers(0, 200, (2, 200))
    problem = timed(time, time.cumsum() - time - early, time.cumsum() + late)
    assert (dw.solve(problem, effort=0.1).completion <= problem.deadline).all()


def test_compression_meets_a_deadline():
    jobs = dw.Jobs.from_times([5, 5], [2, 4], [1, 10])
    result = dw.solve(dw.Problem(jobs, dw.Costs(), None, deadline=[7, 7]))
    assert (result.objective, result.time.tolist()) == (3, [2, 5])


def test_an_open_question_is_not_called_a_clash(monkeypatch):
    monkeypatch.setattr(tuning, "NEAR_PATIENCE", 1e7)
    # Even times cannot fill the odd span before the pinned job, but only a search shows it.
    time = np.append(2 * np.arange(50, 90), 1)
    half, total = time.sum() // 4 * 2 + 1, time.sum()
    problem = timed(time, [0] * 40 + [half], [total] * 40 + [half + 1])
    with pytest.raises(dw.InputError, match=r"no plan was found .* one may exist"):
        dw.solve(problem, effort=0.01)


def test_an_order_that_misses_a_deadline_is_refused():
    with pytest.raises(dw.InputError, match=r"'j1'.* deadline"):
        dw.evaluate(timed([3, 3], 0, [9, 4]), [0, 1])


def test_a_plan_that_waits_is_found_without_subsets(monkeypatch):
    monkeypatch.setattr(steps, "_by_subsets", lambda search: False)
    assert dw.solve(timed([5, 1], [0, 1], [7, 2])).start.tolist() == [2, 1]
