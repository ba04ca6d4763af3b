"""Every kernel runs once as plain Python, which checks each index."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import duewindow as dw

ROOT = Path(__file__).parents[1]
SCRIPT = """
import functools, importlib, pkgutil, sys, warnings
from duewindow import _jit, _solvers, _verify

unreached = set()

def recorded(function, **options):
    name = f"{function.__module__}.{function.__name__}"
    unreached.add(name)

    @functools.wraps(function)
    def run(*arguments):
        unreached.discard(name)
        return function(*arguments)

    return run

_jit.kernel = _jit.lean_kernel = _jit.inline = _jit.subroutine = recorded
for package in (_solvers, _verify):
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
warnings.simplefilter("ignore")  # NumPy's scalars warn of overflow where compiled ones wrap.
from tests.test_indices import tour
print(*tour(force=True), sep="\\n")
print(sorted(unreached))
"""


def tour(force=False):
    """Yield the costs of small problems. ``force`` sends them down the paths of large ones."""
    from duewindow._solvers.positions.assignment import flow, line
    from duewindow._solvers.shared import sorting
    from duewindow._solvers.zones import annealing, rounding
    from duewindow._solvers.zones import solver as zones
    from tests import instances, pairs

    def cost(problem, method="auto", **options):
        return dw.verify(problem, dw.solve(problem, method, time_limit=None, **options)).objective

    with pytest.MonkeyPatch.context() as patch:
        if force:
            patch.setattr(flow, "TRADE_ABOVE", 0)
            patch.setattr(sorting, "FEW", 0)
            patch.setattr(line, "FEW", 0)
        for family in ("uniform", "identical", "break-even", "one-price"):
            for window in (dw.CommonWindow(), dw.SlackWindow(), dw.CommonWindow(500, 300)):
                yield cost(dw.generate(70, family).replace(window=window), "hungarian", effort=0)
        if force:
            patch.setattr(flow, "descend", lambda *arguments: None)  # This leaves work to refine.
        yield cost(dw.generate(200))
        if force:
            patch.setattr(flow, "MOST_UNFIXED", 0)
            patch.setattr(flow, "ROUNDING_LOSS", 0)
        yield cost(dw.generate(300, "flat-fee"), gap_tolerance=1e-7)
        yield dw.assign(dw.generate(300, "flat-fee").jobs, [90] * 100 + [400] * 200).objective
    for method in ("auto", "hungarian"):
        yield dw.split_costs(dw.generate(4), method)[1, 1]
    yield cost(instances.problem_for("chosen", 1, 30, "bounded"))
    for kind in ("linear", "bounded"):
        for method in ("auto", "paper"):
            yield cost(instances.problem_for("chosen", 1, 9, kind), method)
    for goal in (dw.Budget(20), dw.WorstJob()):
        yield cost(instances.problem_for("fixed size", 1, 4).replace(goal=goal))
    for rule in ("both ends", "chosen", "fixed slack", "fixed individual", "paper"):
        for seed in (1, 2):
            yield cost(pairs.problem_for(rule, seed, 4))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(zones, "can_enumerate", lambda model: False)
        patch.setattr(rounding, "UNFIXED", 1)
        for rule in ("early start", "chosen", "both ends", "fixed slack", "individual"):
            yield cost(pairs.problem_for(rule, 1, 5))
        patch.setattr(annealing, "TRIALS", 2)
        lumps = dw.Costs(earliness=[1, 2, 3, 1, 2], tardiness=[3, 1, 2, 2, 5], late_job=20)
        for time in ([2, 3, 4, 5, 7], [2**0.5, 3**0.5, 5**0.5, 6**0.5, 7**0.5]):
            yield cost(dw.Problem(dw.Jobs(time), lumps, dw.CommonWindow(4, 2)), effort=0.3)
    yield from timeline_tour(cost)
    yield from plant_tour(cost, force)
    yield from replanning_tour()


def timeline_tour(cost):
    from duewindow._solvers.timeline import steps
    from duewindow._solvers.timeline.search.chain import Chain
    from tests.solvers.timeline.reference import problem_for

    yield cost(problem := dw.generate(40).replace(machines=3))
    yield dw.evaluate(problem, range(40)).objective
    yield cost(problem_for(1, 5, deadlines=False).replace(machines=2))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(steps, "FEW_JOBS", 0)
        for seed in range(6):
            yield cost(problem_for(seed, 5, deadlines=False).replace(machines=1 + seed % 2))
        yield cost(dw.Problem(dw.Jobs([3, 3, 2, 2, 2]), dw.Costs(makespan=1), None, machines=2))
        for seed in (42, 53):  # These need a split.
            yield cost(problem_for(seed, 8, deadlines=False))
        patch.setattr(steps, "MOST_SUBSET_JOBS", 0)
        patch.setattr(Chain, "walk", lambda *_: None)  # This leaves work for the beam.
        yield cost(problem_for(1, 7, machines=2, deadlines=False).replace(machines=2), effort=0.01)
    plain = problem_for(10, 4, deadlines=False)
    yield cost(plain.replace(goal=dw.Budget(1)), effort=0.001)


def plant_tour(cost, force):
    from duewindow._solvers.timeline import steps, tuning
    from duewindow._verify.timeline import subsets

    with pytest.MonkeyPatch.context() as patch:
        if force:  # Never when compiling, which would keep this number in the cache.
            patch.setattr(subsets, "FIRST_PIECES", 1)
        yield cost(dw.generate(4, "plant"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "FEW_PLANT_JOBS", 0)
        patch.setattr(steps, "MOST_SUBSET_JOBS", 0)
        setups = dw.generate(6, "setups", seed=2)
        yield cost(setups, effort=0.003)
        yield cost(setups.replace(costs=setups.costs.replace(earliness=1)), effort=0.003)
        yield cost(dw.generate(6, "plant", seed=2), effort=0.003)
        each_its_own = dw.Setups(np.arange(36).reshape(6, 6) % 7 * 10)
        yield cost(setups.replace(family=None, setups=each_its_own), effort=0.003)


def replanning_tour():
    from tests.solvers.replanning.reference import only, shop_for

    problem = shop_for(0, 5, load=2)
    earlier = dw.evaluate(only(problem, range(1, 5)), range(4))
    for given in ({"effort": 0.001}, {"quote": "SO-0"}):
        yield dw.verify(problem, dw.replan(problem, earlier, time_limit=None, **given)).objective


def test_kernels_stay_inside_their_arrays():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    *costs, unreached = done.stdout.splitlines()
    assert unreached == "[]"
    assert list(map(float, costs)) == pytest.approx(list(tour()), rel=1e-7)
