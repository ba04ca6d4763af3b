"""Turn a table of changeovers into the setups of each machine."""

from collections.abc import Sequence
from typing import TypeAlias

from duewindow._files.log import Log, quoted
from duewindow._files.pipeline.plant.cells import Names, Read
from duewindow._model.setups import Setups
from duewindow._model.values import spelling

# A time and a cost by (from, to). An empty `from` is any other family.
Changes: TypeAlias = dict[tuple[str, str], tuple[float, float]]


def check_families(read: Read, in_use: Sequence[str], log: Log) -> None:
    """Refuse a family in use that the table never mentions, and note the reverse."""
    listed = Names([*read.text("from"), *read.text("to")])
    if unknown := listed.unknown(in_use):
        raise read.table.mismatch(
            f"there is no setup for {quoted(unknown)}; the table has {quoted(listed.all())}"
        )
    if unused := Names(in_use).unknown(listed.all()):
        log.note(f"{read.table.name}: no open job needs the setups of {quoted(unused)}")


def setups_by_machine(read: Read, families: Names, machines: Names) -> dict[str | None, Setups]:
    """Return the setups of each machine that has rows of its own, and under ``None`` the rest's."""
    read.require("time")
    if "to" not in read.texts:
        return {None: Setups(read.numbers["time"][0])}
    read.require("to")
    changes = _changes(read, families, machines)
    shared = changes.pop(None, {})
    setups: dict[str | None, Setups] = {None: _as_setups(shared)}
    for machine, own in changes.items():
        inherited = {(old, new): v for (old, new), v in shared.items() if ("", new) not in own}
        setups[machine] = _as_setups(inherited | own)
    return setups


def _changes(read: Read, families: Names, machines: Names) -> dict[str | None, Changes]:
    """Gather the rows about families in use, by machine."""
    changes: dict[str | None, Changes] = {}
    seen: dict[tuple[str, ...], tuple[float, float]] = {}
    is_conflict = []
    names = zip(*map(read.text, ("machine", "from", "to")), strict=True)
    amounts = zip(read.numbers["time"].tolist(), read.number("setup_cost", 0).tolist(), strict=True)
    for (machine, old, new), amount in zip(names, amounts, strict=True):
        change = tuple(map(spelling, (machine, old, new)))
        is_conflict.append(seen.setdefault(change, amount) != amount)
        first, second = families.find(old) if old else "", families.find(new)
        if first is not None and second is not None:
            changes.setdefault(machines.find(machine), {})[first, second] = amount
    read.refuse("time", is_conflict, "an earlier row gives this change another time or cost")
    return changes


def _as_setups(changes: Changes) -> Setups:
    keyed = {(old, new) if old else new: amount for (old, new), amount in changes.items()}
    costs = {key: cost for key, (_, cost) in keyed.items()}
    times = {key: time for key, (time, _) in keyed.items()}
    return Setups(times, cost=costs if any(costs.values()) else 0)
