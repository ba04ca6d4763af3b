"""The compile command, and what a first run shows. Small kernels stand in for the solvers'."""

import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from duewindow._cli import samples

KERNELS = """
import os, time
import numpy
from numba.core import caching
from duewindow._jit import inline, kernel, subroutine
from duewindow._jit.interpreter import for_jobs

@inline
def half(x):
    return x / 2
@subroutine
def helper(x):
    return half(x) + 1
@kernel
def twice(x):
    return 2 * x
@kernel
def with_helper(x):
    return helper(x)
@kernel
def of_record(record):
    return record["time"]
@kernel
def of_table(table):
    return of_record(table[0])

def tiny():
    with for_jobs(3):
        assert of_table(numpy.ones(1, [("time", float)])) == 1

def race(value):
    '''Dawdle between reading the index and writing it, once the other process is there too.'''
    open(f"ready-{value}", "w").close()
    give_up = time.monotonic() + 60
    while sum(name.startswith("ready") for name in os.listdir()) < 2:
        assert time.monotonic() < give_up, "the groups ran in one process"
        time.sleep(0.01)
    write = caching.IndexDataCacheFile._save_index
    caching.IndexDataCacheFile._save_index = lambda *a: time.sleep(2) or write(*a)
    twice(value)

def whole():
    race(2)
def real():
    race(0.25)

def full_disk():
    def refuse(*_):
        raise OSError("no space left")
    caching.IndexDataCacheFile._open_for_write = refuse
    twice(2)

def killed():
    os._exit(9)
"""
COMMAND = """
import sys, small
from duewindow._cli import compiling, samples
from duewindow._cli.main import main
samples.GROUPS = [getattr(small, name) for name in sys.argv[1:]]
compiling.cores = lambda: 2
sys.exit(main(["compile"]))
"""
FIRST_RUN = """
import time, small, small_unused
import duewindow._jit.events
from duewindow._cli import terminal
terminal.QUIET_SECONDS = 0
duewindow._jit.events.PACKAGE_PREFIX = "small"
with terminal.solving("solving") as progress:
    small.twice(1)
    with duewindow._jit.events.on_compilation(lambda: time.sleep(0.6), lambda: time.sleep(0.6)):
        small.with_helper(1)
    progress.rename("searching")
    time.sleep(0.6)
"""


@pytest.fixture
def python(tmp_path):
    for module in ("small.py", "small_unused.py"):
        (tmp_path / module).write_text(KERNELS)
    settings = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA")}
    settings["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")

    def python(script, *arguments, stderr=subprocess.PIPE, **more):
        return subprocess.run(
            [sys.executable, "-c", script, *arguments],
            env=settings | more,
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
        )

    return python


def test_even_a_tiny_problem_is_compiled_and_only_once(python, tmp_path):
    first, second = python(COMMAND, "tiny"), python(COMMAND, "tiny")
    assert (first.returncode, first.stderr) == (second.returncode, second.stderr) == (0, "")
    place = f"The cache is under {tmp_path / 'cache'}.\n"
    assert re.fullmatch(r"Compiled 1 kernel in \d+ s\.\n" + re.escape(place), first.stdout)
    assert second.stdout == f"Nothing needed compiling.\n{place}"


def test_two_processes_keep_each_others_signatures(python):
    assert "Compiled 2 kernels" in python(COMMAND, "whole", "real").stdout
    check = "from small import twice; print(twice(2), twice(0.25), len(twice.stats.cache_hits))"
    assert python(check).stdout == "4 0.5 2\n"


def test_it_compiles_where_processes_cannot_share_a_lock(python):
    no_locks = "import _multiprocessing; del _multiprocessing.SemLock\n"
    assert "Compiled 1 kernel " in python(no_locks + COMMAND, "tiny").stdout


NO_FOLDER = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
"""


@pytest.mark.parametrize(
    ("before", "group", "settings", "cause"),
    [
        (NO_FOLDER, "tiny", {}, "no cache folder is writable"),
        ("", "tiny", {"NUMBA_DISABLE_JIT": "1"}, "NUMBA_DISABLE_JIT is set"),
        ("", "full_disk", {}, "1 of 1 kernels could not be saved"),
        ("", "killed", {}, "a process was stopped"),
    ],
    ids=["no folder", "no compiler", "full disk", "killed"],
)
def test_a_cache_that_stays_empty_is_an_error(python, before, group, settings, cause):
    done = python(before + COMMAND, group, **settings)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_the_samples_are_valid_problems(monkeypatch):
    """They are checked as they are made, so none need be solved."""
    calls = []
    for name in ("solve", "verify", "evaluate", "replan", "assign", "split_costs"):
        monkeypatch.setattr(samples.dw, name, lambda *a, **_: calls.append(a))
    for group in samples.GROUPS:
        calls.clear()
        group()
        assert calls


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
def test_a_terminal_shows_how_far_compiling_is(python):
    import termios

    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24, 80))
    assert python(FIRST_RUN, stderr=device).returncode == 0
    os.close(device)
    shown = b""
    with suppress(OSError):  # This is how Linux ends a terminal's output.
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert b"compiled 1 of up to 5]" in shown
    assert b"compiled 2 of up to 5]" in shown
    assert re.search(rb"searching \[[\d:]+\]", shown)


def test_a_pipe_gets_only_the_announcement(python):
    (line,) = python(FIRST_RUN).stderr.splitlines()
    assert line.startswith("duewindow: compiling the solver")
