"""Jobs whose time falls in proportion to their resource."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from duewindow._errors import InputError
from duewindow._model.jobs.base import JobList
from duewindow._model.values import Names, columns, job_error
from duewindow._types import Floats

EPSILON = 2.0**-52


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Jobs(JobList):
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

    _kind = "linear"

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

    def _largest_terms(self, weight: float) -> dict[str, Floats]:
        return {"time": weight * self.time, "resource_cost": self.resource_cost * self.max_resource}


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
