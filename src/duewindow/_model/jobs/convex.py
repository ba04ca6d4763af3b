"""Jobs whose time falls as a power of their resource."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from duewindow._model.jobs.base import JobList
from duewindow._model.values import Names, columns, job_error
from duewindow._types import Floats


@dataclass(frozen=True, init=False, eq=False, repr=False)
class ConvexJobs(JobList):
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

    _kind = "convex"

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
            times = self.workload / resource
            times **= self.exponent
        return times

    def _best_resource(self, weight: Floats) -> Floats:
        with np.errstate(all="ignore"):
            pull = self.exponent * weight / (self.resource_cost * self.workload)
            free = self.workload * pull ** (1 / (self.exponent + 1))
        free[self.resource_cost == 0] = math.inf
        return np.clip(free, self.min_resource, self.max_resource)

    def _least_resource(self) -> Floats:
        return self.min_resource

    def _largest_terms(self, weight: float) -> dict[str, Floats]:
        resource = self._best_resource(np.full(len(self), weight))
        spend = np.where(self.resource_cost > 0, self.resource_cost * resource, 0.0)
        return {"workload": weight * self._times(resource), "resource_cost": spend}

    def _can_last_forever(self) -> bool:
        return not self.min_resource.all()
