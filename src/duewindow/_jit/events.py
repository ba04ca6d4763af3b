"""Tell a caller when Numba begins to compile, so that it can explain the wait."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from duewindow._jit.internals import find


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call ``announce`` once if the block compiles a kernel, unless Numba has no such event."""
    with ExitStack() as stack:
        with suppress(AttributeError, ValueError):
            events: Any = find("numba.core.event")

            class Announcer(events.Listener):  # type: ignore[misc]
                announced = False

                def on_start(self, _: object) -> None:
                    if not self.announced:
                        self.announced = True
                        announce()

                def on_end(self, _: object) -> None:
                    return

            stack.enter_context(events.install_listener("numba:compile", Announcer()))
        yield
