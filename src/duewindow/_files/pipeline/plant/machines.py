"""Work out which machines a plant has, when they work, and which jobs each may run."""

from collections.abc import Mapping, Sequence

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import quoted
from duewindow._files.pipeline.names import read_texts
from duewindow._files.pipeline.plant.cells import Context, Names, Read
from duewindow._files.sheets.plant_tables import TableError
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import is_dash
from duewindow._files.words.plant import listed_names
from duewindow._model.hours import parse_hours
from duewindow._model.machines import Machine, checked_machines
from duewindow._model.values import spelling
from duewindow._types import Mask


def has_lists(sheet: Sheet) -> bool:
    """Tell whether some job names several machines."""
    cells = set(read_texts(sheet, "machine")) if "machine" in sheet.cells else ()
    return any(len(listed_names(cell)) > 1 for cell in cells)


def numbered_machines(count: int) -> list[str]:
    """Name identical machines, as reports do."""
    return [f"M{number}" for number in range(1, count + 1)]


def recounted(machines: tuple[Machine, ...], count: int) -> tuple[Machine, ...]:
    """Return another number of machines, as a sweep asks, if those that were read are alike."""
    checked = checked_machines(count, 0)
    assert isinstance(checked, int)  # A column was refused as the tables were read.
    if checked == len(machines):
        return machines
    first = machines[0]
    if any(machine.replace(name=first.name) != first for machine in machines):
        raise InputError("the plant's tables tell its machines apart, so their number cannot vary")
    return tuple(first.replace(name=name) for name in numbered_machines(checked))


def machine_names(sheet: Sheet, tables: Mapping[str, Read], context: Context) -> Names:
    """Return the machines of their own table, or else of the jobs and rates, or else a count's."""
    count = context.options.machines
    if "machines" in tables:
        names = Names(tables["machines"].text("machine"))
    elif count is None:
        cells = read_texts(sheet, "machine") if "machine" in sheet.cells else ()
        named = [
            n for cell in dict.fromkeys(cells) if not is_dash(cell) for n in listed_names(cell)
        ]
        names = Names([*named, *(tables["rates"].text("machine") if "rates" in tables else ())])
        names = names if names.all() else Names(numbered_machines(1))
    elif isinstance(checked := checked_machines(count, sheet.rows.size), int):
        names = Names(numbered_machines(checked))
    else:
        raise InputError("beside a plant's tables, machines must be a count or a table")
    for read in tables.values():
        if unknown := names.unknown(read.text("machine")):
            cause = f"there is no machine {quoted(unknown)}; the machines are {quoted(names.all())}"
            if count is not None:  # The user asked for other machines than this table is about.
                raise TableError(read.table.kind, f"{read.table.name}: {cause}")
            hint = "" if "machines" in tables else ", unless a table of machines names others"
            raise read.table.mismatch(cause + hint)
    return names


def described_machines(read: Read, families: Names) -> list[Machine]:
    """Return the machines of their table, with their speeds, ready times and first families."""
    speeds, ready = read.number("speed", 1.0), read.number("release", 0.0).clip(0)
    machines = []
    for index, (name, family) in enumerate(
        zip(*map(read.text, ("machine", "family")), strict=True)
    ):
        with read.table.reading():
            first = families.find(family)
            machines.append(Machine(name, speed=speeds[index], ready=ready[index], family=first))
    return machines


def check_machines(read: Read, context: Context) -> None:
    """Refuse a table of machines that has none, or one twice, or hours that cannot be used."""
    read.require("machine")
    spellings = list(map(spelling, read.text("machine")))
    first = {name: index for index, name in reversed(list(enumerate(spellings)))}
    is_repeat = [first[name] != index for index, name in enumerate(spellings)]
    read.refuse("machine", is_repeat, "this machine is listed twice")
    with read.table.reading():
        if not read.size:
            raise InputError("it lists no machine")
        for index, hours in enumerate(read.text("hours")):
            try:
                parse_hours(hours or None)
            except InputError as error:
                raise InputError(f"{read.table.sheet.place('hours', index)}: {error}") from None
        if "hours" in read.texts and context.calendar is None:
            raise InputError("the machines have hours of their own, so the plan needs --start")


def allowed_machines(sheet: Sheet, names: Names, context: Context) -> Mask:
    """Mark, by machine and job, where the jobs' own column lets them run. Empty is anywhere."""
    place = {name: k for k, name in enumerate(names.all())}
    if "machine" not in sheet.cells:
        return np.broadcast_to(True, (len(place), sheet.rows.size))
    allowed = np.zeros((len(place), sheet.rows.size), bool)
    rows_of: dict[str, list[int]] = {}
    for index, cell in enumerate(read_texts(sheet, "machine")):
        rows_of.setdefault("" if is_dash(cell) else cell.strip(), []).append(index)
    unknown: dict[str, int] = {}
    for cell, rows in rows_of.items():
        for name in [cell] if names.find(cell) else listed_names(cell) or names.all():
            if (found := names.find(name)) is None:
                unknown.setdefault(name, rows[0])
            else:
                allowed[place[found], rows] = True
    if unknown:
        raise InputError(
            f"{sheet.place('machine', min(unknown.values()))}: there is no machine "
            f"{quoted(unknown)}; the machines are {quoted(names.all())}"
        )
    if "" in rows_of:
        context.log.note(f"no machine is named, so any will do, in {sheet.places(rows_of[''])}")
    return allowed


def stops_by_machine(read: Read, names: Names) -> Mapping[str, Sequence[tuple[float, float]]]:
    """Return each machine's stops. A stop with no machine stops all, and one that is over none."""
    read.require("release", "deadline")
    begins, ends = read.numbers["release"], read.numbers["deadline"]
    read.refuse("deadline", ends < begins, "the stop ends before it begins")
    stops: dict[str, list[tuple[float, float]]] = {name: [] for name in names.all()}
    for cell, begin, end in zip(read.text("machine"), begins.clip(0), ends, strict=True):
        named = names.find(cell)
        for name in [named] if named else stops:
            stops[name] += [(begin, end)] if end > begin else []
    return stops
