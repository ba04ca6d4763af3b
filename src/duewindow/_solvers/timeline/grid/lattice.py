"""The grid problem: the cost of each option at each end, in whole steps of cost.

Where all times are multiples of one unit, some best plan is too. Other data is rounded down to a
grid, and a node then costs the least of all that round to it, so the bound still holds. Costs are
rounded down as well, which makes every comparison of the grid problem exact.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.timeline.jobs import FORGIVEN, Table, cost_at
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._types import Counts, Floats, Indices

FINEST_STEP = 1e-10  # of the cost, for all jobs together
SPARSE = 4  # So many cells outside a job's release and deadline weigh as much as one inside.
DATES = ("release", "opens", "due", "deadline")
TIMES = ("shortest", "longest", *DATES)


class Cells(NamedTuple):
    """What kernels need. An *option* is a job with a length; a job's come in rising length."""

    job: Counts  # by option; jobs are numbered by rank, which settles ties
    length: Counts
    cost: Floats  # by end and option
    exit: Floats  # by end: a machine's share of the makespan's cost, if it may stop there


class Lattice(NamedTuple):
    cells: Cells
    ranked: Indices  # the job of each rank
    points: Indices  # in units; stretches that no best plan uses are cut out
    unit: float
    step: float
    is_exact: bool

    def cost_of(self, plan: TimelinePlan) -> float:
        """Return a cost, in steps, that the grid problem can reach."""
        if self.is_exact:
            return math.ceil(plan.cost / self.step - min(1e-6 + plan.noise() / self.step, 0.3))
        job, length, cost, exit = self.cells
        options = np.searchsorted(job, np.arange(self.ranked.size + 1))
        rank, best, total = self.ranked.argsort(), np.zeros(exit.size), 0.0
        for j in plan.route.tolist():
            if j == NEXT_MACHINE:
                best, total = np.zeros(exit.size), total + float((best + exit).min())
                continue
            ends = np.full(exit.size, np.inf)
            for option in range(options[rank[j]], options[rank[j] + 1]):
                own = best[: exit.size - length[option]] + cost[length[option] :, option]
                np.minimum(ends[length[option] :], own, out=ends[length[option] :])
            best = np.minimum.accumulate(ends)
        return math.ceil(min(total, plan.cost / self.step))


def exact_unit(line: Timeline, most_cells: float) -> float:
    """Return the coarsest unit that divides all times, or 0 if it gives too many cells."""
    jobs, work = line.jobs, float(line.jobs["longest"].sum()) / line.machines
    if not work or line.n**2 > most_cells * line.machines:
        return 0.0
    dates = _anchors(line)
    values = np.concatenate((jobs["longest"], dates, jobs["shortest"]))
    scales = np.concatenate((jobs["longest"], dates, jobs["longest"]))
    unit = common_unit(values, scales, work * line.n / (SPARSE * most_cells))
    if unit and (np.abs(dates / unit - np.rint(dates / unit)) > 2 * FORGIVEN * dates / unit).any():
        return 0.0  # A timestamp is a multiple of anything, to within the tolerance of a time.
    is_fit = unit and line.horizon / unit < 2**45 and _cell_count(line, unit) <= most_cells
    return unit if is_fit else 0.0


def rounding_unit(line: Timeline, cells: float) -> float:
    """Return a unit that gives about so many cells."""
    unit = max(
        float(line.jobs["longest"].sum()) * line.n / line.machines / cells, line.horizon / 2**40
    )
    while _cell_count(line, unit) > cells:
        unit *= 1.1
    return unit


def _anchors(line: Timeline) -> Floats:
    """Return the dates at which a block of jobs may be held, or a job's cost may jump."""
    jobs = line.jobs
    is_priced = (jobs["gamma"] > 0) | (jobs["late_lump"] > 0)
    is_early = (jobs["beta"] > 0) | (jobs["early_lump"] > 0)
    dates = np.concatenate((jobs["opens"][is_early], jobs["due"][is_priced], jobs["deadline"]))
    inside = (dates > jobs["release"].min()) & (dates < line.horizon)
    return np.unique(np.append(jobs["release"], dates[inside]))


def _stretches(line: Timeline, unit: float) -> tuple[Floats, Floats]:
    """Each job of some best plan lies within the total work of an anchor."""
    anchors, work = _anchors(line), float(line.jobs["longest"].sum())
    first = np.floor(np.maximum(anchors - work - unit, anchors[0]) / unit * (1 + FORGIVEN))
    last = np.floor(np.minimum(anchors + work + unit, line.horizon) / unit * (1 + 8 * FORGIVEN))
    apart = first[1:] > last[:-1]
    return first[np.append(True, apart)], last[np.append(apart, True)]


def _cell_count(line: Timeline, unit: float) -> float:
    first, last = _stretches(line, unit)
    options = 1 + (line.jobs["longest"] - line.jobs["shortest"]) / unit
    jobs, points = line.jobs, float((last - first + 1).sum())
    spans = ((jobs["deadline"] - jobs["release"]) / unit + 1).clip(points / SPARSE, points)
    return float(options @ spans)


def lattice_of(line: Timeline, unit: float, cost: float, *, is_exact: bool) -> Lattice:
    """Price every node. ``cost`` is that of a plan, and sets the finest step."""
    ranked = np.lexsort((line.jobs["longest"], line.jobs["due"]))
    jobs = line.jobs[ranked]
    for field in TIMES:
        in_units = jobs[field] / unit
        off = np.abs(in_units - np.rint(in_units.clip(max=1e300)))
        near = off <= 2e-15 * np.abs(in_units) + 2e-14 * line.jobs["longest"][ranked] / unit
        jobs[field] = np.where(near & is_exact, np.rint(in_units), in_units)
    for field in ("fee", "alpha", "beta", "gamma"):
        jobs[field] *= unit
    theta, step = line.makespan * unit, FINEST_STEP * cost / line.n
    if is_exact:
        fees = jobs["fee"][jobs["shortest"] < jobs["longest"]]
        prices = [jobs[field] for field in ("alpha", "beta", "gamma", "early_lump", "late_lump")]
        amounts = np.unique(np.concatenate((*prices, fees, [theta])))
        step = common_unit(amounts, amounts, step) or step
    stretches = zip(*_stretches(line, unit), strict=True)
    points = np.concatenate(
        [np.arange(first, last + 1, dtype=np.int64) for first, last in stretches]
    )
    least, most = jobs["shortest"].astype(np.int32), jobs["longest"].astype(np.int32)
    job = np.repeat(np.arange(line.n, dtype=np.int32), most - least + 1)
    length = (np.arange(job.size) - np.searchsorted(job, job) + least[job]).astype(np.int32)
    finish = line.least_makespan / unit
    beyond = np.maximum(points - (round(finish) if is_exact else finish), 0.0)
    exit = np.floor(theta * beyond / step * (1 + 16 * FORGIVEN)) / line.machines
    exit[: least.sum() if line.machines == 1 else 0] = np.inf
    cells = Cells(job, length, np.empty((points.size, job.size)), exit)
    _price_nodes(jobs, points, 0.0 if is_exact else 1.0, step, cells)
    return Lattice(cells, ranked, points, unit, step, is_exact)


@lean_kernel
def _price_nodes(jobs: Table, points: Indices, width: float, step: float, out: Cells) -> None:
    """A true start, and a true time, may lie up to ``width`` above the node's."""
    for end in range(points.size):
        for option in range(out.job.size):
            job, length, cost = jobs[out.job[option]], out.length[option], np.inf
            if length <= end and points[end] - points[end - length] == length:
                start, longest = points[end - length], min(length + width, job.longest)
                first = max(start, job.release) + max(length, job.shortest)
                last = min(start + width + longest, job.deadline)
                if start + width >= job.release and first - last <= FORGIVEN * first:
                    cost = cost_at(job, first, FORGIVEN)
                    if first < job.opens and width:
                        cost = min(cost, cost_at(job, max(min(job.opens, last), first), FORGIVEN))
                    cost += job.fee * (job.longest - longest)
                    cost += 4 * FORGIVEN * (cost + job.floor)
                    cost = np.floor(max(cost, 0.0) / step)
            out.cost[end, option] = cost
