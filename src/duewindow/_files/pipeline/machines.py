"""Read each job's machine, and spot a job shop."""

from collections.abc import Iterable, Sequence
from typing import Any

from duewindow._errors import InputError
from duewindow._files.log import Ignored, Log, quoted
from duewindow._files.options import Options
from duewindow._files.pipeline.names import as_text, read_texts, twins
from duewindow._files.sheets.advice import ignore
from duewindow._files.sheets.headers import EXTRA
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import is_dash
from duewindow._files.words.orders import is_machine, is_operation, is_order
from duewindow._model.values import spelling


def take_machines(sheet: Sheet, options: Options, log: Log) -> tuple[str, ...] | int:
    """Return each job's machine, or 1. Names that differ only in case or spaces are one."""
    if "machine" not in sheet.cells:
        return 1
    texts, first = read_texts(sheet, "machine"), dict[str, str]()
    names = {t: first.setdefault(spelling(t), t) for t in dict.fromkeys(texts)}
    if (gap := next((text for text in names if not text.strip() or is_dash(text)), None)) is None:
        return tuple(map(names.__getitem__, texts))
    place = sheet.place("machine", texts.index(gap))
    if options.dating == "given":  # The user insists on the file's machines, with --window given.
        raise InputError(f"{place}: the machine is missing; every job needs one")
    column = Ignored("machines", sheet.remove("machine").header, f"to use it, fill in {place}")
    log.relabel("machine", ignore(column, log))
    return 1


def note_operations(sheet: Sheet, names: Sequence[str], machines: Any, log: Log) -> None:
    """Look for a job shop by the machines in use, or else by a column that tells steps apart."""
    headers = {f: c.header for f, c in sheet.columns.items() if f.startswith(("name", EXTRA))}
    headers = {field: header for field, header in headers.items() if field in sheet.cells}
    orders = [names]
    orders += [
        list(map(as_text, sheet.cells[field]))
        for field, header in headers.items()
        if field != "name" and is_order(header)
    ]
    if note_job_shop(orders, machines, log):
        return
    for field, header in headers.items():
        is_step = is_operation(header) or is_machine(header, is_worded=False)
        if is_step and note_job_shop(orders, sheet.cells[field], log, f"that differ in {header!r}"):
            return


def note_job_shop(
    orders: Iterable[Sequence[str]], machines: Any, log: Log, how: str = "on several machines"
) -> bool:
    """Say so if, by any of some columns, one order has rows on several machines."""
    if isinstance(machines, int):  # The jobs name no machines.
        return False
    for names in orders:
        seen: dict[str, Any] = {}
        for index in twins(names):
            if seen.setdefault(names[index], machines[index]) != machines[index]:
                why = (
                    f"{quoted([names[index]])} has rows {how}, as in a job shop, but "
                    "each row is planned as a job of its own, so they may overlap or swap"
                )
                log.ignore(Ignored("sequence of operations", "", why), why)
                return True
    return False
