"""Branch and bound over the range of each job's resource, under a budget or a cost limit.

The cap is relaxed by multiplying every resource price by a *scale*, and minimising the total cost.
That gives a bound, and plans in which each linear job has its least or its most resource. The best
plan under the cap has one job partly compressed. A job's cost is concave in its time, and the
relaxation replaces it by its chord, so the bound is weak only for that job.

Splitting that job's range, where the cap would stop it, closes the chord's gap there. Each half is
the same kind of problem, and gets its own scale. The halves cover all plans, so the least bound of
any leaf holds. The branches and each leaf's duals are the certificate, of the kind "ranges".
"""

import heapq
import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._model.result import Certificate
from duewindow._solvers.capped import tuning
from duewindow._solvers.capped.curve import Bracket, scaled, search_scale, with_resource
from duewindow._solvers.capped.filling import interpolated
from duewindow._solvers.capped.search import CapSearch
from duewindow._solvers.shared.total import Candidate
from duewindow._solvers.shared.tree import Tree
from duewindow._types import Floats

LEAF = (-1, 0.0)  # what the certificate stores for a node that has no branch


@dataclass(eq=False)
class Node(Tree):
    """A range of resource for each job, with a bound on all plans in those ranges."""

    least: Floats
    most: Floats
    bound: float
    scale: float  # at which the bound was found
    proof: Certificate  # of the total cost at that scale
    branch: tuple[int, float] = LEAF  # the job whose range is split, and at which resource

    def split(self, job: int, at: float) -> list[Self]:
        """Make the two halves. They start with this node's bound, which holds for them too."""
        below, above = self.most.copy(), self.least.copy()
        below[job] = above[job] = at
        self.branch = job, at
        self.halves = [
            type(self)(least, most, self.bound, self.scale, self.proof)
            for least, most in ((self.least, below), (above, self.most))
        ]
        return self.halves


def branch(search: CapSearch, jobs: Jobs) -> None:
    """Raise the search's bound, which must come from position weights, and improve its plan."""
    proof, limits = search.certificate, search.limits
    assert proof is not None
    assert proof.data is not None
    n = len(jobs)
    scale = proof.data["scale"].item()
    root = Node(np.zeros(n), jobs.max_resource.copy(), search.bound, scale, proof)
    gap = limits.gap
    if n > tuning.PROVEN_JOBS and limits.effort <= 1:
        gap = max(gap, tuning.GOOD_ENOUGH_GAP)
    allowed = tuning.BRANCH_SOLVES * limits.effort * min(tuning.BRANCH_JOBS / n, 1.0)
    last_solve = search.solves + allowed
    # The node of least bound comes first, and among equals the oldest.
    ages = itertools.count()
    waiting = [(root.bound, next(ages), root)]
    while waiting and search.solves < last_solve:
        _, _, node = heapq.heappop(waiting)
        if _is_settled(search, node, gap) or limits.out_of_time():
            break
        limits.tell(search.cost, node.bound)
        within, beyond = _tighten(search, jobs, node, gap)
        if within and beyond and not _is_settled(search, node, gap):
            for half in _split(search, jobs, node, within.plan, beyond.plan):
                heapq.heappush(waiting, (half.bound, next(ages), half))
    if root.halves:
        search.bound = min(leaf.bound for leaf in root.leaves())
        search.certificate = _certificate(root)


def _is_settled(search: CapSearch, node: Node, gap: float) -> bool:
    """Tell whether no plan in the node can beat the best one by more than the gap."""
    return node.bound >= search.cost * (1 - gap)


def _certificate(root: Node) -> Certificate:
    """Store the tree in preorder, and the duals of each leaf."""
    leaves = root.leaves()
    data = {
        "branches": [node.branch for node in root.walk()],
        "scale": [leaf.scale for leaf in leaves],
        "multipliers": [
            (leaf.proof.start_multiplier, leaf.proof.size_multiplier) for leaf in leaves
        ],
        "thresholds": [leaf.proof.thresholds for leaf in leaves],
    }
    flat = {key: np.array(values, float).ravel() for key, values in data.items()}
    return Certificate(kind="ranges", data=flat)


def _tighten(search: CapSearch, jobs: Jobs, node: Node, gap: float) -> Bracket:
    """Search the node's own scale, to raise its bound. Return the plans on both sides of the cap.

    Each job is given its least resource first. What is left is a problem of linear jobs again.
    """
    time = times_with(jobs, node.least)
    until_no_time = np.divide(time, jobs.rate, out=node.most.copy(), where=jobs.rate > 0)
    room = np.minimum(node.most - node.least, until_no_time)
    rest = search.problem.replace(jobs=Jobs(time, jobs.rate, room, jobs.resource_cost))
    committed = float((jobs.resource_cost * node.least).sum())

    def plan_at(scale: float) -> Candidate:
        found = search.solve_inner(scaled(rest, scale))
        bound = search.capped_bound(found.bound + scale * committed, scale, found)
        if bound > node.bound and found.certificate is not None:
            node.bound, node.scale, node.proof = bound, scale, found.certificate
        resource = np.minimum(node.least + found.plan.resource, node.most)
        plan = with_resource(found.plan, jobs, resource)
        if search.aim.score(plan) < search.cost:
            # Its times came from two subtractions, so it is timed again with the true jobs.
            search.offer(search.inner.arrange(search.problem, plan.sequence, plan.resource))
            search.offer_fitted(plan.sequence)
        return plan

    def finished() -> bool:
        return _is_settled(search, node, gap) or search.limits.out_of_time()

    precision = gap / tuning.NODE_GAP_DIVISOR
    leap = 1 + tuning.NODE_LEAP / len(jobs)
    return search_scale(search.aim, plan_at, precision, finished, node.scale, leap)


def _split(
    search: CapSearch, jobs: Jobs, node: Node, within: Candidate, beyond: Candidate
) -> list[Node]:
    """Split the range of the job whose spend differs most in two plans, where the cap stops it."""
    job = int((jobs.resource_cost * np.abs(beyond.resource - within.resource)).argmax())
    share = np.clip(search.share_to_cap(within, beyond), *tuning.SPLIT_SHARES)
    at = float(interpolated(within.resource[job], beyond.resource[job], share))
    return node.split(job, at) if node.least[job] < at < node.most[job] else []
