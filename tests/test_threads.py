"""Work on other threads answers Ctrl-C and errors, and fits the cores."""

import os
import signal
import threading

import pytest

from duewindow import _threads


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_a_ctrl_c_that_wakes_no_wait_is_still_seen():
    seen, in_time, never = threading.Event(), [], threading.Event()

    def handler(*_):
        seen.set()
        raise KeyboardInterrupt

    def task(_):
        never.wait(0.3)  # Let the main thread begin to wait.
        signal.pthread_kill(threading.get_ident(), signal.SIGINT)
        in_time.append(seen.wait(30))

    before = signal.signal(signal.SIGINT, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            _threads.on_all_cores(task, [0])
    finally:
        signal.signal(signal.SIGINT, before)
    assert in_time == [True]


def test_an_error_on_any_thread_stops_the_others(monkeypatch):
    monkeypatch.setattr(_threads, "cores", lambda: 2)
    begun = []

    def task(item):
        begun.append(item)
        if item == 1:
            raise ZeroDivisionError
        threading.Event().wait(0.01)

    with pytest.raises(ZeroDivisionError):
        _threads.on_all_cores(task, range(4000))
    assert len(begun) < 2000


def refuse(_):
    raise RuntimeError("can't start new thread")


def test_the_work_is_done_here_if_no_thread_can_start(monkeypatch):
    monkeypatch.setattr(_threads, "cores", lambda: 2)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = []
    _threads.on_all_cores(done.append, range(5))
    assert sorted(done) == [0, 1, 2, 3, 4]
    assert _threads.interruptibly(lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        _threads.on_all_cores(lambda item: 1 / item, range(5))


def test_tasks_under_way_end_before_an_error_is_raised(monkeypatch):
    monkeypatch.setattr(_threads, "cores", lambda: 2)
    begun, stop, ended = threading.Event(), threading.Event(), []

    def task(item):
        if item == 0:
            begun.wait(30)
            raise ZeroDivisionError
        begun.set()
        stop.wait(30)
        threading.Event().wait(0.1)
        ended.append(stop.is_set())

    with pytest.raises(ZeroDivisionError):
        _threads.on_all_cores(task, range(2), stop=stop)
    assert ended == [True]


def test_the_helpers_can_be_nested(monkeypatch):
    monkeypatch.setattr(_threads, "cores", lambda: 2)
    done = []

    def inner():
        _threads.on_all_cores(lambda _: done.extend(_threads.in_halves(range, 10**6)), range(3))

    _threads.on_all_cores(lambda _: _threads.side_by_side(10**6, inner, inner), range(3))
    assert sum(map(len, done)) == 3 * 2 * 3 * 10**6


@pytest.fixture
def eight_cores(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(_threads, "CGROUP", tmp_path)
    for variable in _threads.CORE_VARIABLES:
        monkeypatch.delenv(variable, raising=False)


@pytest.mark.usefixtures("eight_cores")
@pytest.mark.parametrize("variable", ["PYTHON_CPU_COUNT", "LOKY_MAX_CPU_COUNT"])
@pytest.mark.parametrize(("value", "count"), [("3", 3), ("99", 8), ("default", 8), ("0", 1)])
def test_a_variable_lowers_the_count_of_cores(variable, value, count, monkeypatch):
    monkeypatch.setenv(variable, value)
    assert _threads.cores() == count


@pytest.mark.usefixtures("eight_cores")
@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu.max": "10000 100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "50000\n"}, 2),
    ],
)
def test_a_containers_quota_lowers_the_count_of_cores(files, count, tmp_path):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert _threads.cores() == count


def test_the_count_of_cores_is_lokys(monkeypatch):
    import loky

    monkeypatch.delenv("PYTHON_CPU_COUNT", raising=False)
    assert _threads.cores() == loky.cpu_count()
