"""Each kind of job, stated again for the verifier."""

from typing import NamedTuple, Protocol

import numpy as np

from duewindow._model.internal import kind_name
from duewindow._model.jobs import AnyJobs, ConvexJobs, Jobs
from duewindow._types import Floats
from duewindow._verify.require import ROUNDING, require

POWER_ROUNDING = 1e-13  # A power magnifies the rounding of its base.
LONGEST_LIKELY = 1e6  # How many times its time at the least price a convex job may need.


class Kind(Protocol):
    """How the jobs' times answer to their resource."""

    def check(self, resource: Floats, time: Floats) -> None:
        """Check the resource's bounds, and that the time follows from it."""

    def longest(self, least_price: float) -> Floats:
        """Return the longest times that a sensible plan can hold."""

    def cost(self, rows: slice, weights: Floats) -> Floats:
        """Return the least of weight times time plus resource cost, by job and by weight."""


class Linear(NamedTuple):
    jobs: Jobs

    @property
    def shortest(self) -> Floats:
        return np.maximum(self.jobs.time - self.jobs.rate * self.jobs.max_resource, 0)

    @property
    def fee(self) -> Floats:
        """Return the cost of the shortest time."""
        return self.jobs.resource_cost * self.jobs.max_resource

    def check(self, resource: Floats, time: Floats) -> None:
        jobs = self.jobs
        require((resource >= 0) & (resource <= jobs.max_resource), "resource is out of bounds")
        _check_time(time, jobs.time - jobs.rate * resource, ROUNDING * jobs.time)

    def longest(self, least_price: float) -> Floats:
        return self.jobs.time

    def cost(self, rows: slice, weights: Floats) -> Floats:
        compressed = weights * self.shortest[rows, None] + self.fee[rows, None]
        return np.minimum(weights * self.jobs.time[rows, None], compressed)


class Convex(NamedTuple):
    jobs: ConvexJobs

    def check(self, resource: Floats, time: Floats) -> None:
        jobs = self.jobs
        within = (resource >= jobs.min_resource) & (resource <= jobs.max_resource)
        require(within, "resource is out of bounds")
        _check_time(time, (jobs.workload / resource) ** jobs.exponent, POWER_ROUNDING * time)

    def longest(self, least_price: float) -> Floats:
        jobs = self.jobs
        resource = self._resource(slice(None), np.array([least_price]))[:, 0]
        likely = LONGEST_LIKELY * (jobs.workload / resource) ** jobs.exponent
        bounded = (jobs.workload / jobs.min_resource) ** jobs.exponent
        return np.where(jobs.min_resource > 0, bounded, likely)

    def cost(self, rows: slice, weights: Floats, *, bounded: bool = True) -> Floats:
        resource = self._resource(rows, weights, bounded=bounded)
        time = (self.jobs.workload[rows, None] / resource) ** self.jobs.exponent[rows, None]
        price = self.jobs.resource_cost[rows, None]
        return np.where(weights > 0, weights * time, 0) + np.where(price > 0, price * resource, 0)

    def _resource(self, rows: slice, weights: Floats, *, bounded: bool = True) -> Floats:
        """Solve d/du [w·(workload/u)^κ + price·u] = 0, for each job and weight."""
        jobs = self.jobs
        work, kappa = jobs.workload[rows, None], jobs.exponent[rows, None]
        price = jobs.resource_cost[rows, None]
        free = (kappa * weights / price) ** (1 / (kappa + 1)) * work ** (kappa / (kappa + 1))
        free = np.where(price > 0, free, np.inf)
        limits = jobs.min_resource[rows, None], jobs.max_resource[rows, None]
        return np.clip(free, *limits) if bounded else free


KINDS: dict[str, type] = {"linear": Linear, "convex": Convex}


def kind_of(jobs: AnyJobs) -> Kind:
    """Return the verifier's statement of these jobs."""
    kind: Kind = KINDS[kind_name(jobs)](jobs)
    return kind


def linear(jobs: AnyJobs) -> Linear:
    """Return it for a certificate that holds for linear jobs only."""
    kind = kind_of(jobs)
    require(isinstance(kind, Linear), "this kind of certificate needs linear jobs")
    assert isinstance(kind, Linear)
    return kind


def _check_time(time: Floats, true: Floats, allowed: Floats) -> None:
    require((time >= 0) & (np.abs(time - true) <= allowed), "time does not follow from resource")
