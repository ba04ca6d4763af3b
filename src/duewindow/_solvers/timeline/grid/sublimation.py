"""Prove a plan best, or bound it, by successive sublimation (Tanaka, Fujikuma and Araki, 2009).

On a grid of times, each machine's plan is a path of *nodes*: jobs with a start and an end. Drop
the rule that each job runs exactly once, and give job j a dual λ_j instead. With m machines,

    bound(λ) = Σλ + m · (the cheapest path, at the nodes' costs less λ)

is then at most the cost of any plan. This module tightens that bound in three stages:

1. Raise λ by subgradient steps, on paths in which no job follows itself.
2. *Link* the nodes by arcs, which rules out more paths, and raise λ again.
3. On one machine, *split* the graph by one job after another, so that each of them must run once.

Throughout, it *prunes* what lies only on paths that cannot lead to a plan below the *cutoff*,
which is just under the best plan's cost. So the lesser of the bound and the cutoff holds for all
plans, and an empty graph proves the best one. The certificate lists each pruning, link and split,
so that the verifier can replay them.

Costs here are in the grid's whole steps, jobs are numbered by rank, and work counts the nodes and
arcs that are visited.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.grid.arcs import ArcNetwork, linked
from duewindow._solvers.timeline.grid.beam import BeamSearch, Kind
from duewindow._solvers.timeline.grid.graph import IDLE
from duewindow._solvers.timeline.grid.lattice import MOST_COST_NOISE, Lattice
from duewindow._solvers.timeline.grid.nodes import NodeNetwork
from duewindow._solvers.timeline.grid.repair import Repair
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._types import Floats

PRUNE, LINK = -1, -2  # the actions in a certificate, besides the rank of a job that splits

MARGIN = 0.01  # in steps: what comparisons leave for rounding in the sums of duals
ALMOST_A_STEP = 0.98  # A better plan is a whole step cheaper. This leaves two margins of that.
VANISHED = 1e-9  # A direction with at most this squared length has cancelled out.


class _Action(NamedTuple):
    """One entry of the certificate."""

    code: int  # `PRUNE`, `LINK`, or the job that splits
    duals: Floats | None = None  # those by which it prunes


class Sublimation:
    """One run of the exact step, which starts from ``duals`` and may spend ``work``.

    The duals are by rank, and in steps. ``proof`` is the kind of the certificate, and those of its
    arrays that name the grid.
    """

    network: NodeNetwork | ArcNetwork

    def __init__(
        self,
        search: LocalSearch,
        lattice: Lattice,
        duals: Floats,
        work: float,
        proof: tuple[str, dict[str, Floats]] | None = None,
    ) -> None:
        self.search = search
        self.line = search.line
        self.lattice = lattice
        self.work_left = work
        self.duals = duals  # the best so far
        self.bound = -math.inf
        self.proof = proof
        self.repair = Repair(search, lattice)
        self.actions: list[_Action] = []
        self.target = math.inf  # a lower cutoff than the plan's, for a bound short of a proof
        self.ceiling = math.inf  # the same for good, if the graph holds no dearer plans
        # A rounded grid's dates are divided by its unit, which moves each by half of its last
        # digit. Beside a timestamp and at a steep price, that can be much of the net cost.
        self.cell_noise = FORGIVEN / 2 * self.line.steepness * self.line.horizon

    def run(self) -> None:
        """Leave the best plan, and the bound with its proof, in the search."""
        self.network = NodeNetwork(self.lattice.cells)
        self._raise_duals(tuning.NODE_ROUND, tuning.NODE_PROGRESS)
        if self._is_done():
            return
        assert isinstance(self.network, NodeNetwork)
        most_arcs = min(tuning.MOST_ARCS, self.work_left / tuning.LEAST_PASSES)
        if (arcs := linked(self.network, most_arcs, self.search.limits)) is None:
            return
        self.network = arcs
        self.actions.append(_Action(LINK))
        self._raise_duals(tuning.ARC_ROUND, tuning.ARC_PROGRESS)
        if self.line.machines > 1:
            self._search_by_beams(arcs)
        elif not self._is_done():
            self._split_in_rounds(arcs)

    def run_linked(self, arcs: ArcNetwork, ceiling: float) -> None:
        """Do the same for one machine, from a graph that the duals have pruned to the ceiling."""
        self.network, self.ceiling = arcs, ceiling
        self.actions.append(_Action(LINK, self.duals))
        self._raise_duals(tuning.ARC_ROUND, tuning.ARC_PROGRESS)
        self._search_by_beams(arcs)
        if not self._is_done():
            self._split_in_rounds(arcs)

    def pruning_margin(self) -> float:
        """Return what is added to a limit for pruning, so that rounding drops no path in error."""
        return MARGIN + 2 * self._noise()

    @property
    def cutoff(self) -> float:
        """Return the cost from which a plan is of no interest."""
        tolerance = self.search.limits.gap / tuning.TOLERANCE_SHARES
        return min(
            self.target, self.ceiling, self.repair.reachable * (1 - tolerance) - ALMOST_A_STEP
        )

    def _is_spent(self) -> bool:
        return self.work_left <= 0 or self.search.limits.out_of_time()

    def _is_done(self) -> bool:
        """Tell whether the bound is high enough, or the work or the time has run out.

        A rounded grid loses a part of the bound anyway, so its own gap need not close fully.
        """
        rounding_loss = self.search.cost / self.lattice.step - self.repair.reachable
        allowed_gap = 0 if self.lattice.is_exact else rounding_loss / tuning.ROUNDING_LOSS_SHARES
        return self.bound >= self.cutoff - allowed_gap or self._is_spent()

    def _raise_duals(self, steps_a_round: int, least_progress: float) -> None:
        """Take subgradient steps while each round closes the share ``least_progress`` of the gap.

        A step has Polyak's length, gap / |direction|², times a scale that follows its success.
        """
        duals = self.duals
        direction = np.zeros(self.line.n)
        best = last_pruned_at = round_began_at = -math.inf  # three values of the bound
        scale = 1.0
        failures = 0  # steps since the last better bound
        prune_after = tuning.PRUNE_AFTER
        for turn in itertools.count(1):
            bound = self._bound_at(duals)
            gap = self.cutoff + 1 - max(bound, best)
            if bound > best:
                best, self.duals = bound, duals
                failures = 0
                scale = min(scale * tuning.STEP_GROWTH, tuning.LONGEST_STEP)
                has_risen = turn > 1 and bound - last_pruned_at > prune_after * gap
                if bound >= self.cutoff or has_risen:
                    size = self.network.size
                    self._prune(duals, bound)
                    last_pruned_at = bound
                    has_paid = self.network.size < tuning.POOR_PRUNING * size
                    prune_after = tuning.PRUNE_AFTER if has_paid else 2 * prune_after
            else:
                failures += 1
                if failures % tuning.FAILURES_A_DECAY == 0:
                    scale *= tuning.STEP_DECAY
            if turn % steps_a_round == 0:
                self.repair.search_near_path()
                if best - round_began_at < least_progress * gap:
                    break
                round_began_at = best
            subgradient = 1 - self.line.machines * self.repair.visits.runs
            self.bound = max(self.bound, best)  # The last pruning, below, puts this on record.
            if self._is_done() or not subgradient.any():
                break
            direction = _deflected(subgradient, direction)
            duals = duals + scale * gap / (direction @ direction) * direction
        if last_pruned_at < self.cutoff:
            self._prune(self.duals, self._bound_at(self.duals))
        self._hand_in_proof()

    def _search_by_beams(self, arcs: ArcNetwork) -> None:
        """Look for a better plan by ever wider beams. Each one that it finds prunes more."""
        search = self.search
        work_left = tuning.BEAM_WORK * search.limits.effort
        width = tuning.FIRST_BEAM_WIDTH
        while not search.finished() and self.bound < self.cutoff:
            cutoff, bound = self.cutoff, self._bound_at(self.duals)
            kind = Kind(arcs, np.arange(self.line.machines), np.arange(self.lattice.points.size))
            beam = BeamSearch([kind], self.duals, has_setups=self.line.plant is not None)
            self.repair.take_runs(beam.run(width, cutoff - bound, search.limits))
            if self.cutoff < cutoff:
                self._raise_duals(tuning.ARC_ROUND, tuning.ARC_PROGRESS)
            work_left -= beam.work
            width *= tuning.BEAM_GROWTH
            if tuning.BEAM_GROWTH * beam.work > work_left or not beam.was_full:
                return

    def _split_in_rounds(self, unsplit: ArcNetwork) -> None:
        """Split in rounds with ever higher targets, while the next one looks affordable.

        The work grows about exponentially with the *reach*: how far the target lies above the
        bound. Each round starts from the unsplit graph, since what a lower target has pruned may
        matter to a higher one. A round that empties the graph proves its target. One whose target
        is above the optimum finds the best plan on the way.
        """
        first_bound, first_actions = self.bound, self.actions
        reach = self.cutoff - first_bound
        most_size = tuning.SMALL_GRAPH
        last_work = math.inf
        while True:
            self.network = unsplit.copy()
            self.bound = first_bound
            self.actions = list(first_actions)
            self.target = first_bound + reach
            work_before = self.work_left
            is_proven = self._split_until_proven(self.network, most_size)
            work = work_before - self.work_left
            self.target = math.inf
            if self._is_spent() or (is_proven and first_bound + reach >= self.cutoff - MARGIN):
                return
            next_work = work * min(work / last_work, tuning.MOST_WORK_GROWTH)
            if not is_proven and most_size == tuning.SMALL_GRAPH:  # The whole gap was too much.
                reach *= tuning.FIRST_REACH
                most_size = tuning.MOST_ARCS // 2  # One more split may double it.
            elif is_proven and next_work < self.work_left:
                last_work = work
                if first_bound + tuning.LAST_REACH_GROWTH * reach > self.cutoff:
                    reach = self.cutoff - first_bound
                else:
                    reach *= tuning.REACH_GROWTH
            else:
                return

    def _split_until_proven(self, arcs: ArcNetwork, most_size: float) -> bool:
        """Split and prune while the graph stays small enough. Tell whether the cutoff is proven."""
        self._prune(self.duals, self._bound_at(self.duals))
        while self.bound < self.cutoff and not self._is_spent() and arcs.size < most_size:
            job = self._job_to_split(arcs)
            arcs.split(job)
            self.actions.append(_Action(job))
            self.work_left -= 2 * arcs.size
            self._prune(self.duals, self._bound_at(self.duals))
            self.repair.search_near_path()
        self._hand_in_proof()
        return self.bound >= self.cutoff

    def _job_to_split(self, arcs: ArcNetwork) -> int:
        """Of the jobs that the cheapest path misses or repeats, pick the one with fewest nodes."""
        jobs = arcs.graph.job
        nodes = np.bincount(jobs[jobs != IDLE], minlength=self.line.n)
        return int(np.where(self.repair.visits.runs == 1, np.inf, nodes).argmin())

    def _bound_at(self, duals: Floats) -> float:
        """Return the bound at these duals, and show the cheapest path to the repair."""
        work = self.network.size + tuning.ARCS_A_CALL
        path_cost = self.network.cheapest(duals, self.repair.visits)
        bound = float(duals.sum()) + self.line.machines * path_cost
        self.repair.see_path(bound, work)
        self.work_left -= work
        return bound

    def _prune(self, duals: Floats, bound: float) -> None:
        """Prune by the duals that ``_bound_at`` saw last, and put them on record.

        A plan costs at least the bound plus what one of its paths costs above the cheapest. So a
        path is of no interest once that excess reaches the cutoff less the bound.
        """
        self.actions.append(_Action(PRUNE, duals))
        self.bound = max(self.bound, bound)
        if bound < (cutoff := self.cutoff):
            cheapest = (bound - float(duals.sum())) / self.line.machines
            self.work_left -= 2 * self.network.size  # one pass backward, and one to prune
            self.network.prune(duals, cheapest + cutoff - bound + self.pruning_margin())
        self.search.limits.tell(self.search.cost, max(self.search.bound, self._true_bound()))

    def _noise(self) -> float:
        """Return how far rounding can move the cost of a path, in steps."""
        return FORGIVEN * self.line.n * (float(np.abs(self.duals).sum()) + self.repair.reachable)

    def _true_bound(self) -> float:
        """Return the bound in the problem's own units. Costs are whole steps, so it rounds up."""
        steps = math.ceil(min(self.bound, self.cutoff) - MARGIN - self._noise())
        if self.lattice.is_exact:
            return exact_bound(self.search.plan, steps, self.lattice.step)
        return steps * self.lattice.step - self.cell_noise

    def _hand_in_proof(self) -> None:
        """Give the search the bound, with the certificate from which the verifier replays it."""
        lattice = self.lattice
        if self.proof is None:
            grid = np.array([lattice.unit, lattice.step, lattice.is_exact, self.cutoff])
            kind, data = "grid", {"grid": grid, "ranks": lattice.ranked.astype(float)}
        else:
            kind, data = self.proof[0], self.proof[1] | {"cutoff": np.array([self.cutoff])}
        data |= {
            "steps": np.array([action.code for action in self.actions]),
            "duals": np.array([duals for _, duals in self.actions if duals is not None]),
        }
        self.search.prove(self._true_bound(), kind, data)


def exact_bound(plan: TimelinePlan, steps: float, step: float) -> float:
    """Return a bound of whole steps on an exact grid, in the problem's own units.

    Beside a timestamp, rounding leaves a plan's own cost a little off its whole step.
    """
    is_reached = plan.cost - steps * step < min(plan.noise(), MOST_COST_NOISE * step)
    return plan.cost if is_reached else steps * step


def _deflected(subgradient: Floats, previous: Floats) -> Floats:
    """Return the direction halfway between the two, which zigzags less than the subgradient."""
    length = math.sqrt(previous @ previous)
    factor = math.sqrt(subgradient @ subgradient) / length if length else 0.0
    direction = subgradient + previous * factor
    return direction if direction @ direction > VANISHED else subgradient
