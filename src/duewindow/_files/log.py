"""What the reader assumed, left out and understood, for notes and for ``check``."""

import inspect
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from duewindow._errors import Caveat, InputError, InputWarning

SHOWN_ROWS = 8
_OWN_FRAMES = ("duewindow", "contextlib")


class NoJobsError(InputError):
    """There is no table of jobs here at all, so another sheet may be tried."""


class Ignored(NamedTuple):
    """A column that is not read, and might change the plan."""

    what: str  # such as "due dates"; empty for a doubt about a column that is read
    header: str  # empty if the advice says it all
    advice: str = ""  # how to use it, or why there is no way
    is_second: bool = False  # whether another column of its kind is used

    @property
    def subject(self) -> str:
        """What of the file's a plan ignores."""
        return f"column {self.header!r}" if self.is_second else self.what


class Understood(NamedTuple):
    """One of a plant's tables, as it was read."""

    title: str
    rows: list[int]  # their numbers in the file
    columns: dict[str, tuple[str, Any]]  # each field's header, and its texts or numbers


@dataclass
class Log:
    """The account of one reading. Every stage adds to it."""

    notes: list[str] = field(default_factory=list)
    source: list[str] = field(default_factory=list)  # the format, encoding, sheet and so on
    columns: list[tuple[str, str]] = field(default_factory=list)  # a header, and its use
    spare: list[str] = field(default_factory=list)  # the headers that mean nothing here
    units: dict[str, str] = field(default_factory=dict)  # by field
    left_out: list[tuple[str, str]] = field(default_factory=list)  # which rows, and why
    ignored: list[Ignored] = field(default_factory=list)  # for the verdict
    tables: list[Understood] = field(default_factory=list)
    date_order: str | None = None  # of day and month, once some dates have shown it

    def note(self, message: str) -> None:
        """Record something that the user must hear of."""
        self.notes.append(message)

    def ignore(self, ignored: Ignored, note: str) -> None:
        """Record something that might change the plan, for the verdict and as a note."""
        self.ignored.append(ignored)
        self.note(Caveat(note))

    def leave_out(self, rows: str, why: str, advice: str = "") -> None:
        """Record rows that are not jobs."""
        self.left_out.append((rows, why))
        self.note(f"left out as {why}: {rows}{f' ({advice})' * bool(advice)}")

    def relabel(self, field: str, use: str) -> None:
        """Record another use for the column that was taken for a field."""
        self.columns = [(header, use if old == field else old) for header, old in self.columns]

    def extend(self, other: "Log") -> None:
        """Take over the account of an attempt that is kept."""
        self.notes += other.notes
        self.source += other.source
        self.columns += other.columns
        self.spare = other.spare
        self.units |= other.units
        self.left_out += other.left_out
        self.ignored += other.ignored
        self.tables += other.tables


@contextmanager
def reporting() -> Iterator[Log]:
    """Give a log whose notes become warnings. They may explain an error, so they precede it."""
    log, is_read = Log(), False
    try:
        yield log
        is_read = True
    finally:
        for note in log.notes:
            # After an error no verdict follows, so a caveat is then a note like any other.
            message = InputWarning(note if is_read else str(note))
            warnings.warn(message, stacklevel=_callers_level())


def _callers_level() -> int:
    """Return the stack level of the first frame outside this package."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _OWN_FRAMES:
        frame, level = frame.f_back, level + 1
    return level


def numbered(unit: str, numbers: Sequence[int]) -> str:
    """Name some rows, as in ``rows 3, 5``."""
    shown = [str(number) for number in numbers[:SHOWN_ROWS]]
    more = f", … ({len(numbers):,} in all)" * (len(numbers) > SHOWN_ROWS)
    return f"{unit}{'s' * (len(numbers) > 1)} {', '.join(shown)}{more}"


def quoted(items: Iterable[str], most: int = 12) -> str:
    """List texts for a message, cut to a readable length."""
    texts = list(items)
    return ", ".join(repr(text[:40]) for text in texts[:most]) + (", …" * (len(texts) > most))


def listed(items: Iterable[str]) -> str:
    """Join words as a sentence does."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
