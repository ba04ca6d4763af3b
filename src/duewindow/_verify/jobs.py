"""How each kind of job's time follows from its resource u, stated again for the verifier.

A linear job takes ``time − rate·u``, and a convex one ``(workload / u) ** κ``. Both pay
``resource_cost`` for each unit of u. The bounds give a job a *weight*, which is the price of each
time unit that it takes, and ask for the least that it can then cost.
"""

from typing import NamedTuple, Protocol

import numpy as np

from duewindow._model.internal import kind_name
from duewindow._model.jobs import AnyJobs, ConvexJobs, Jobs
from duewindow._types import Floats
from duewindow._verify.require import ROUNDING, require

POWER_ROUNDING = 1e-13  # The relative error of a power, which magnifies that of its base.
# A convex job with no least resource can take any time. Rounding is forgiven for up to this many
# times what it takes at the problem's least price.
LONGEST_LIKELY = 1e6
DECIMAL_DIGITS = 12  # The significant digits of a time that is taken to be a decimal.
ALL_JOBS = slice(None)


class Kind(Protocol):
    """What the verifier needs of any kind of job."""

    def check(self, resource: Floats, time: Floats) -> None:
        """Check that each resource is within its bounds, and that the time follows from it."""

    def longest_likely(self, least_price: float) -> Floats:
        """Return the longest times in a sensible plan, if a time unit costs at least this."""

    def cost(self, rows: slice, weights: Floats) -> Floats:
        """Return the least of weight times time plus resource cost, for these jobs by weight."""


class Linear(NamedTuple):
    """Linear jobs. At any weight their cost is linear in u, so an extreme time is best."""

    jobs: Jobs

    @property
    def longest(self) -> Floats:
        """Return the times with no resource."""
        return self.jobs.time

    @property
    def shortest(self) -> Floats:
        """Return the times with all the resource that each job can take."""
        return np.maximum(self.jobs.time - self.jobs.rate * self.jobs.max_resource, 0)

    @property
    def decimal_shortest(self) -> Floats:
        """Return the shortest times without the rounding of their subtraction: 10 − 9.7 is 0.3.

        That can decide whether a job meets its date. A time moves to the nearest decimal only if
        that is within one unit in the last place of the longest time.
        """
        shortest = self.shortest
        if not self.jobs.max_resource.any():
            return shortest
        leading_digit = np.ceil(np.log10(self.longest.clip(1e-9, 1e12)))  # The scale stays exact.
        scale = 10.0 ** (DECIMAL_DIGITS - leading_digit)
        nearest = np.rint(shortest * scale) / scale
        is_rounding = np.abs(nearest - shortest) <= np.finfo(np.float64).eps * self.longest
        return np.where(is_rounding & (self.jobs.max_resource > 0), nearest, shortest)

    @property
    def fee(self) -> Floats:
        """Return the cost of the resource that the shortest time needs."""
        return self.jobs.resource_cost * self.jobs.max_resource

    def check(self, resource: Floats, time: Floats) -> None:
        jobs = self.jobs
        require((resource >= 0) & (resource <= jobs.max_resource), "resource is out of bounds")
        _check_time(time, jobs.time - jobs.rate * resource, ROUNDING * jobs.time)

    def longest_likely(self, least_price: float) -> Floats:
        return self.longest

    def cost(self, rows: slice, weights: Floats) -> Floats:
        compressed = weights * self.shortest[rows, None] + self.fee[rows, None]
        return np.minimum(weights * self.longest[rows, None], compressed)


class Convex(NamedTuple):
    """Convex jobs. At any weight their cost is convex in u, so calculus gives the best u."""

    jobs: ConvexJobs

    def check(self, resource: Floats, time: Floats) -> None:
        jobs = self.jobs
        within = (resource >= jobs.min_resource) & (resource <= jobs.max_resource)
        require(within, "resource is out of bounds")
        _check_time(time, (jobs.workload / resource) ** jobs.exponent, POWER_ROUNDING * time)

    def longest_likely(self, least_price: float) -> Floats:
        jobs = self.jobs
        resource = self._best_resource(ALL_JOBS, np.array([least_price])).ravel()
        likely = LONGEST_LIKELY * (jobs.workload / resource) ** jobs.exponent
        longest = (jobs.workload / jobs.min_resource) ** jobs.exponent
        return np.where(jobs.min_resource > 0, longest, likely)

    def cost(self, rows: slice, weights: Floats, *, bounded: bool = True) -> Floats:
        """Unless ``bounded``, the resource may leave its bounds, which can only lower the cost."""
        resource = self._best_resource(rows, weights, bounded=bounded)
        time = (self.jobs.workload[rows, None] / resource) ** self.jobs.exponent[rows, None]
        price = self.jobs.resource_cost[rows, None]
        # A free time or resource may be infinite, and then still costs nothing.
        return np.where(weights > 0, weights * time, 0) + np.where(price > 0, price * resource, 0)

    def _best_resource(self, rows: slice, weights: Floats, *, bounded: bool = True) -> Floats:
        """Solve d/du [weight·(workload/u)^κ + price·u] = 0, for each job and weight."""
        jobs = self.jobs
        work = jobs.workload[rows, None]
        kappa = jobs.exponent[rows, None]
        price = jobs.resource_cost[rows, None]
        best = (kappa * weights / price) ** (1 / (kappa + 1)) * work ** (kappa / (kappa + 1))
        best = np.where(price > 0, best, np.inf)
        if not bounded:
            return best
        return np.clip(best, jobs.min_resource[rows, None], jobs.max_resource[rows, None])


KINDS: dict[str, type] = {"linear": Linear, "convex": Convex}


def kind_of(jobs: AnyJobs) -> Kind:
    """Return the verifier's statement of these jobs."""
    kind: Kind = KINDS[kind_name(jobs)](jobs)
    return kind


def linear(jobs: AnyJobs) -> Linear:
    """Return the statement of linear jobs, for a certificate that holds for no others."""
    kind = kind_of(jobs)
    require(isinstance(kind, Linear), "this kind of certificate needs linear jobs")
    assert isinstance(kind, Linear)
    return kind


def _check_time(time: Floats, true: Floats, allowed: Floats) -> None:
    require((time >= 0) & (np.abs(time - true) <= allowed), "time does not follow from resource")
