"""List the options of the exact step: each job, in each zone, at each time on the grid.

The zones are prompt (early, and run from time 0), early, inside the window, and late. Within one,
an option's cost is a straight line in the time at which it begins, and Smith's rule runs the
options in falling order of that line's slope over their time. The list is built once, in that
order, and `network.py` selects from it for each node of the search.

Each option also carries what the convex relaxation says of it: where it would begin, and its
*regret*, which is how much more it costs than its job's cheapest option at the relaxation's duals.
These only guide the search. The relaxation has three *slots* for a job (before the window, inside
it, and late), each at the job's shortest and longest time.
"""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.zones.cases import Case
from duewindow._solvers.zones.grid import Grid
from duewindow._solvers.zones.model import BEFORE, DELAYED, INSIDE, LATE, OPENING, ROLES
from duewindow._solvers.zones.options import (
    EARLY_ZONE,
    INSIDE_ZONE,
    LATE_ZONE,
    LONGEST,
    PROMPT_ZONE,
    SHORTEST,
    SLOTS,
    ZONES,
)
from duewindow._solvers.zones.rounding import slot_roles
from duewindow._solvers.zones.tuning import FIRST_DUAL_GAPS
from duewindow._types import Flags, Floats, Indices

ALL_ROLES = (1 << len(ROLES)) - 1  # A set of roles has a bit for each.
FORBIDDEN = 1e200  # A cost as good as infinite, which still gives 0 when multiplied by 0.


class Durations(NamedTuple):
    """Each job at each of its processing times, in steps of the grid."""

    job: Indices
    time: Indices
    fee: Floats  # for the compression
    regret: Floats  # by duration and slot
    share: Floats  # by duration and slot: how much of it the relaxation takes


class ZoneOptions(NamedTuple):
    """Each duration in each zone, in running order.

    An option costs ``cost + slope * begin``. Its beginning is counted from 0 if it is prompt, from
    the window's end if it is late, and otherwise from the window's start.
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
    """Every option of one case: the schedules that are done before the window, or the others."""

    def __init__(self, case: Case, grid: Grid) -> None:
        self.case = case
        self.grid = grid
        self.model = case.incumbent.model
        c, prices = self.model.columns, self.model.prices
        self.columns = c._replace(  # The prices for each step of the grid.
            alpha=c.alpha * grid.unit, beta=c.beta * grid.unit, gamma=c.gamma * grid.unit
        )
        costs = case.relaxation.option_costs(case.anchor.dual, case.anchor.window)
        self.cheapest = costs.min(axis=1)  # by job
        self.durations = self._durations(np.minimum(costs - self.cheapest[:, None], FORBIDDEN))
        self.options = self._zone_options()
        self.roles = ALL_ROLES  # those that any job can take in this case
        if case.done_early:
            self.roles = 1 << BEFORE
        elif prices.size_given and prices.size >= c.longest.sum():  # No job can be late.
            self.roles = (1 << BEFORE) | (1 << OPENING) | (1 << INSIDE)

    def first_duals(self, gap: float) -> Floats:
        """Put each dual halfway between its job's two cheapest options, so that only one pays.

        ``gap`` is how much the best plan costs above the relaxation.
        """
        job, regret = self.options.job, self.options.regret
        order = np.lexsort((regret, job))
        second = np.searchsorted(job[order], np.arange(self.model.n)) + 1
        duals: Floats = self.cheapest + np.minimum(regret[order][second] / 2, FIRST_DUAL_GAPS * gap)
        return duals

    def _durations(self, regret_by_option: Floats) -> Durations:
        """Spread the relaxation's figures for each job's two extreme times over all its times."""
        grid, n = self.grid, self.model.n
        counts = grid.longest - grid.shortest + 1
        job = np.repeat(np.arange(n), counts)
        steps_saved = np.arange(job.size) - (counts.cumsum() - counts)[job]
        regret = regret_by_option.reshape(n, len(SLOTS), 2)[job]
        share = self.case.relaxation.shares.share.reshape(n, len(SLOTS), 2)[job]
        # No time between the extremes can look better to the relaxation than their mix.
        compression = (steps_saved / np.maximum(counts - 1, 1)[job])[:, None]  # from 0 to 1
        return Durations(
            job=job,
            time=grid.longest[job] - steps_saved,
            fee=self.columns.unit_fee[job] * grid.unit * steps_saved,
            regret=compression * regret[:, :, SHORTEST] + (1 - compression) * regret[:, :, LONGEST],
            share=np.where(compression == 1, share[:, :, SHORTEST], 0.0)
            + np.where(compression == 0, share[:, :, LONGEST], 0.0),
        )

    def _zone_options(self) -> ZoneOptions:
        """Put each duration in each slot's zone, and sort each zone by Smith's rule."""
        model, durations = self.model, self.durations
        duration, slot = np.divmod(np.arange(durations.regret.size), len(SLOTS))
        role = slot_roles(model)[slot]
        job, time = durations.job[duration], durations.time[duration]
        zone, slope, cost = self._cost_lines(role, job, time)
        # An option that takes no time goes last if it is early, and otherwise first.
        ratio = np.where(zone == EARLY_ZONE, -np.inf, np.inf)
        np.divide(slope, time, out=ratio, where=time > 0)
        # No edge holds the late jobs in, so none gains by being only partly compressed.
        extreme = (time == self.grid.shortest[job]) | (time == self.grid.longest[job])
        possible = (role != DELAYED) | model.delayable[job]
        usable = np.flatnonzero(possible & (extreme | (zone != LATE_ZONE)))
        order = usable[np.lexsort((-ratio[usable], zone[usable]))]

        # In the relaxation an option begins after the work that precedes it. That is counted from
        # where its zone begins, or in the early zone from where it ends.
        zone = zone[order]
        work = (durations.share.ravel() * time)[order]
        zone_work = np.bincount(zone, work, len(ZONES))
        zone_end = zone_work.cumsum()
        origin = np.where(np.array(ZONES) == EARLY_ZONE, zone_end, zone_end - zone_work)
        return ZoneOptions(
            job=job[order],
            role=role[order],
            zone=zone,
            time=time[order],
            slope=slope[order],
            cost=(cost + durations.fee[duration])[order],
            regret=durations.regret.ravel()[order],
            begin=work.cumsum() - work - origin[zone],
        )

    def _cost_lines(
        self, role: Flags, job: Indices, time: Indices
    ) -> tuple[Indices, Floats, Floats]:
        """Return each option's zone, its slope, and its cost if it begins at 0, without the fee."""
        c, prices = self.columns, self.model.prices
        unit = self.grid.unit
        early = role == BEFORE
        early_zone = np.where(c.alpha > c.beta, PROMPT_ZONE, EARLY_ZONE)
        zone = np.where(early, early_zone[job], LATE_ZONE)
        zone[role == INSIDE] = INSIDE_ZONE
        # What it costs in earliness or tardiness to run the job one step later.
        miss_rate = np.select(
            [early, role == LATE, role == DELAYED],
            [-c.beta[job], c.gamma[job], min(prices.delay_price, FORBIDDEN) * unit],
        )
        # Early work delays the makespan only if all the work is early.
        early_makespan = self.model.unfinished_price if self.case.done_early else 0.0
        makespan_rate = np.where(early, early_makespan, prices.makespan) * unit
        # A job's own time adds to its miss only if its completion is held against the window.
        own_miss_rate = 0.0 if prices.lag else miss_rate
        cost = (c.alpha[job] + own_miss_rate + makespan_rate) * time
        cost += np.select([early, role == LATE], [c.early_lump[job], c.late_lump[job]])
        return zone, c.alpha[job] + miss_rate, cost
