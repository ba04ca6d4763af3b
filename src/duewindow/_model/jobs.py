"""Jobs, with a linear or a convex response to their resource."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from duewindow import _lookup
from duewindow._errors import InputError
from duewindow._model.values import Names, Record, columns, job_error
from duewindow._types import Floats

EPSILON = 2.0**-52


class _JobList(Record):
    resource_cost: Floats
    name: Names

    def _set(self, values: Iterable[Floats], name: Names) -> None:
        for field, column in zip(self.__dataclass_fields__, (*values, name), strict=True):  # type: ignore[attr-defined]
            object.__setattr__(self, field, column)

    @classmethod
    def from_table(cls, table: Any, *, columns: Mapping[str, str] | None = None) -> Self:
        """Build jobs from a pandas or polars table, or a dict of columns.

        Headers are matched as in :func:`read_jobs`. ``columns`` maps a header to the
        field it holds, or to ``"ignore"``.
        """
        jobs = _lookup("jobs_from_table")(table, columns)
        if not isinstance(jobs, cls):
            raise InputError(f"these columns describe {type(jobs).__name__}; use its from_table")
        return jobs

    def __len__(self) -> int:
        return self.resource_cost.size

    def __repr__(self) -> str:
        shown = (
            f"{field}={reprlib.repr(value if field == 'name' else value[:7].tolist())}"
            for field, value in vars(self).items()
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding keeps the columns read-only; writable ones would compile anew.
        return type(self), self._values()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Jobs(_JobList):
    """Jobs that take ``time - rate * u`` when given ``u`` units of resource.

    Each argument is a column or a scalar for all jobs, and is copied. With ``time`` alone
    the times are fixed; otherwise all of the next three are needed.

    Parameters
    ----------
    time
        p̄, the time with no resource.
    rate
        a, the time saved by one unit of resource.
    max_resource
        ū, the most resource a job takes. It may shrink the time to 0, but no further.
    resource_cost
        b, the price of one unit of resource.
    name
        Labels for reports.
    """

    time: Floats
    rate: Floats
    max_resource: Floats
    resource_cost: Floats
    name: Names

    def __init__(
        self,
        time: ArrayLike,
        rate: ArrayLike | None = None,
        max_resource: ArrayLike | None = None,
        resource_cost: ArrayLike | None = None,
        name: Iterable[object] | None = None,
    ) -> None:
        terms = {"rate": rate, "max_resource": max_resource, "resource_cost": resource_cost}
        missing = [field for field, value in terms.items() if value is None]
        if 0 < len(missing) < len(terms):
            raise InputError(
                f"{' and '.join(missing)} must be given too: jobs that can be compressed "
                "need rate, max_resource and resource_cost"
            )
        given = {"time": time} | {k: 0.0 if v is None else v for k, v in terms.items()}
        (normal, speed, most, price), names = columns(given, name)
        with np.errstate(over="ignore"):
            beyond = speed * most > normal * (1 + 4 * EPSILON)
            if beyond.any():
                most = _trim(normal, speed, most, names, _precision(given.values()))
        self._set((normal, speed, most, price), names)

    @classmethod
    def from_times(
        cls,
        time: ArrayLike,
        min_time: ArrayLike,
        compression_cost: ArrayLike,
        name: Iterable[object] | None = None,
    ) -> Self:
        """Build jobs from a shortest time and a price per time unit saved.

        The resource of such a job is the time it saves.
        """
        given = {"time": time, "min_time": min_time, "compression_cost": compression_cost}
        (normal, least, price), names = columns(given, name)
        if (bad := least > normal).any():
            reason = f"is {least[bad][0]:g}, more than the job's time of {normal[bad][0]:g}"
            raise job_error("min_time", bad, names, reason)
        return cls(normal, 1.0, normal - least, price, names)

    def _times(self, resource: Floats) -> Floats:
        times = self.rate * resource
        np.subtract(self.time, times, out=times)
        return np.maximum(times, 0.0, out=times)

    def _best_resource(self, weight: Floats) -> Floats:
        return self.max_resource * (weight * self.rate > self.resource_cost)

    def _least_resource(self) -> Floats:
        return np.zeros(len(self))


def _precision(given: Iterable[Any]) -> float:
    types = (np.asarray(values).dtype for values in given)
    return max([EPSILON, *(float(np.finfo(t).eps) for t in types if t.kind == "f")])


def _trim(time: Floats, rate: Floats, most: Floats, names: Names, precision: float) -> Floats:
    """Forgive compression past zero only as far as the input's own rounding explains it."""
    if (bad := rate * most > time * (1 + 4 * precision)).any():
        reason = (
            f"compresses the job past zero: {most[bad][0]:g} units at rate {rate[bad][0]:g} "
            f"save more than its time of {time[bad][0]:g}"
        )
        raise job_error("max_resource", bad, names, reason)
    trimmed: Floats = np.divide(time, rate, out=most.copy(), where=rate * most > time)
    trimmed.flags.writeable = False
    return trimmed


@dataclass(frozen=True, init=False, eq=False, repr=False)
class ConvexJobs(_JobList):
    """Jobs that take ``(workload / u) ** exponent`` when given ``u`` units of resource.

    Each argument is a column or a scalar for all jobs, and is copied.

    Parameters
    ----------
    workload
        Above 0.
    exponent
        κ, above 0.
    resource_cost
        b, the price of one unit of resource.
    min_resource, max_resource
        Bounds on ``u``; ``None`` for 0 and for infinity.
    name
        Labels for reports.
    """

    workload: Floats
    exponent: Floats
    resource_cost: Floats
    min_resource: Floats
    max_resource: Floats
    name: Names

    def __init__(
        self,
        workload: ArrayLike,
        exponent: ArrayLike,
        resource_cost: ArrayLike,
        min_resource: ArrayLike | None = None,
        max_resource: ArrayLike | None = None,
        name: Iterable[object] | None = None,
    ) -> None:
        given = {
            "workload": workload,
            "exponent": exponent,
            "resource_cost": resource_cost,
            "min_resource": 0.0 if min_resource is None else min_resource,
            "max_resource": math.inf if max_resource is None else max_resource,
        }
        values, names = columns(given, name, infinite="max_resource")
        self._set(values, names)
        for field in ("workload", "exponent", "max_resource"):
            if (bad := getattr(self, field) == 0).any():
                raise job_error(field, bad, names, "is 0; it must be more than 0")
        if (bad := self.min_resource > self.max_resource).any():
            reason = f"is {self.min_resource[bad][0]:g}, more than the job's max_resource"
            raise job_error("min_resource", bad, names, reason)

    def _times(self, resource: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return (self.workload / resource) ** self.exponent

    def _best_resource(self, weight: Floats) -> Floats:
        with np.errstate(all="ignore"):
            pull = self.exponent * weight / (self.resource_cost * self.workload)
            free = self.workload * pull ** (1 / (self.exponent + 1))
        free[self.resource_cost == 0] = math.inf
        return np.clip(free, self.min_resource, self.max_resource)

    def _least_resource(self) -> Floats:
        return self.min_resource


AnyJobs = Jobs | ConvexJobs


def build_jobs(fields: Mapping[str, Any]) -> AnyJobs:
    """Build the kind of jobs that a complete set of fields describes."""
    if "workload" in fields:
        return ConvexJobs(**fields)
    return Jobs.from_times(**fields) if "min_time" in fields else Jobs(**fields)


def job_labels(jobs: AnyJobs, indices: Iterable[int]) -> list[str]:
    """Return the jobs' names, or J1, J2, … for jobs that have none."""
    names = jobs.name
    return [names[j] for j in indices] if names else [f"J{j + 1}" for j in indices]
