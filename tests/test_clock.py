"""The solver's clock runs with the wall's, except while some thread compiles or interprets."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest

from duewindow._jit import clock as _clock
from duewindow._jit import interpreter


@pytest.fixture
def wall(monkeypatch):
    wall = SimpleNamespace(now=0.0, monotonic=lambda: wall.now)
    monkeypatch.setattr(_clock, "time", wall)
    monkeypatch.setattr(_clock, "_CLOCK", _clock._Clock())
    return wall


@pytest.mark.parametrize("seed", range(5))
def test_pauses_on_several_threads_count_once(seed, wall):
    rng, depths, running = np.random.default_rng(seed), [0, 0, 0], 0
    with ExitStack() as stack:
        threads = [stack.enter_context(ThreadPoolExecutor(1)) for _ in depths]
        for k in rng.integers(len(threads), size=200):
            pauses = rng.random() < 0.25
            threads[k].submit(_clock._CLOCK.pause if pauses else _clock._CLOCK.resume).result()
            depths[k] = depths[k] + 1 if pauses else max(depths[k] - 1, 0)
            wall.now += (step := rng.integers(1, 9))
            running += 0 if any(depths) else step
            assert _clock.solver_clock() == running
    assert 0 < running < wall.now


def test_a_pause_that_ctrl_c_left_open_ends_at_the_next_reading(wall):
    _clock._CLOCK.pause()
    began = _clock.solver_clock()
    wall.now += 3
    assert _clock.solver_clock() - began == 3


def test_interpreting_is_off_the_clock(wall):
    def slow():
        wall.now += 100

    class Kernel:
        py_func = staticmethod(lambda task: task())

    interpreter._attempt(Kernel, [], 1e9, slow)
    assert (wall.now, _clock.solver_clock()) == (100, 0)
