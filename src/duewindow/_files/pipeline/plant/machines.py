"""Work out which machines a plant has, when they work, and which jobs each may run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from duewindow._errors import InputError
from duewindow._files.log import Log, quoted
from duewindow._files.pipeline.names import read_texts
from duewindow._files.pipeline.plant.cells import Context, Names, Read
from duewindow._files.sheets.plant_tables import Table, TableError, Tables
from duewindow._files.sheets.sheet import Cells, Sheet
from duewindow._files.words.cells import is_dash
from duewindow._files.words.plant import joined_parts, listed_names, means_any
from duewindow._model.hours import parse_hours
from duewindow._model.machines import Machine, checked_machines
from duewindow._model.values import spelling
from duewindow._types import Mask


def has_lists(sheet: Sheet) -> bool:
    """Tell whether some job names several machines, or allows any."""
    cells = _machine_cells(sheet)
    names = _names_among(cells)
    return any(names.listed_in(cell) not in ([cell], []) for cell in cells)


def note_joined_names(sheet: Sheet, log: Log) -> None:
    """Point out a name such as "L1/L2" that is taken for one machine, though L1 is another."""
    names = _names_among(_machine_cells(sheet))
    joined = [(name, parts) for name in names.all() if len(parts := joined_parts(name)) > 1]
    if doubtful := [name for name, parts in joined if any(map(names.find, parts))]:
        log.note(f"each of these is taken for one machine; a list needs commas: {quoted(doubtful)}")


def _machine_cells(sheet: Sheet) -> list[str]:
    """Return the distinct cells of a table's machine column that are not empty."""
    texts = dict.fromkeys(read_texts(sheet, "machine")) if "machine" in sheet.cells else ()
    return [text.strip() for text in texts if text.strip() and not is_dash(text)]


def _names_among(cells: Sequence[str]) -> Names:
    """Return the machines that some cells name, alone or in lists."""
    cells = [cell for cell in cells if not means_any(cell)]
    known = {spelling(name) for cell in cells for name in listed_names(cell)}
    return Names(name for cell in cells for name in listed_names(cell, known))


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


def machine_names(sheet: Sheet, machines: Read | None, tables: Tables, context: Context) -> Names:
    """Return the machines of their own table, or else of the jobs and rates, or else a count's."""
    if machines is not None:
        return Names(machines.text("machine"))
    if (count := context.options.machines) is None:
        of_rates = _machine_cells(tables["rates"].sheet) if "rates" in tables else []
        names = _names_among([*_machine_cells(sheet), *of_rates])
        return names if names.all() else Names(numbered_machines(1))
    if isinstance(checked := checked_machines(count, sheet.rows.size), int):
        return Names(numbered_machines(checked))
    raise InputError("beside a plant's tables, machines must be a count or a table")


def with_one_machine_a_row(table: Table, names: Names) -> Table:
    """Repeat each row that lists several machines, once for each."""
    if "machine" not in (sheet := table.sheet).cells:
        return table
    with table.reading():
        texts = read_texts(sheet, "machine")
    lists = {cell: names.listed_in(cell.strip()) or [cell] for cell in set(texts)}
    rows = [row for row, cell in enumerate(texts) for _ in lists[cell]]
    cells: dict[str, Cells] = {
        f: [column[row] for row in rows] for f, column in sheet.cells.items()
    }
    cells["machine"] = [name for cell in texts for name in lists[cell]]
    return table._replace(sheet=replace(sheet, cells=cells, rows=sheet.rows[rows]))


def check_machine_names(tables: Mapping[str, Read], names: Names, context: Context) -> None:
    for read in tables.values():
        if unknown := names.unknown(read.text("machine")):
            cause = f"there is no machine {quoted(unknown)}; the machines are {quoted(names.all())}"
            if context.options.machines is not None:  # The user asked for others than these.
                raise TableError(read.table.kind, f"{read.table.name}: {cause}")
            hint = "" if "machines" in tables else ", unless a table of machines names others"
            raise read.table.mismatch(cause + hint)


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
        for name in names.listed_in(cell) or names.all():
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
