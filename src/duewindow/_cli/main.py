"""Run a command, and turn whatever goes wrong into one line and an exit code."""

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from duewindow._cli.parser import build_parser
from duewindow._errors import InputError, InputWarning, VerificationError, is_caveat

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141
STANDARD_ERROR = 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Return the exit code of a command."""
    try:
        options = build_parser().parse_args(arguments)
        from duewindow._cli.commands import perform

        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _note
            return perform(options)
    except MemoryError:
        return _say("error: this machine has too little memory for the problem", BAD_INPUT)
    except VerificationError as error:
        return _say(f"the result is wrong: {error}", FAILED)
    except KeyboardInterrupt:
        return _say("interrupted", INTERRUPTED)
    except BrokenPipeError:
        return PIPE_CLOSED
    except (InputError, OSError) as error:
        return _say(f"error: {error}", BAD_INPUT)


def run() -> NoReturn:
    """The console script."""
    # Numba loads a great many long-lived objects. Scanning them for garbage as they come,
    # and again at exit, would take a third of a small solve.
    gc.set_threshold(1_000_000)
    _reserve_closed_streams()
    code = main()
    gc.freeze()
    if code in (INTERRUPTED, PIPE_CLOSED):
        # Skip the usual shutdown: it waits for solver threads, and flushes the closed pipe.
        with suppress(OSError, AttributeError):
            sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def _reserve_closed_streams() -> None:
    """Keep a file from taking a closed stream's number, and so receiving that stream's output."""
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= STANDARD_ERROR:
        continue
    os.close(descriptor)


def _note(message: Warning | str, *_: object, **__: object) -> None:
    if not is_caveat(message):
        _say(f"note: {message}")


def _say(message: str, code: int = 0) -> int:
    from duewindow._cli.terminal import say

    say(message)
    return code
