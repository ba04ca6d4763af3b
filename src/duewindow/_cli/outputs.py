"""Where a command's output goes. Targets are checked before any work is done."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import IO, Any

from duewindow._cli.inputs import plant_tables
from duewindow._cli.terminal import Progress, flush_stdout, say
from duewindow._cli.wording import caveat, with_twins_apart
from duewindow._errors import InputError
from duewindow._files.output.atomic import replacing
from duewindow._files.output.write_tables import Table, write_tables
from duewindow._files.writing import extension, write
from duewindow._model.result import Result
from duewindow._report.changes import change_rows
from duewindow._report.remarks import Remarks
from duewindow._report.summary import MAX_NAMED, describe, verdict
from duewindow._report.text import align
from duewindow._report.times import Units

PICTURES = ("png", "svg", "pdf")
BINARY = {"xlsx": "a workbook", "parquet": "Parquet"}
Painter = Callable[[Any, Any], object]  # It gets the plot module, which loads late, and the axes.


class Output:
    """The chosen format, file and picture of one command."""

    def __init__(self, options: Namespace) -> None:
        self.path = None if options.output == "-" else options.output
        self.picture, self._options = options.plot, options
        self.format = options.format or self._implied_format(options.formats)
        if self.format in BINARY and self.path is None:
            raise InputError(f"{BINARY[self.format]} needs a file; add -o FILE.{self.format}")
        if self.path is None and sys.stdout is None:
            raise InputError("standard output is closed; name a file with -o")
        targets = [path for path in (self.path, self.picture) if path is not None]
        for path in targets:
            for source in (getattr(options, "file", None), *plant_tables(options).values()):
                _check_target(path, source)
        if self.picture is not None:  # Only -o may replace the earlier plan.
            _check_target(self.picture, getattr(options, "previous", None))
        if len({os.path.realpath(path) for path in targets}) < len(targets):
            raise InputError("-o and --plot name the same file")
        if self.picture is not None:
            _check_picture(self.picture)

    def _implied_format(self, formats: tuple[str, ...]) -> str:
        suffix = extension(self.path or "")
        kind = "text" if suffix == "txt" else suffix or formats[0]
        if kind not in formats:
            raise InputError(
                f"cannot tell how to write {self.path}; add --format, one of {', '.join(formats)}"
            )
        return kind

    @contextmanager
    def file(self) -> Iterator[IO[bytes]]:
        """Open the file atomically, or else standard output."""
        flush_stdout()
        if self.path is None:
            yield sys.stdout.buffer
            flush_stdout()
        else:
            with Progress("writing"), replacing(self.path) as file:
                yield file

    def write_text(self, text: str) -> None:
        """Write UTF-8 to a file, and to standard output whatever it can show."""
        if self.path is None:
            print_text(text)
        else:
            with self.file() as file:
                file.write(f"{text}\n".encode(errors="backslashreplace"))

    def write_table(self, title: str, table: Table, text: Callable[[], str]) -> None:
        """Write a table of plans, or its text. The caveat ends the text, or else is said."""
        note = caveat(self._options.ignored, "Each plan")
        if self.format == "text":
            self.write_text(f"{text()}\n\n{note}".rstrip())
            return
        if note:
            say(note)
        with self.file() as file:
            write_tables({title: table}, file, self.format, mark=False)

    @contextmanager
    def drawing(self, painter: Painter) -> Iterator[None]:
        """Save the picture after the output, even if its reader left."""
        try:
            yield
        except BrokenPipeError:
            self._draw(painter)
            raise
        self._draw(painter)

    def _draw(self, painter: Painter) -> None:
        if self.picture is not None:
            from duewindow import plot
            from duewindow.plot._figure import save_picture

            with Progress("drawing"), replacing(self.picture) as file:
                save_picture(lambda ax: painter(plot, ax), file, extension(self.picture))


def write_plan(result: Result, output: Output, options: Namespace) -> None:
    """Write a plan. Whatever its reader must know and will not see there, say on the terminal."""
    remarks = Remarks(caveat(options.ignored, "But the plan"), options.unit)
    is_for_people = output.format in ("text", "html")
    shown = with_twins_apart(result) if is_for_people else result
    with output.drawing(lambda plot, ax: plot.gantt(with_twins_apart(result), ax)):
        if output.format == "text":
            output.write_text(describe(shown, remarks, whole=output.path is not None))
        else:
            with output.file() as file:
                write(shown, file, output.format, mark=output.path is not None, remarks=remarks)
        news = f"{verdict(result)} {remarks.caveat}".rstrip()
        if output.path is not None:
            say(f"wrote {output.path}. {news}")
        elif output.format == "text":
            return
        elif remarks.caveat or (output.format == "csv" and result.status != "optimal"):
            say(news)
        units = Units.of(result.problem.calendar, remarks.unit)
        for line in align(change_rows(result, units, MAX_NAMED), "<<").splitlines():
            say(line)


def print_text(text: str) -> None:
    """Write to standard output whatever it can show, unless it is closed."""
    if sys.stdout is not None:
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.flush()
        sys.stdout.buffer.write(f"{text}\n".encode(encoding, "backslashreplace"))
        sys.stdout.flush()


def _check_target(path: str, source: str | None) -> None:
    if os.path.isdir(path) or not path:
        raise InputError(f"{path!r} is a folder, not a file")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"{path}: cannot be written: its folder does not exist")
    with suppress(OSError, AttributeError):  # Standard input may be closed.
        if source is not None and os.path.isfile(path):
            status = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
            if os.path.samestat(status, os.stat(path)):
                raise InputError(
                    f"{path} is the input, and is never overwritten; choose another name"
                )


def _check_picture(path: str) -> None:
    if extension(path) not in PICTURES:
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib, the 'plot' extra: pip install matplotlib")
