"""The options of the exact step: each job in each zone, at each time on the grid."""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.zones.cases import Case
from duewindow._solvers.zones.grid import Grid
from duewindow._solvers.zones.model import BEFORE, DELAYED, INSIDE, LATE, OPENING, ROLES
from duewindow._solvers.zones.options import (
    EARLY_ZONE,
    INSIDE_ZONE,
    LATE_ZONE,
    PROMPT_ZONE,
    SLOTS,
    ZONES,
)
from duewindow._solvers.zones.rounding import slot_roles
from duewindow._types import Flags, Floats, Indices

ALL_ROLES = (1 << len(ROLES)) - 1
CLOSED = 1e200  # As good as infinite, but a share of 0 cancels it.


class Durations(NamedTuple):
    """Each job at each of its times."""

    job: Indices
    time: Indices
    fee: Floats
    regret: Floats  # by slot: the least that it costs above the job's best, in the relaxation
    share: Floats  # by slot: how much of it the relaxation takes


class ZoneOptions(NamedTuple):
    """Each duration in each zone, in running order.

    An option costs ``cost + slope * begin``. It begins counted from 0 if it is prompt, from the
    window's end if it is late, and else from the window's start.
    """

    job: Indices
    role: Flags
    zone: Indices
    time: Indices
    slope: Floats
    cost: Floats
    regret: Floats
    begin: Floats  # in the relaxation


class Catalogue:
    """Every option of one case, with what the convex relaxation thinks of it."""

    def __init__(self, case: Case, grid: Grid) -> None:
        self.case, self.grid, self.model = case, grid, case.incumbent.model
        c, unit, prices = self.model.columns, grid.unit, self.model.prices
        self.columns = c._replace(alpha=c.alpha * unit, beta=c.beta * unit, gamma=c.gamma * unit)
        costs = case.relaxation.option_costs(case.anchor.dual, case.anchor.window)
        self.least = costs.min(axis=1)
        self.durations = self._durations(np.minimum(costs - self.least[:, None], CLOSED))
        self.options = self._zone_options()
        self.roles = ALL_ROLES
        if case.done_early:
            self.roles = 1 << BEFORE
        elif prices.size_given and prices.size >= c.longest.sum():
            self.roles = 1 << BEFORE | 1 << OPENING | 1 << INSIDE

    def first_duals(self, gap: float) -> Floats:
        """Put each dual between its job's best option and the next, so that it is used once."""
        job, regret = self.options.job, self.options.regret
        order = np.lexsort((regret, job))
        second = np.searchsorted(job[order], np.arange(self.model.n)) + 1
        duals: Floats = self.least + np.minimum(regret[order][second] / 2, 2 * gap)
        return duals

    def _durations(self, regret: Floats) -> Durations:
        grid, by_slot = self.grid, (self.model.n, len(SLOTS), 2)
        counts = grid.longest - grid.shortest + 1
        job = np.repeat(np.arange(self.model.n), counts)
        saved = np.arange(job.size) - (counts.cumsum() - counts)[job]
        # No time between the extremes can look better to the relaxation than their mix.
        mix = (saved / np.maximum(counts - 1, 1)[job])[:, None]
        regret, share = (
            a.reshape(by_slot)[job] for a in (regret, self.case.relaxation.shares.share)
        )
        return Durations(
            job,
            grid.longest[job] - saved,
            self.columns.unit_fee[job] * grid.unit * saved,
            mix * regret[:, :, 0] + (1 - mix) * regret[:, :, 1],
            (mix == 1) * share[:, :, 0] + (mix == 0) * share[:, :, 1],
        )

    def _zone_options(self) -> ZoneOptions:
        model, durations = self.model, self.durations
        duration, slot = np.divmod(np.arange(durations.regret.size), len(SLOTS))
        role, job, time = slot_roles(model)[slot], durations.job[duration], durations.time[duration]
        zone, slope, cost = self._lines(role, job, time)
        nearest_to_start = np.where(zone == EARLY_ZONE, -np.inf, np.inf)
        ratio = np.divide(slope, time, out=nearest_to_start, where=time > 0)
        # Nothing holds the late jobs in, so none gains by being partly compressed.
        extreme = (time == self.grid.shortest[job]) | (time == self.grid.longest[job])
        possible = (role != DELAYED) | model.delayable[job]
        usable = np.flatnonzero(possible & (extreme | (zone != LATE_ZONE)))
        order = usable[np.lexsort((-ratio[usable], zone[usable]))]  # Smith's rule
        work, zone = (durations.share.ravel() * time)[order], zone[order]
        by_zone = np.bincount(zone, work, len(ZONES))
        origin = by_zone.cumsum() - by_zone * (np.arange(len(ZONES)) != EARLY_ZONE)
        return ZoneOptions(
            job[order],
            role[order],
            zone,
            time[order],
            slope[order],
            (cost + durations.fee[duration])[order],
            durations.regret.ravel()[order],
            work.cumsum() - work - origin[zone],
        )

    def _lines(self, role: Flags, j: Indices, time: Indices) -> tuple[Indices, Floats, Floats]:
        """Return each option's zone, slope and cost."""
        c, prices, unit, early = self.columns, self.model.prices, self.grid.unit, role == BEFORE
        zone = np.where(early, np.where(c.alpha > c.beta, PROMPT_ZONE, EARLY_ZONE)[j], LATE_ZONE)
        zone[role == INSIDE] = INSIDE_ZONE
        # What a step later does to the job's earliness or tardiness, and to the makespan.
        rates = (-c.beta[j], c.gamma[j], min(prices.delay_price, CLOSED) * unit)
        missing = np.select([early, role == LATE, role == DELAYED], rates)
        ending = (
            np.where(early, self.model.lingering * self.case.done_early, prices.makespan) * unit
        )
        cost = (c.alpha[j] + missing * (1 - prices.lag) + ending) * time
        cost += c.early_lump[j] * early + c.late_lump[j] * (role == LATE)
        return zone, c.alpha[j] + missing, cost
