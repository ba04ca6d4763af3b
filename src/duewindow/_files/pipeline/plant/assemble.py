"""Join a plant's tables to its jobs."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from duewindow._errors import InputError, JobError
from duewindow._files.log import quoted
from duewindow._files.pipeline.empty_cells import MISSING
from duewindow._files.pipeline.names import read_texts
from duewindow._files.pipeline.plant.cells import Context, Names, Read, read_cells
from duewindow._files.pipeline.plant.machines import (
    allowed_machines,
    check_machine_names,
    check_machines,
    described_machines,
    machine_names,
    stops_by_machine,
    with_one_machine_a_row,
)
from duewindow._files.pipeline.plant.rates import rates_by_machine
from duewindow._files.pipeline.plant.setups import check_families, setups_by_machine
from duewindow._files.pipeline.plant.shifts import Shifts, read_shifts
from duewindow._files.sheets.plant_columns import COMPRESSION_FIELDS
from duewindow._files.sheets.plant_tables import TableError, Tables
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.plant import names_jobs
from duewindow._model.machines import Machine
from duewindow._model.setups import Setups
from duewindow._model.values import columns
from duewindow._types import Floats

DECIMALS, ROUNDING = 6, 1e-15  # A time within this share of one with so few decimals is that one.
NO_FAMILY = "the jobs have no column 'family'; point to it with --column 'HEADER=family'"


class Plant(NamedTuple):
    """What the tables add to a problem."""

    machines: tuple[Machine, ...] | int
    family: tuple[str, ...] | None
    setups: Setups | None
    shifts: Shifts


def read_plant(
    sheet: Sheet,
    numbers: dict[str, Floats],
    tables: Tables,
    left_out: Collection[str],
    context: Context,
) -> Plant:
    """Read the tables. With rates, the jobs' times in ``numbers`` are worked out too."""
    read = {}
    if "machines" in tables:
        read["machines"] = read_cells(tables["machines"], context)
        check_machines(read["machines"], context)
    names = machine_names(sheet, read.get("machines"), tables, context)
    for kind in [kind for kind in tables if kind != "machines"]:
        read[kind] = read_cells(with_one_machine_a_row(tables[kind], names), context)
    check_machine_names(read, names, context)
    family = _setup_families(sheet, read.get("setups"), context)
    first_families = read["machines"].text("family") if "machines" in read else ()
    families = Names([*(family or ()), *first_families])

    machines = [Machine(name) for name in names.all()]
    if "machines" in read:
        machines = described_machines(read["machines"], families)
    if "rates" in read:
        times = _rated_times(sheet, numbers, read["rates"], names, left_out, context)
        if any(machine.speed != 1 for machine in machines):
            context.log.note("the machines' speeds are not used: the rates give each one's times")
    elif "machine" in sheet.cells:
        if (is_missing := np.isnan(numbers["time"])).any():
            raise JobError("time", int(is_missing.argmax()), MISSING)
        columns({"time": numbers["time"]}, None)  # This refuses a time that is not valid.
        times = np.array([numbers["time"] / machine.speed for machine in machines])
    is_restricted = "rates" in read or "machine" in sheet.cells
    if is_restricted:
        times = np.where(allowed_machines(sheet, names, context), times, math.inf)
        # `_restated` in stages.py words this as a job that has no machine with a rate.
        if (is_stranded := np.isinf(times).all(axis=0)).any():
            raise JobError("machine", int(is_stranded.argmax()), MISSING)
        machines = [m.replace(time=time) for m, time in zip(machines, times, strict=True)]
    if "rates" in read and not numbers.keys() & COMPRESSION_FIELDS:
        numbers["time"] = times.min(axis=0)
    if "stops" in read:
        stops = stops_by_machine(read["stops"], names)
        machines = [machine.replace(stops=stops[machine.name]) for machine in machines]

    setups: Mapping[str | None, Setups] = {}
    if "setups" in read:
        setups = setups_by_machine(read["setups"], families, names)
        if family is not None and "to" in read["setups"].texts:
            check_families(read["setups"], families.all(), context.log)
        if len(setups) > 1:
            machines = [machine.replace(setups=setups.get(machine.name)) for machine in machines]
    shifts = read_shifts(read.get("machines"), context)
    # If nothing tells the machines apart, a count will do, and more solvers take that.
    is_described = is_restricted or shifts or read.keys() - {"setups"} or len(setups) > 1
    return Plant(
        tuple(machines) if is_described else len(machines),
        None if family is None else tuple(families.find(name) or name for name in family),
        setups.get(None),
        shifts,
    )


def _labels(sheet: Sheet, field: str) -> Sequence[str]:
    """Return the jobs' names or families, of which none may be missing."""
    texts = [text.strip() for text in read_texts(sheet, field)]
    if "" in texts:
        raise JobError(field, texts.index(""), MISSING)
    return texts


def _setup_families(sheet: Sheet, setups: Read | None, context: Context) -> Sequence[str] | None:
    """Return what each job goes by in the setups: its family, or else its name."""
    to = setups.table.sheet.columns.get("to") if setups else None
    is_by_job = to is not None and names_jobs(to.header)
    if "family" in sheet.cells and not is_by_job:
        return _labels(sheet, "family")
    if setups is None:
        return None
    if to is None:
        context.log.note(f"every job needs a setup after any other, since {NO_FAMILY}")
        return None
    names = Names(read_texts(sheet, "name") if "name" in sheet.cells else ())
    if not any(map(names.find, set(setups.text("to")))):
        cause = "it names none of the jobs" + ("" if is_by_job else f", and {NO_FAMILY}")
        raise TableError("setups", f"{setups.table.name}: {cause}")
    return _labels(sheet, "name")


def _rated_times(
    sheet: Sheet,
    numbers: dict[str, Floats],
    rates: Read,
    machines: Names,
    left_out: Collection[str],
    context: Context,
) -> Floats:
    """Return the times by machine and job, and take their parts out of ``numbers``."""
    field = "name" if "job" in rates.texts else "family"
    needed = [field, *(["quantity"] if context.options.rates_by_piece else [])]
    if lacking := [field for field in needed if field not in sheet.cells]:
        with rates.table.reading():
            raise InputError(
                f"the jobs need a column {quoted(lacking[:1])} for these rates; point to it with "
                f"--column 'HEADER={lacking[0]}'"
            )
    times = rates_by_machine(rates, machines, _labels(sheet, field), left_out, context.log)
    parts = {
        "quantity": numbers.pop("quantity", np.ones(sheet.rows.size)),
        "setup": np.nan_to_num(numbers.pop("setup", np.zeros(sheet.rows.size))),
    }
    if (is_missing := np.isnan(parts["quantity"])).any():
        raise JobError("quantity", int(is_missing.argmax()), MISSING)
    columns(parts, None)  # This refuses a number that is not valid.
    np.multiply(times, parts["quantity"], out=times, where=times < math.inf)
    context.log.note(f"each job's time on each machine comes from {rates.table.name}")
    # In floats, 49 pieces at 49 an hour take 0.9999999999999999 hours.
    rounded = times.round(DECIMALS)
    return np.where(np.isclose(times, rounded, ROUNDING, 0), rounded, times) + parts["setup"]
