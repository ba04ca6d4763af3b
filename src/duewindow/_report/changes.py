"""What replanning has changed, in words."""

import math
from collections.abc import Iterable

import numpy as np

from duewindow._model.jobs import job_labels
from duewindow._model.machines import machine_labels, uses_machines
from duewindow._model.punctuality import LATE, timing
from duewindow._model.result import PROVEN, Result
from duewindow._report.text import figure, name_list, shorten
from duewindow._report.times import Units, when
from duewindow._types import Indices, Mask


def change_labels(result: Result, jobs: Indices) -> list[str]:
    """Say what is different about each of some jobs. That is empty where nothing is."""
    changes = result.changes
    assert changes is not None
    remarks: dict[str, list[str]] = {}

    def add(names: Iterable[str], remark: str) -> None:
        for name in names:
            remarks.setdefault(name, []).append(remark)

    add(changes.new, "new")
    add(changes.quoted, "quoted")
    add(changes.frozen, "frozen")
    for name, machine in changes.other_machine.items():
        add([name], f"was on {machine}")
    for name, day in changes.other_day.items():
        add([name], f"was to end {day}")
    add(changes.newly_late, "newly late")
    return ["; ".join(remarks.get(name, ())) for name in job_labels(result.problem.jobs, jobs)]


def has_changed(result: Result) -> Mask:
    """Mark the jobs that are new, have moved or have become late."""
    changes, n = result.changes, result.sequence.size
    if changes is None:
        return np.zeros(n, bool)
    names = {*changes.new, *changes.other_machine, *changes.other_day, *changes.newly_late}
    return np.array([name in names for name in job_labels(result.problem.jobs, range(n))])


def change_rows(result: Result, units: Units, most: int) -> list[tuple[str, str]]:
    """Answer the quotes, and sum up the changes. Each row names up to ``most`` jobs."""
    if (changes := result.changes) is None:
        return []
    rows = [("Quote", _quote(result, name, units)) for name in changes.quoted]
    cost = f"was {figure(changes.earlier_cost)}, and is now {figure(result.objective)}"
    if math.isclose(changes.earlier_cost, result.objective, rel_tol=PROVEN):
        cost = f"stays {figure(result.objective)}"
    if (kept := changes.kept_cost) is not None and kept > result.objective * (1 + PROVEN):
        cost += f"; in the earlier order it would be {figure(kept)}"
    rows.append(("Cost", cost))
    groups = {
        "New": changes.new,
        "Gone": changes.gone,
        "Other machine": changes.other_machine,
        "Other day": changes.other_day,
        "Newly late": changes.newly_late,
        "Frozen": changes.frozen,
    }
    rows += [(title, f"{len(g):,}: {name_list(list(g), most)}") for title, g in groups.items() if g]
    if not changes.gone and not has_changed(result).any():
        moved = "on another machine or day" if units.calendar else "on another machine"
        rows.append(("Changes", f"no order is new, gone, {moved}, or newly late"))
    return rows


def _quote(result: Result, name: str, units: Units) -> str:
    problem = result.problem
    j = job_labels(problem.jobs, range(len(problem.jobs))).index(name)
    answer = f"{shorten(name)} can be done by {when(result.completion[j], problem.calendar)}"
    if uses_machines(problem.machines):
        (machine,) = machine_labels(problem.machines, result.machine[np.array([j])])
        answer += f" on {shorten(machine)}"
    if timing(result)[j] == LATE:
        answer += f", which is late by {units.wait_in_full(result.tardiness[j])}"
    return answer
