"""How a plan differs from the earlier one that it replaces."""

from dataclasses import dataclass

from duewindow._model.values import Record


@dataclass(frozen=True, eq=False, kw_only=True)
class Changes(Record):
    """What :func:`replan` has changed. Jobs are given by their names, in the problem's order.

    Attributes
    ----------
    earlier_cost
        The objective of the earlier plan, with the jobs that it had then.
    kept_cost
        What the earlier order would cost now, with the new jobs inserted. It is ``None`` if that
        order misses a deadline, and under a goal or a window that is chosen.
    new, gone
        The jobs that only this plan has, and those that only the earlier one had.
    other_machine
        The jobs that run on another machine, each with the name of its earlier one.
    other_day
        The jobs that end on another day, each with its earlier day, such as ``"2027-01-04"``.
        Without a calendar it is empty.
    newly_late
        The jobs that are late, and were not in the earlier plan. New jobs are not among them.
    frozen
        The jobs that were held in their places, as their machines' queues.
    own_releases
        The release times that frozen jobs had, before their earlier starts replaced those.
    quoted
        The jobs whose soonest end was asked for, in the order of asking.
    """

    earlier_cost: float
    kept_cost: float | None
    new: tuple[str, ...]
    gone: tuple[str, ...]
    other_machine: dict[str, str]
    other_day: dict[str, str]
    newly_late: tuple[str, ...]
    frozen: tuple[str, ...]
    own_releases: dict[str, float]
    quoted: tuple[str, ...]
