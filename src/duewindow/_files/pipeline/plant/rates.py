"""Work out each job's time on each machine from a table of rates."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from duewindow._files.log import Log, quoted
from duewindow._files.pipeline.plant.cells import Names, Read
from duewindow._files.sheets.headers import Column
from duewindow._files.sheets.plant_tables import Table
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import MARKS, read_cell
from duewindow._files.words.units import Unit
from duewindow._model.values import spelling
from duewindow._types import Floats


def stand_in_time(sheet: Sheet, rates: Table) -> None:
    """Give jobs that have no time a column of it, in the rates' unit, until the rates are read.

    It copies the quantities, if there are any, so that a row of totals is found as usual.
    """
    readings = (read_cell(cell, MARKS) for cell in rates.sheet.cells["time"])
    in_cells = (reading.unit.time for reading in readings if reading)
    unit = rates.sheet.columns["time"].unit.time or next(filter(None, in_cells), None)
    sheet.columns["time"] = Column(0, "time", Unit(unit))
    if "quantity" in sheet.cells:
        sheet.columns["time"] = sheet.columns["quantity"]._replace(header="time", unit=Unit(unit))
    sheet.cells["time"] = sheet.cells.get("quantity", np.zeros(sheet.rows.size)).copy()


def rates_by_machine(
    read: Read, machines: Names, keys: Sequence[str], left_out: Collection[str], log: Log
) -> Floats:
    """Return the rates by machine and job, with ``inf`` where there is none.

    ``keys`` has each job's name or family, whichever the table goes by. ``left_out`` names the
    jobs that are done.
    """
    field = "job" if "job" in read.texts else "family"
    read.require(field, "machine")
    used, listed = Names(keys), Names(read.text(field))
    if lacking := listed.unknown(keys):
        raise read.table.mismatch(f"there is no rate for the {field} {quoted(lacking)}")
    if field == "job" and (unknown := Names([*keys, *left_out]).unknown(listed.all())):
        raise read.table.mismatch(f"there is no job {quoted(unknown)}")
    if field == "family" and (unused := used.unknown(listed.all())):
        log.note(f"{read.table.name}: no open job has the family {quoted(unused)}")

    machine_place = {spelling(name): k for k, name in enumerate(machines.all())}
    key_place = {spelling(name): k for k, name in enumerate(used.all())}
    rates = np.full((len(machine_place), len(key_place)), math.inf)
    seen: dict[tuple[str, str], float] = {}
    is_conflict = []
    names = (map(spelling, read.text(column)) for column in ("machine", field))
    for machine, key, rate in zip(*names, read.number("time", math.inf), strict=True):
        is_conflict.append(seen.setdefault((machine, key), rate) != rate)
        if key in key_place:
            rates[machine_place[machine], key_place[key]] = rate
    read.refuse("time", is_conflict, f"an earlier row gives this {field} another rate there")
    return rates[:, [key_place[spelling(key)] for key in keys]]
