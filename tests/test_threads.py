"""Work on other threads answers Ctrl-C and errors."""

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
