"""`solve_many` on every kind of executor."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count

import pytest

import duewindow as dw
from duewindow._solvers import many as _many

NO_OPTIMUM = dw.Problem(dw.ConvexJobs([1, 2], 1, 0), dw.Costs(completion=1))
GOOD = [dw.generate(5 + seed % 7, seed=seed) for seed in range(600)]


def check(executor=None):
    outcomes = dw.solve_many(iter([*GOOD[:300], NO_OPTIMUM, lambda: 0, *GOOD[300:]]), executor)
    assert [type(outcomes.pop(300)) is not dw.Result for _ in range(2)] == [True, True]
    assert outcomes == [dw.solve(problem) for problem in GOOD]


def test_by_default():
    check()
    assert dw.solve_many([]) == []
    assert "max_resource" in str(dw.solve_many([NO_OPTIMUM])[0])


@pytest.mark.parametrize("pool", ["ThreadPoolExecutor", "ProcessPoolExecutor"])
def test_heavy_work_moves_to_a_pool(pool, monkeypatch):
    pools, on = [], _many._on
    monkeypatch.setattr(_many, "_on", lambda e, *a: pools.append(type(e).__name__) or on(e, *a))
    monkeypatch.setattr(_many, "cores", lambda: 2)
    monkeypatch.setattr(_many, "solver_clock", count().__next__)
    if pool == "ThreadPoolExecutor":
        monkeypatch.setattr(_many, "THREADED_JOBS", 1)
    check()
    assert pools == [pool]


def test_on_standard_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check(pool)


def test_on_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        check(client.get_executor())


def test_a_lost_task_costs_only_its_own_problem():
    class Flaky(ThreadPoolExecutor):
        def submit(self, function, solver, batch):
            if any(problem is GOOD[7] for problem in batch):
                return super().submit(int, "the worker died")
            return super().submit(function, solver, batch)

    with Flaky(2) as pool:
        outcomes = dw.solve_many(GOOD, pool)
    assert [i for i, outcome in enumerate(outcomes) if isinstance(outcome, Exception)] == [7]


def test_options_reach_each_solve():
    assert dw.solve_many(GOOD[:1], method="hungarian")[0].method == "hungarian"
    with pytest.raises(dw.InputError, match="method must be"):
        dw.solve_many(GOOD, method="fast")


def in_a_worker(_):
    _many.solver_clock, _many.cores = count().__next__, lambda: 2  # Processes would pay.
    return [type(outcome) for outcome in dw.solve_many(GOOD[:20])]


def test_inside_a_worker_that_may_have_no_children():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(in_a_worker, [0]) == [[dw.Result] * 20]


SCRIPT = """
import io, itertools, os, sys
import loky.backend.popen_loky_posix as popen, loky.backend.synchronize as synchronize
import duewindow as dw
from duewindow._solvers import many

def refuse(*arguments, **options):
    raise OSError(38, "Function not implemented")

def only_one(process, launch=popen.Popen._launch, count=itertools.count()):
    return refuse if next(count) else launch

def tagged(problem, parent=os.getpid(), **options):
    if os.getpid() != parent and dies:
        os._exit(1)
    return problem.jobs.time[0]

problems = [dw.Problem(dw.Jobs([k]), dw.Costs()) for k in range(1, 7)] * 10_000
many.solver_clock, many.cores, many.solve, dies = itertools.count().__next__, lambda: 2, tagged, 0
{}
print(dw.solve_many(problems) == [1, 2, 3, 4, 5, 6] * 10_000)
"""
FAULTS = {
    "deleted folder": "os.mkdir('gone'); os.chdir('gone'); os.rmdir('../gone')",
    "no stderr": "sys.stderr = None",
    "no descriptor": "sys.stderr = io.StringIO()",
    "no semaphores": "synchronize.SemLock.__init__ = refuse",
    "workers die": "dies = True",
    "one worker starts": "popen.Popen._launch = lambda self, p: only_one(p)(self, p)",
}


@pytest.mark.skipif(sys.platform == "win32", reason="the faults are those of POSIX")
@pytest.mark.parametrize("fault", FAULTS)
def test_without_workers_the_work_is_finished_here(fault, tmp_path):
    command = [sys.executable, "-c", SCRIPT.format(FAULTS[fault])]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, "True\n"), done.stderr


def test_an_executor_that_refuses_is_asked_once():
    class Closed(ThreadPoolExecutor):
        asked = 0

        def submit(self, *arguments):
            self.asked += 1
            raise OSError("no workers")

    with Closed() as pool:
        assert [str(error) for error in dw.solve_many(GOOD, pool)] == ["no workers"] * len(GOOD)
    assert pool.asked == 1
