"""The names of a plant's tables and of their columns, and the words for an order's progress."""

import re
from collections.abc import Collection, Iterator

from duewindow._files.words import vocab
from duewindow._files.words.matching import by_key, key, keys, split
from duewindow._files.words.meanings import LONGEST_HEADER, parts
from duewindow._files.words.units import is_unit_word, tokens
from duewindow._model.values import spelling

# Each kind of table, which is also its flag, and the sheets that hold it.
SHEETS = (
    ("machines", "Machines, Lines"),
    ("rates", "Rates, Speeds"),
    ("setups", "Changeovers, Setups"),
    ("stops", "Downtime, Stops, Maintenance"),
)
MACHINE = f"line, resource, station, {vocab.MACHINES}"
# Of two columns of families in a table of jobs, the earlier wins.
FAMILY = "family, product family, setup family, setup group, product group, product, sku, tool"
JOB = "job, order, work order, task"
FROM, TO = "from, start, start time, start date, from date", "to, end, end time, end date, to date"
# The headers of each field. Dates have the names that the pipeline knows them by: a `release` with
# no time of day is the start of that day, and a `deadline` is its end.
COLUMNS = {
    "machines": {
        "machine": MACHINE,
        "speed": "speed, speed factor",
        "hours": "hours, working hours, shifts",
        "release": "ready, ready at, ready time, available from, available at",
        "family": f"set up for, {FAMILY}, "
        + ", ".join(f"{when} {word}" for when in ("initial", "current") for word in split(FAMILY)),
    },
    "rates": {"family": FAMILY, "job": JOB, "machine": MACHINE},  # Times go by the jobs' headers.
    "setups": {
        "from": ", ".join(f"from {word}" for word in ["", *split(FAMILY), *split(JOB)]),
        "to": ", ".join(f"to {word}" for word in ["", *split(FAMILY), *split(JOB)]),
        "time": f"time, duration, hours, minutes, setup duration, {vocab.SETUPS}",
        "setup_cost": "cost, setup cost, changeover cost",
        "machine": MACHINE,
    },
    "stops": {"machine": MACHINE, "release": FROM, "deadline": f"{TO}, until"},
}
REMARKS = keys("reason, note, notes, comment, comments, remark, remarks, description, name, type")

STATUS = keys("status, order status, job status")
PRODUCED = keys(
    "produced, already produced, produced qty, produced quantity, qty produced, quantity produced, "
    "completed qty, completed quantity, qty completed, quantity completed, qty done, quantity done"
)
REMAINING = keys(
    "remaining qty, remaining quantity, qty remaining, open qty, open quantity, Restmenge"
)
CLOSED = keys(
    "done, complete, completed, finished, closed, shipped, delivered, cancelled, canceled"
)
OPEN = keys(
    "open, new, planned, scheduled, released, pending, not started, started, in progress, running"
)

_KIND_OF_SHEET = by_key(SHEETS)
_FIELDS = {kind: by_key(columns.items()) for kind, columns in COLUMNS.items()}
_FAMILIES = [key(word) for word in split(FAMILY)]
_CODES, _JOBS = keys(vocab.CODES), keys(JOB)
_LIST_MARK = re.compile(r"[,|;]")
_JOINING_MARK = re.compile(r"[/+&\n]| or | and ")
_ANY = keys("all, any, either, both, all lines, any line, all machines, any machine")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def kind_of_sheet(title: str) -> str | None:
    """Return the kind of table that a sheet's title names."""
    return _KIND_OF_SHEET.get(key(title))


def field_of(kind: str, header: str) -> tuple[str, str] | None:
    """Return the field that a header names in a kind of table, and the text of its unit."""
    for name, unit in _readings(header):
        if field := _FIELDS[kind].get(name):
            return field, unit
    return None


def family_rank(header: str) -> int | None:
    """Rank a header of families in a table of jobs, the best first."""
    names = (name for name, unit in _readings(header) if name in _FAMILIES and not unit)
    return next(map(_FAMILIES.index, names), None)


def rank_in_table(header: str) -> int | None:
    """Rank the word for a family in a table's header, such as ``to_sku``."""
    names = (key(header), key(header).removeprefix("to"))
    return next((_FAMILIES.index(name) for name in names if name in _FAMILIES), None)


def names_jobs(header: str) -> bool:
    """Tell whether a header such as ``to_job`` says that its cells are jobs, not families."""
    return any(name.removeprefix("to") in _JOBS for name, _ in _readings(header))


def _readings(header: str) -> Iterator[tuple[str, str]]:
    """Yield a header's key and its unit, as ever more of a trailing unit or code is taken off."""
    text, bracket = parts(header[:LONGEST_HEADER])
    words, unit = tokens(_CAMEL_HUMP.sub(" ", text)), [bracket]
    while words:
        name = key("".join(words))
        # "Minutes" is both the name of a column and its unit.
        yield name, " ".join([*filter(is_unit_word, words[:1]), *unit]).strip()
        last = words.pop()
        if is_unit_word(last):
            unit.insert(0, last)
        elif last not in _CODES and last != "in":
            return


def listed_names(cell: str, known: Collection[str] = ()) -> list[str]:
    """Split a list such as ``L1, L3`` or ``L1|L3``. ``known`` has the spellings of some names.

    ``L1/L3``, ``L1 & L3`` or ``L1 L3`` might be one name. It is a list if its parts are known.
    """
    names = []
    for name in filter(None, map(str.strip, _LIST_MARK.split(cell))):
        ways = [parts for parts in (joined_parts(name), name.split()) if len(parts) > 1]
        sure = (
            parts for parts in ways if " or " in name or all(spelling(p) in known for p in parts)
        )
        names += next(sure, [name])
    return names


def joined_parts(name: str) -> list[str]:
    """Split a name at the marks that may join two names, as in ``L1/L3``."""
    return [part.strip() for part in _JOINING_MARK.split(name) if part.strip()]


def means_any(cell: str) -> bool:
    """Tell whether a cell allows every machine in so many words."""
    return key(cell) in _ANY
