"""What only a whole process shows: imports, compiling, signals, threads and forks."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import duewindow as dw

SOLVE = ["-m", "duewindow", "solve", "-", "--window", "none", "--alpha", "1", "--format", "json"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or a terminal")


def python(*arguments, code=0, **environment):
    done = subprocess.run(
        [sys.executable, *arguments],
        input="name,time\n车削,5\nmill,2\n",
        env=os.environ | environment,
        cwd=Path(__file__).parents[1],
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == code, done.stderr
    return done


def test_help_imports_nothing_heavy():
    done = python("-X", "importtime", "-m", "duewindow", "solve", "--help")
    assert "--window-start" in done.stdout
    assert "duewindow._cli" in done.stderr
    assert not any(name in done.stderr for name in ("numba", "scipy", "numpy"))


def test_verify_imports_no_engine():
    saved = Path(__file__).parent / "data" / "version-1-linear.json"
    done = python("-X", "importtime", "-m", "duewindow", "verify", saved)
    assert "Verified" in done.stdout
    assert not any(name in done.stderr for name in ("numba", "scipy", "_solvers"))


def test_only_the_first_run_says_that_it_compiles(tmp_path):
    (sheet := tmp_path / "jobs.csv").write_text("time\n" + "1\n" * 13)
    solve = [sheet if word == "-" else word for word in SOLVE]
    first, second = (python(*solve, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stderr.count("compiling") == 1
    assert (second.stderr, second.stdout) == ("", first.stdout)
    assert json.loads(first.stdout)["objective"] == 91


def test_no_writable_cache_folder():
    script = """
import tempfile, duewindow as dw
def refuse(*args, **options):
    raise PermissionError
tempfile.TemporaryFile = refuse  # This is how Numba tries a folder.
print(dw.solve(dw.generate(13)).status)
from duewindow._solvers.frames.plan import net_cost
print(net_cost.stats.cache_path)
"""
    assert python("-c", script).stdout.split() == ["optimal", "None"]


def test_names_survive_a_console_that_cannot_show_them():
    assert "\\u8f66" in python(*SOLVE[:-2], PYTHONIOENCODING="ascii").stdout
    assert "车削" in python(*SOLVE, PYTHONIOENCODING="ascii").stdout


def test_output_from_compiled_libraries_cannot_corrupt_ours():
    script = """
import os, sys
from duewindow._solvers import solve as _solver
from duewindow._cli.main import run
real = _solver.solve_within
_solver.solve_within = lambda *arguments: os.write(1, b"noise") and real(*arguments)
run()
"""
    assert json.loads(python("-c", script, *SOLVE[2:]).stdout)["objective"] == 9


def test_several_threads_at_once():
    problems = [dw.generate(20_000, seed=seed) for seed in range(4)]
    problems += [dw.generate(15, seed=s).replace(window=dw.CommonWindow(99)) for s in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(dw.solve, problems)) == [dw.solve(problem) for problem in problems]


@posix
def test_after_a_fork():
    script = """
import multiprocessing, duewindow as dw
def work(_=None):
    small = dw.generate(12).replace(window=dw.CommonWindow(99, 50))
    table = dw.split_costs(dw.generate(6))
    return dw.solve(dw.generate(600), "hungarian"), dw.solve(small), table[1, 1]
before = work()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(work, range(2)) == [before] * 2)
"""
    assert python("-c", script).stdout.split()[-1] == "True"


FORK_WHILE_COMPILING = """
import os, signal, threading, warnings
import duewindow._jit, numba
from llvmlite.binding.ffi import lib
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

def compile_slowly():
    with {lock}:
        has_lock.set()
        is_forking.wait()
        threading.Event().wait(0.3)

has_lock, is_forking = threading.Event(), threading.Event()
os.register_at_fork(before=is_forking.set)
def wait_for_the_lock():  # A thread that has asked for the lock, and is not inherited either.
    event.start_event("numba:compiler_lock")
    has_lock.wait()
waiter = threading.Thread(target=wait_for_the_lock)
waiter.start()
threading.Thread(target=compile_slowly).start()
waiter.join()
warnings.simplefilter("ignore")  # From 3.12, Python warns of any fork beside a thread.
child = os.fork()
signal.alarm(120)
began = duewindow._jit.solver_clock()
# One write each, so that the two processes' lines cannot mix.
compiler = threading.Thread(target=lambda: os.write(1, b"%d " % numba.njit(lambda: 7)()))
compiler.start()
compiler.join()
if child == 0:
    os._exit(duewindow._jit.solver_clock() <= began)
print(os.waitpid(child, 0)[1])
"""


@posix
@pytest.mark.parametrize("lock", ["global_compiler_lock", "lib._lock"])
def test_after_a_fork_while_another_thread_compiles(lock):
    done = python("-c", FORK_WHILE_COMPILING.format(lock=lock))
    assert (done.stdout.split(), done.stderr) == (["7", "7", "0"], "")


AFTER_THE_MAIN_THREAD = """
import sys, threading

def work():
    import duewindow as dw
    from duewindow import _threads
    from duewindow._files.output import write_tables
    from duewindow._solvers import many
    _threads.LARGE, many.THREADED_JOBS, write_tables.BULK_ROWS = 4, 10, 4
    _threads.cores = many.cores = lambda: 2
    plain = dw.generate(40)
    own = dw.Problem(plain.jobs, dw.Costs(completion=1), machines=[0, 1] * 20)
    dw.save(dw.solve(plain), sys.argv[1])
    print(
        dw.solve(plain).objective,
        dw.solve(own).objective,
        dw.solve(dw.generate(600), "hungarian").objective,
        dw.split_costs(dw.generate(6))[1, 1],
        [result.objective for result in dw.solve_many([plain, own])],
        len(open(sys.argv[1]).read()),
    )

def late():
    threading.main_thread().join()
    work()

if sys.argv[2] == "warm":
    work()
threading.Thread(target=late).start()
"""


def test_in_a_thread_that_outlives_the_main_thread(tmp_path):
    warm, cold = (
        python("-c", AFTER_THE_MAIN_THREAD, tmp_path / "plan.csv", start)
        for start in ("warm", "cold")
    )
    assert (warm.stderr, cold.stderr) == ("", "")
    on_time, late = warm.stdout.splitlines()
    assert on_time == late == cold.stdout.strip()


def test_parquet_says_when_it_is_too_late_to_load_polars(tmp_path):
    script = """
import sys, threading, duewindow as dw
def late():
    threading.main_thread().join()
    dw.save(dw.generate(3).jobs, sys.argv[1])
threading.Thread(target=late).start()
"""
    assert "import polars before that" in python("-c", script, tmp_path / "jobs.parquet").stderr


@posix
def test_an_interrupt_at_any_moment_is_a_keyboard_interrupt():
    script = """
import signal, duewindow as dw
problem = dw.generate(20_000, "identical")
expected = dw.solve(problem)
signal.signal(signal.SIGALRM, signal.default_int_handler)
caught = 0
for step in range(1, 400):
    try:
        signal.setitimer(signal.ITIMER_REAL, step * 1e-5)
        for _ in range(200):  # Python itself drops a signal that lands in a finaliser.
            dw.solve(problem)
    except KeyboardInterrupt:
        caught += 1
print(caught > 390, dw.solve(problem) == expected)
"""
    assert python("-c", script).stdout == "True True\n"


@posix
def test_ctrl_c_abandons_the_remaining_splits():
    script = """
import signal, duewindow as dw
dw.split_costs(dw.generate(5))
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.3)
try:
    dw.split_costs(dw.generate(1000))  # Hours of work.
except KeyboardInterrupt:
    print("stopped")
"""
    assert python("-c", script).stdout == "stopped\n"


@posix
def test_ctrl_c_does_not_wait_for_scipy():
    script = """
import os, signal, threading, scipy.optimize
from duewindow._cli.main import run
def endless(matrix):
    os.kill(os.getpid(), signal.SIGINT)
    threading.Event().wait()
scipy.optimize.linear_sum_assignment = endless
import duewindow as dw
from duewindow._cli import commands
commands.read_problem = lambda options: dw.generate(600)
signal.signal(signal.SIGINT, signal.default_int_handler)
run()
"""
    done = python("-c", script, "solve", "-", "--method", "hungarian", code=130)
    assert done.stderr.endswith("duewindow: interrupted\n")


@posix
def test_ctrl_c_prints_the_best_plan_so_far():
    script = """
import signal, duewindow as dw
from duewindow._cli import commands, main, terminal
commands.read_problem = lambda options: dw.generate(90, "releases")
heard = []
def rename(self, stage):
    heard.append(stage)
    if len(heard) == 2:
        terminal.say(stage)
        signal.raise_signal(signal.SIGINT)
terminal.Progress.rename = rename
signal.signal(signal.SIGINT, signal.default_int_handler)
main.run()
"""
    done = python("-c", script, "solve", "-", "--format", "json", code=130)
    assert re.search(r"solving 90 jobs, cost [\d,]+, gap [\d.]+%", done.stderr)
    saved = json.loads(done.stdout)
    assert (saved["status"], saved["limit"]) == ("feasible", "interrupt")


BEFORE_A_PLAN = """
import signal, time, duewindow as dw
from duewindow._cli import commands, main, terminal
from duewindow._solvers import solve
commands.read_problem = lambda options: dw.generate(90, "releases")
terminal.GRACE_SECONDS, real = {grace}, solve.solve_within
def interrupted(problem, method, limits, report):
    signal.raise_signal(signal.SIGINT)
    {then}
    return real(problem, method, limits, report)
solve.solve_within = interrupted
signal.signal(signal.SIGINT, signal.default_int_handler)
main.run()
"""


@posix
@pytest.mark.parametrize(
    ("grace", "then", "has_output"),
    [
        (600, "pass", True),
        (0.2, "report(1e9, 0.0); time.sleep(1)", True),
        (0.2, "time.sleep(1)", False),
        (600, "signal.raise_signal(signal.SIGINT)", False),
        (600, "raise dw.InputError('no plan was found')", False),
    ],
)
def test_ctrl_c_waits_a_moment_for_a_first_plan(grace, then, has_output):
    done = python("-c", BEFORE_A_PLAN.format(grace=grace, then=then), "evaluate", "-", code=130)
    assert ("best found" in done.stdout) == has_output
    assert done.stderr.endswith("duewindow: interrupted\n")


@posix
def test_progress_shows_on_a_terminal(monkeypatch):
    import termios

    from duewindow._cli.terminal import Progress

    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24, 80))
    with open(device, "w") as terminal, open(screen, "rb", buffering=0) as shown:
        monkeypatch.setattr(sys, "stderr", terminal)
        with Progress("sweeping", 4) as progress:
            progress.advance()
            line = b""
            while b"]" not in line:
                line += shown.read(200)
    assert b"sweeping" in line
    assert b"1/4" in line


def test_a_command_says_once_that_it_compiles():
    script = """
import numba
from duewindow._cli.terminal import solving
with solving("solving"):
    numba.njit(lambda: 1)(), numba.njit(lambda: 2)()
"""
    assert python("-c", script).stderr.count("compiling the solver") == 1
