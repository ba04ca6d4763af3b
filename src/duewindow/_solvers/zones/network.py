"""The options of the exact step, and the part of them that one node of its search may use."""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.zones import path
from duewindow._solvers.zones.cases import Case
from duewindow._solvers.zones.grid import Grid
from duewindow._solvers.zones.model import BEFORE, CLOSING, INSIDE, LATE, MENDED, OPENING, ROLES
from duewindow._solvers.zones.options import (
    EARLY_ZONE,
    INSIDE_ZONE,
    LATE_ZONE,
    PROMPT_ZONE,
    SLOTS,
    ZONES,
)
from duewindow._solvers.zones.path import SIZE, START, Crossings, Layout, Path, Stages, Tables
from duewindow._solvers.zones.rounding import slot_roles
from duewindow._types import Flags, Floats, Indices

ALL_ROLES = (1 << len(ROLES)) - 1
BAND = 4  # The half-width of a band at the narrowest, in longest times.


class Scope(NamedTuple):
    """What a node allows, in steps of the grid."""

    roles: Flags  # by job: a bit for each role
    shortest: Indices
    longest: Indices
    low: Indices  # by mark
    high: Indices


class Catalogue:
    """Every option of one case, with what the convex relaxation thinks of it."""

    def __init__(self, case: Case, grid: Grid) -> None:
        model, self.grid, self.case = case.search.model, grid, case
        c, unit, prices = model.columns, grid.unit, model.prices
        self.model = model
        self.columns = c._replace(alpha=c.alpha * unit, beta=c.beta * unit, gamma=c.gamma * unit)
        counts = grid.longest - grid.shortest + 1
        self.job = job = np.repeat(np.arange(model.n), counts)
        saved = np.arange(job.size) - (counts.cumsum() - counts)[job]
        self.time, self.fee = grid.longest[job] - saved, c.unit_fee[job] * unit * saved

        # No time between the extremes can look better to the relaxation than their mix.
        costs = case.relaxation.option_costs(case.anchor.dual, case.anchor.window)
        self.least = costs.min(axis=1)
        regret = np.minimum(costs - self.least[:, None], 1e200).reshape(model.n, len(SLOTS), 2)[job]
        mix = (saved / np.maximum(counts - 1, 1)[job])[:, None]
        regret = mix * regret[:, :, 0] + (1 - mix) * regret[:, :, 1]
        self.crossing_regret = regret.min(axis=1)
        shares = case.relaxation.shares.share.reshape(model.n, len(SLOTS), 2)[job]
        share = (mix == 1) * shares[:, :, 0] + (mix == 0) * shares[:, :, 1]

        pair, slot = np.divmod(np.arange(regret.size), len(SLOTS))
        role, j, time = slot_roles(model)[slot], job[pair], self.time[pair]
        zone, slope, cost = self._line(role, j, time)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(time > 0, slope / time, np.where(zone == EARLY_ZONE, -np.inf, np.inf))
        usable = np.flatnonzero((role != MENDED) | model.mendable[j])
        order = usable[np.lexsort((-ratio[usable], zone[usable]))]
        self.zone, self.regret = zone[order], regret.ravel()[order]
        self.stages = (
            j[order],
            role[order],
            time[order],
            slope[order],
            (cost + self.fee[pair])[order],
        )
        # The relaxation's work before each option, within its section.
        work = (share.ravel() * time)[order]
        before = work.cumsum() - work
        by_zone = np.bincount(self.zone, work, len(ZONES))
        self.centre = before - (by_zone.cumsum() - by_zone)[self.zone]
        self.centre -= by_zone[EARLY_ZONE] * (self.zone == EARLY_ZONE)

        self.roles = ALL_ROLES
        if case.done_early:
            self.roles = 1 << BEFORE
        elif prices.size_given and prices.size >= c.longest.sum():
            self.roles = 1 << BEFORE | 1 << OPENING | 1 << INSIDE

    def _line(self, role: Flags, j: Indices, time: Indices) -> tuple[Indices, Floats, Floats]:
        """Return each option's zone, and its cost as a line in the time at which it begins.

        That time counts from 0 for a prompt job, from the window's end for a late one, and
        else from the window's start.
        """
        c, prices, unit = self.columns, self.model.prices, self.grid.unit
        alpha, beta, lag, makespan = c.alpha[j], c.beta[j], prices.lag, prices.makespan * unit
        gamma = np.where(
            role == MENDED, min(prices.remedy, 1e200) * unit, c.gamma[j] * (role == LATE)
        )
        early = role == BEFORE
        zone = np.where(early, np.where(alpha > beta, PROMPT_ZONE, EARLY_ZONE), LATE_ZONE)
        zone[role == INSIDE] = INSIDE_ZONE
        miss = np.where(early, -beta, gamma)
        waiting = self.model.lingering * unit * self.case.done_early
        cost = (alpha + miss * (1 - lag) + np.where(early, waiting, makespan)) * time
        cost += c.early_lump[j] * early + c.late_lump[j] * (role == LATE)
        return zone, alpha + miss, cost

    def first_duals(self, gap: float) -> Floats:
        """Put each dual between its job's best option and the next, so that it is used once."""
        job = self.stages[0]
        order = np.lexsort((self.regret, job))
        second = np.searchsorted(job[order], np.arange(self.model.n)) + 1
        duals: Floats = self.least + np.minimum(self.regret[order][second] / 2, 2 * gap)
        return duals


class Network:
    """The paths of one scope. A *narrow* one keeps near the relaxation, and proves nothing."""

    def __init__(
        self, all_options: Catalogue, scope: Scope, most_regret: float, band: float
    ) -> None:
        model, grid, c = all_options.model, all_options.grid, all_options.columns
        prices, n, self.columns = model.prices, model.n, all_options.columns
        roles, (low, high) = scope.roles & all_options.roles, scope[-2:]
        # Jobs that wait for a chosen start are charged for the earliest in the scope.
        waited = model.haste * (prices.start if prices.start_given else low[START] * grid.unit)
        size_rate = 0.0 if prices.size_given else prices.size_price * grid.unit
        self.constant = size_rate * low[SIZE]
        self.constant += model.lingering * prices.start * (not all_options.case.done_early)
        self.widening = c.alpha * (high[SIZE] - low[SIZE])
        self.layout = Layout(
            np.append(0, low[1:]) if prices.start_given else low,  # Idle time may come first.
            high,
            0.0 if prices.start_given else model.start_rate * grid.unit,
            size_rate,
            *(prices.makespan * grid.unit, prices.remedy * grid.unit, prices.lag),
        )
        extents = np.array([high[START] * model.haste.any(), high[START], high[SIZE], grid.total])

        def allowed(job: Indices, time: Indices, regret: Floats) -> np.typing.NDArray[np.bool_]:
            fits = (scope.shortest[job] <= time) & (time <= scope.longest[job])
            # A job that a branch has restricted may need any option that it has left.
            branched = (scope.roles != ALL_ROLES) | (
                scope.longest - scope.shortest < grid.longest - grid.shortest
            )
            return fits & ((regret <= most_regret) | branched[job])  # type: ignore[no-any-return]

        job, role, time, slope, cost = all_options.stages
        kept = allowed(job, time, all_options.regret) & (roles[job] >> role & 1 == 1)
        kept &= time <= extents[all_options.zone]
        job, role, time, slope, cost = (column[kept] for column in all_options.stages)
        zone, shift = (
            all_options.zone[kept],
            extents[EARLY_ZONE] * (all_options.zone[kept] == EARLY_ZONE),
        )
        cost += waited[job] * (role != BEFORE) + c.alpha[job] * low[SIZE] * (zone == LATE_ZONE)
        centre, reach, last = (
            all_options.centre[kept] + shift,
            band * grid.longest.max(),
            extents[zone] - time,
        )
        first = np.clip(np.minimum(centre, last) - reach, 0, None).astype(np.int64)
        stop = np.minimum(np.maximum(centre, 0) + reach, last).astype(np.int64) + 1
        self.cells = int((stop - first).sum())
        # Decisions are kept only where the path will be traced.
        memory = (stop - first).cumsum() - (stop - first) if band < np.inf else 0 * first
        sections = np.searchsorted(zone, np.arange(len(ZONES) + 1))
        self.stages = Stages(
            job, role, time, slope, cost - slope * shift, first, stop, memory, sections
        )

        job, time = all_options.job, all_options.time
        kept = allowed(job, time, all_options.crossing_regret) & (time + prices.lag > 0)
        kept &= roles[job] & (1 << OPENING | 1 << CLOSING) > 0
        job = job[kept]
        self.crossings = Crossings(job, time[kept], all_options.fee[kept] + waited[job], roles[job])
        self.cells += 8 * int(time[kept].sum()) + 4 * int(extents.sum())
        self.cells += 4 * job.size * (high[SIZE] - low[SIZE]) * prices.lag

        states = extents + 1
        self.tables = Tables(
            *(np.empty(count) for count in states[:LATE_ZONE]),
            np.empty((2, states[LATE_ZONE])),
            *(np.empty(count, np.int64) for count in states[:LATE_ZONE]),
            np.empty((2, int((memory + stop - first).max(initial=0))), np.uint8),
            np.empty(states.max()),
            np.empty(states.max(), np.int64),
        )
        self.path = Path(np.zeros(n), np.zeros(n, np.uint8), np.zeros(n, np.int64), low.copy())

    def bound(self, duals: Floats) -> float:
        """Return the duals' sum plus the cheapest path."""
        cheapest = path.cheapest_path(
            self.columns,
            self.layout,
            self.stages,
            self.crossings,
            duals,
            duals - self.widening,
            self.tables,
        )
        return cheapest + float(duals.sum()) + self.constant

    def trace(self) -> Path:
        """Return the path behind the last bound."""
        path.trace(self.layout, self.stages, self.crossings, self.tables, self.path)
        return self.path
