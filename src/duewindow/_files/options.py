"""What settles an ambiguous file."""

from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from duewindow._errors import InputError
from duewindow._model.hours import parse_hours

Totals = Literal["auto", "skip", "keep"]
# Whether dates by job are read: never, not beside a window that is asked for, if they can be, or
# at the user's word.
Dating = Literal["never", "window", "auto", "given"]
Lateness = Literal["working", "clock"]
NO_TABLE = "none"  # In place of a plant's table, this leaves out the workbook's sheet of it.


class Options(NamedTuple):
    """The arguments of :func:`read_problem` that every stage may consult."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] | None = None
    totals: Totals = "auto"
    header: str | Sequence[str] | None = None
    instance: int | None = None
    # The prices whose columns are not to be read, each with the reason.
    unwanted: Mapping[str, str] = MappingProxyType({})
    dating: Dating = "never"
    priced: Collection[str] = ()  # the prices that the caller gives, even as 0
    # Which of "dates", "machines" and "quantities" the call cannot take, each with the reason.
    barred: Mapping[str, str] = MappingProxyType({})
    start: Any = None
    hours: str | None = None
    holidays: Any = None
    dates: str | None = None  # "dmy" or "mdy"
    machines: int | None = None  # a count, which overrides a column
    window_flags: Sequence[str] = ()  # those that place a window, which due dates would replace
    has_rivals: bool = False  # whether another sheet is tried if this one holds no jobs
    plant: Mapping[str, Any] = MappingProxyType({})  # where each kind of table is asked from
    lateness: Lateness | None = None
    beside: frozenset[str] = frozenset()  # the kinds of table that are read beside the jobs
    family_rank: int | None = None  # of the word by which they call a family, such as "SKU"
    rates_by_piece: bool = False  # whether those rates need the jobs' quantities

    @property
    def counted_hours(self) -> str | None:
        """The hours in which time passes. In clock time, that is all of them."""
        return None if self.lateness == "clock" else self.hours

    def replaces(self, kind: str) -> bool:
        """Tell whether a flag takes the place of a workbook's sheet of some kind."""
        return kind in self.plant or (kind == "machines" and self.machines is not None)

    def unread(self, what: str) -> str | None:
        """Say why a file's dates, machines or quantities are not read, or how they would be."""
        ways = {"window": "to use it, pass --window given", "never": "to use it, call read_problem"}
        return self.barred.get(what) or ways.get(self.dating)

    def check(self) -> None:
        """Refuse values that no file could take."""
        if self.totals not in ("auto", "skip", "keep"):
            raise InputError(f"totals must be 'auto', 'skip' or 'keep', not {self.totals!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")
        if self.dates not in (None, "dmy", "mdy"):
            raise InputError(f"dates must be 'dmy' or 'mdy', not {self.dates!r}")
        if self.lateness not in (None, "working", "clock"):
            raise InputError(f"lateness must be 'working' or 'clock', not {self.lateness!r}")
        parse_hours(self.hours)
        if not isinstance(self.columns, Mapping | None):
            raise InputError("columns must map headers to fields, as in {'hours': 'time'}")

    def refuse(self, kind: str, *names: str) -> None:
        """Refuse the named options, which mean nothing for this kind of file."""
        for name in names:
            if getattr(self, name) not in (None, "", {}):
                raise InputError(f"the {name} option cannot apply to {kind}")

    @property
    def given_header(self) -> list[str] | None:
        """The headers that stand in for a header row."""
        if self.header is None:
            return None
        parts = self.header.split(",") if isinstance(self.header, str) else self.header
        return [str(part).strip() for part in parts]
