"""The machines of a problem: a count of identical ones, each job's own, or a list of `Machine`."""

import math
import reprlib
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from duewindow._errors import InputError, JobError
from duewindow._model.calendar import Calendar
from duewindow._model.fields import field_values
from duewindow._model.foreign import advice, as_float, is_number
from duewindow._model.setups import Family, Setups, family_of
from duewindow._model.values import LATEST, Record, as_names, columns, is_column, number
from duewindow._types import Floats, Indices

MOST_MACHINES = 1_000_000
SPEEDS = 1e-20, 1e20  # Within these, no time or cost on a machine overflows.


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Machine(Record):
    """One machine of a plant.

    Parameters
    ----------
    name
        Its label in reports. No two machines may share one.
    speed
        A job takes its own time divided by this.
    time
        Each job's time on this machine, in place of that, with ``inf`` where it may not run. A
        job's shortest time shrinks or grows with it, and full compression costs the same.
    ready
        The time from which it works.
    stops
        Pairs of times between which it does not. Jobs and setups pause over a stop, and a job
        whose work is done as a stop begins ends then.
    shifts
        A :class:`Calendar` with its working hours and holidays. The problem's own calendar must
        then run round the clock, and the problem adds the time off to the machine's stops.
    family
        The family that it is set up for at first.
    setups
        Its own setups, in place of the problem's.
    queue
        The indices of jobs that it runs first, in this order. Each starts as soon as it can.
    queue_resource
        The resource that each of those jobs is given, in the same order. By default it is none.
    """

    name: str
    speed: float = 1.0
    time: Floats | None = None
    ready: float = 0.0
    stops: tuple[tuple[float, float], ...] = ()
    shifts: Calendar | None = None
    family: Family | None = None
    setups: Setups | None = None
    queue: tuple[int, ...] = ()
    queue_resource: tuple[float, ...] = ()  # empty if it is 0 for all

    def __init__(
        self,
        name: object,
        *,
        speed: float = 1,
        time: ArrayLike | None = None,
        ready: float = 0,
        stops: Iterable[Iterable[float]] = (),
        shifts: Calendar | None = None,
        family: object = None,
        setups: Setups | None = None,
        queue: Iterable[int] = (),
        queue_resource: Iterable[float] = (),
    ) -> None:
        (label,) = as_names([name]) or ()
        if not label or is_column(name):
            raise InputError(f"a machine needs one name, not {reprlib.repr(name)}")
        try:
            queued = tuple(_job_index(j) for j in _items("queue", queue))
            checked = {
                "name": label,
                "speed": _checked_speed(speed),
                "time": None if time is None else _checked_times(time),
                "ready": _one_time("ready", ready),
                "stops": tuple(_checked_stop(stop) for stop in _items("stops", stops)),
                "shifts": _checked_shifts(shifts),
                "family": _starting_family(family),
                "setups": checked_setups(setups),
                "queue": queued,
                "queue_resource": _queue_resource(queue_resource, len(queued)),
            }
        except InputError as error:
            raise InputError(f"machine {label!r}: {error}") from None
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Machine.__init__(self, **state)  # This keeps its times read-only.

    def __repr__(self) -> str:
        plain = field_values(Machine(self.name))
        given = [
            f", {field}={'<column>' if field == 'time' else reprlib.repr(value)}"
            for field, value in field_values(self).items()
            if isinstance(value, np.ndarray) or value != plain[field]
        ]
        return f"Machine({self.name!r}{''.join(given)})"


Machines: TypeAlias = int | Indices | tuple[str, ...] | tuple[Machine, ...]


def _checked_speed(given: object) -> float:
    speed = number("speed", given)
    if not SPEEDS[0] <= speed <= SPEEDS[1]:
        raise InputError(f"speed is {speed:g}; it must be from {SPEEDS[0]:g} to {SPEEDS[1]:g}")
    return speed


def _checked_times(given: ArrayLike) -> Floats:
    if not is_column(given):
        raise InputError("time must be a column with each job's time; for one factor, use speed")
    (time,), _ = columns({"time": given}, None, infinite="time")
    if (longest := time.max(where=time < math.inf, initial=0.0)) > LATEST:
        raise InputError(f"the time {longest:g} is too large; use inf where a job may not run")
    return time


def _checked_shifts(given: object) -> Calendar | None:
    if given is None or isinstance(given, Calendar):
        return given
    raise InputError(f"shifts must be a Calendar or None, not {type(given).__name__}")


def _starting_family(given: object) -> Family | None:
    if is_column(given):
        raise InputError(f"family must be one name or number, not {reprlib.repr(given)}")
    family = family_of(given)
    return None if family == "" else family  # An empty cell of any kind means none.


def _one_time(field: str, given: Any) -> float:
    value = given[()] if isinstance(given, np.ndarray) else given
    if not is_number(value) or not abs(time := as_float(value)) <= LATEST:
        raise InputError(
            f"{field} must be one time within ±{LATEST:g}, not {reprlib.repr(given)}{advice(given)}"
        )
    return time + 0.0


def _items(field: str, given: Any) -> list[Any]:
    if not is_column(given) or isinstance(given, Mapping | Set):
        raise InputError(f"{field} must be a list, not {reprlib.repr(given)}")
    return list(given)


def _checked_stop(given: Any) -> tuple[float, float]:
    if not is_column(given) or len(edges := list(given)) != 2:
        raise InputError(f"each stop must be a pair (from, to), not {reprlib.repr(given)}")
    begin, end = (_one_time("the edge of a stop", edge) for edge in edges)
    if end < begin:
        raise InputError(f"the stop from {begin:g} to {end:g} ends before it begins")
    return begin, end


def _job_index(given: Any) -> int:
    if not isinstance(given, Integral) or isinstance(given, bool) or given < 0:
        raise InputError(f"queue must hold 0-based job indices, not {reprlib.repr(given)}")
    return int(given)


def _queue_resource(given: Any, queued: int) -> tuple[float, ...]:
    amounts = tuple(number("queue_resource", item) for item in _items("queue_resource", given))
    if amounts and len(amounts) != queued:
        raise InputError(
            f"queue_resource has {len(amounts):,} entries, but the queue has {queued:,} jobs"
        )
    return amounts if any(amounts) else ()


def queue_resources(machine: Machine) -> tuple[float, ...]:
    """Return the resource of each job in a machine's queue."""
    return machine.queue_resource or (0.0,) * len(machine.queue)


def checked_setups(given: object) -> Setups | None:
    if given is None or isinstance(given, Setups):
        return given
    raise InputError(f"setups must be Setups(…) or None, not {type(given).__name__}")


def _checked_list(given: list[Any]) -> tuple[Machine, ...]:
    names = set()
    for machine in given:
        if not isinstance(machine, Machine):
            raise InputError(f"machines must all be Machines, or none; one is {machine!r}")
        if machine.name in names:
            raise InputError(f"two machines have the name {machine.name!r}")
        names.add(machine.name)
    return tuple(given)


def checked_machines(given: Any, n: int) -> Machines:
    """Check a count, a list of machines, or a column of whole numbers or of names."""
    if isinstance(given, Machine):
        return (given,)
    if not is_column(given) or isinstance(given, Mapping | Set):
        is_whole = is_number(given) and not isinstance(given, bool) and given % 1 == 0
        if not is_whole or not 1 <= given <= MOST_MACHINES:
            raise InputError(
                f"machines must be a whole number from 1 to {MOST_MACHINES:,}, a list of Machines, "
                f"or a column with each job's machine, not {reprlib.repr(given)}"
            )
        return int(given)
    if getattr(getattr(given, "dtype", None), "kind", "") not in ("i", "u"):
        given = list(given)
        if Machine in set(map(type, given)):
            return _checked_list(given)
    return checked_labels("machines", given, n, "machine")


def checked_labels(field: str, given: Any, n: int, noun: str) -> Indices | tuple[str, ...]:
    """Check a list or an array that gives each job a whole number from 0, or else a name."""
    if len(given) != n or np.ndim(given[:1]) != 1:
        raise InputError(f"{field} has {len(given):,} entries, but there are {n:,} jobs")
    if not isinstance(given, list) or all(isinstance(item, Integral) for item in given):
        numbers = np.array(given)
        if numbers.min() >= 0 and numbers.max() < 2**53:
            numbers = numbers.astype(np.int64)
            numbers.flags.writeable = False
            return numbers
    names = as_names(given) or ()
    if "" in names:
        raise JobError(field, names.index(""), f"is missing; every job needs its {noun}")
    return names


def checked_families(given: Any, n: int) -> Indices | tuple[str, ...]:
    if not is_column(given) or isinstance(given, Mapping | Set):
        raise InputError(f"family must be a column with each job's, not {reprlib.repr(given)}")
    if getattr(getattr(given, "dtype", None), "kind", "") not in ("i", "u"):
        given = [_job_family(j, item) for j, item in enumerate(given)]
    return checked_labels("family", given, n, "family")


def _job_family(j: int, given: object) -> Family:
    if is_column(given):
        raise JobError("family", j, f"must be one name or number, not {reprlib.repr(given)}")
    return family_of(given)


def listed_machines(machines: Machines) -> tuple[Machine, ...] | None:
    """Return the machines, if they are described one by one."""
    is_list = isinstance(machines, tuple) and isinstance(machines[0], Machine)
    return machines if is_list else None  # type: ignore[return-value]


def own_machines(machines: Machines) -> Indices | None:
    """Return each job's given machine. Names are numbered from 0, as they first appear."""
    if not isinstance(machines, tuple):
        return None if isinstance(machines, int) else machines
    if listed_machines(machines):
        return None
    number = {name: k for k, name in enumerate(dict.fromkeys(machines))}
    return np.fromiter(map(number.__getitem__, machines), np.int64, len(machines))


def machine_count(machines: Machines) -> int:
    """Return the count of machines to choose from, where the jobs have none of their own."""
    if listed := listed_machines(machines):
        return len(listed)
    assert isinstance(machines, int)
    return machines


def machine_labels(machines: Machines, numbers: Indices) -> list[str]:
    """Name machines for people: as they were given, or M1, M2, … for identical ones."""
    if isinstance(machines, tuple):
        listed = listed_machines(machines)
        names = [m.name for m in listed] if listed else list(map(str, dict.fromkeys(machines)))
        return list(map(names.__getitem__, numbers.tolist()))
    return [f"M{k + 1}" if isinstance(machines, int) else str(k) for k in numbers.tolist()]


def all_shifts(machines: Machines) -> list[Calendar | None]:
    """Return the distinct shifts of the listed machines, if any machine has some."""
    distinct: list[Calendar | None] = []
    for machine in listed_machines(machines) or ():
        if machine.shifts not in distinct:
            distinct.append(machine.shifts)
    return distinct if any(distinct) else []


def uses_machines(machines: Machines) -> bool:
    """Tell whether reports and files say on which machine each job runs."""
    return not isinstance(machines, int) or machines > 1
