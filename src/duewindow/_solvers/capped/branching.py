"""Branch and bound over the range of each job's resource.

A job's cost is concave in its time, and the line below the curve replaces it by its chord. So
the bound is weak only for the job that the cap leaves partly compressed. Splitting that job's
range at that point closes the chord's gap there. The branches and each leaf's duals are the proof.
"""

import heapq
import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._model.result import Certificate
from duewindow._solvers.capped.curve import Bracket, scaled, search_scale, with_resource
from duewindow._solvers.capped.filling import interpolated
from duewindow._solvers.capped.search import CapSearch
from duewindow._solvers.shared.total import Candidate
from duewindow._solvers.shared.tree import Tree
from duewindow._types import Floats

SOLVES = 4000  # at up to `JOBS` jobs, and fewer in proportion beyond
JOBS = 1000
PROVEN_JOBS, GOOD_ENOUGH = 200, 4e-6  # Beyond so many jobs, the default effort stops at this gap.
LEAF = (-1, 0.0)


@dataclass(eq=False)
class Node(Tree):
    """A range of resource for each job, and either its bound or its two halves."""

    least: Floats
    most: Floats
    bound: float
    scale: float
    proof: Certificate
    branch: tuple[int, float] = LEAF

    def split(self, job: int, at: float) -> list[Self]:
        below, above = self.most.copy(), self.least.copy()
        below[job] = above[job] = at
        self.branch = job, at
        ranges = (self.least, below), (above, self.most)
        self.halves = [type(self)(*limits, self.bound, self.scale, self.proof) for limits in ranges]
        return self.halves


def branch(search: CapSearch, jobs: Jobs) -> None:
    """Raise the search's bound, which must come from position weights, and improve its plan."""
    proof, limits, n = search.certificate, search.limits, len(jobs)
    assert proof is not None
    assert proof.data is not None
    top = Node(
        np.zeros(n), jobs.max_resource.copy(), search.bound, proof.data["scale"].item(), proof
    )
    gap = limits.gap if n <= PROVEN_JOBS or limits.effort > 1 else max(limits.gap, GOOD_ENOUGH)
    stop = search.solves + SOLVES * limits.effort * min(JOBS / n, 1.0)
    numbers, waiting = itertools.count(1), [(top.bound, 0, top)]
    while waiting and waiting[0][0] < search.cost * (1 - gap) and not limits.out_of_time():
        if search.solves >= stop:
            break
        node = heapq.heappop(waiting)[2]
        limits.tell(search.cost, node.bound)
        within, beyond = _tighten(search, jobs, node, gap)
        if within and beyond and node.bound < search.cost * (1 - gap):
            for half in _split(search, jobs, node, within.plan, beyond.plan):
                heapq.heappush(waiting, (half.bound, next(numbers), half))
    leaves = top.leaves()
    if top.halves:
        data = {
            "branches": [node.branch for node in top.walk()],
            "scale": [leaf.scale for leaf in leaves],
            "multipliers": [
                (leaf.proof.start_multiplier, leaf.proof.size_multiplier) for leaf in leaves
            ],
            "thresholds": [leaf.proof.thresholds for leaf in leaves],
        }
        flat = {key: np.array(values, float).ravel() for key, values in data.items()}
        search.bound = min(leaf.bound for leaf in leaves)
        search.certificate = Certificate(kind="ranges", data=flat)


def _tighten(search: CapSearch, jobs: Jobs, node: Node, gap: float) -> Bracket:
    """Search the node's own scale. Its jobs have had their least resource already."""
    time = times_with(jobs, node.least)
    room = np.minimum(
        node.most - node.least,
        np.divide(time, jobs.rate, out=node.most.copy(), where=jobs.rate > 0),
    )
    rest = search.problem.replace(jobs=Jobs(time, jobs.rate, room, jobs.resource_cost))
    committed = float((jobs.resource_cost * node.least).sum())

    def plan_at(scale: float) -> Candidate:
        found = search.solve_inner(scaled(rest, scale), 0.0)
        bound = search.capped_bound(found.bound + scale * committed, scale, found)
        if bound > node.bound and found.certificate is not None:
            node.bound, node.scale, node.proof = bound, scale, found.certificate
        plan = with_resource(
            found.plan, jobs, np.minimum(node.least + found.plan.resource, node.most)
        )
        if search.aim.score(plan) < search.cost:
            search.offer(search.inner.arrange(search.problem, plan.sequence, plan.resource))
            search.offer_fitted(plan.sequence)
        return plan

    def finished() -> bool:
        return node.bound >= search.cost * (1 - gap) or search.limits.out_of_time()

    return search_scale(search.aim, plan_at, gap / 10, finished, node.scale, 1 + 8 / len(jobs))


def _split(
    search: CapSearch, jobs: Jobs, node: Node, within: Candidate, beyond: Candidate
) -> list[Node]:
    """Split the range of the dearest job that jumps, where the cap would stop it."""
    job = int((jobs.resource_cost * np.abs(beyond.resource - within.resource)).argmax())
    share = search.miss(within) / (search.miss(within) - search.miss(beyond))
    at = float(interpolated(within.resource[job], beyond.resource[job], np.clip(share, 0.05, 0.95)))
    return node.split(job, at) if node.least[job] < at < node.most[job] else []
