"""Replace a file all at once, or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from duewindow._errors import InputError

MAX_LINKS = 40


def open_descriptor(path: str | os.PathLike[str]) -> int | None:
    """Return the number of the stream that a path such as ``/dev/stdout`` stands for."""
    folders = {os.path.realpath(folder) for folder in ("/dev/fd", "/proc/self/fd")}
    step = os.fspath(path)
    for _ in range(MAX_LINKS):
        folder, name = os.path.split(step)
        if name.isdecimal() and os.path.realpath(folder) in folders:
            return int(name) if os.path.lexists(step) else None
        if not os.path.islink(step):
            break
        step = os.path.join(folder, os.readlink(step))
    return None


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Write beside the target and rename over it. Devices and pipes are written directly."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.urandom(16).hex()}.tmp")
    try:
        if (descriptor := open_descriptor(path)) is not None:
            # The file behind it may be a log that the shell opened to append to.
            with open(descriptor, "wb", closefd=False) as file:
                yield file
            return
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as file:
                yield file
            return
        try:
            with open(draft, "xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from None
