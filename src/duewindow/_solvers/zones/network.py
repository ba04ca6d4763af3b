"""The graph of the paths that one node of the exact step allows."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.zones.catalogue import ALL_ROLES, Catalogue, ZoneOptions
from duewindow._solvers.zones.model import BEFORE, CLOSING, OPENING
from duewindow._solvers.zones.options import EARLY_ZONE, LATE_ZONE, ZONES
from duewindow._solvers.zones.path import SIZE, START, Crossings, Graph, Layout, Stages, Tables
from duewindow._types import Flags, Floats, Indices, Mask


class Scope(NamedTuple):
    """What a node allows, in steps of the grid."""

    roles: Flags  # by job: a bit for each role
    shortest: Indices
    longest: Indices
    low: Indices  # by mark
    high: Indices


def graph_of(catalogue: Catalogue, scope: Scope, most_regret: float, band: float) -> Graph:
    """Keep the options of at most this regret, within ``band`` longest times of the relaxation.

    Only with neither limit does the graph hold every plan of the scope.
    """
    model, grid, prices = catalogue.model, catalogue.grid, catalogue.model.prices
    roles, low, high = scope.roles & catalogue.roles, scope.low, scope.high
    # The last state of each section.
    ends = np.array([high[START] * model.haste.any(), high[START], high[SIZE], grid.total])
    # Jobs that wait for a chosen start are charged for the earliest in the scope.
    waited = model.haste * (prices.start if prices.start_given else low[START] * grid.unit)
    # A job that a branch has restricted may need any option that it has left.
    branched = (
        (scope.roles != ALL_ROLES)
        | (scope.shortest > grid.shortest)
        | (scope.longest < grid.longest)
    )

    def allowed(job: Indices, time: Indices, regret: Floats) -> Mask:
        fits = (scope.shortest[job] <= time) & (time <= scope.longest[job])
        usable: Mask = fits & ((regret <= most_regret) | branched[job])
        return usable

    options = catalogue.options
    kept = allowed(options.job, options.time, options.regret) & (options.time <= ends[options.zone])
    kept &= roles[options.job] >> options.role & 1 == 1
    options = ZoneOptions._make(column[kept] for column in options)
    options.cost[:] += waited[options.job] * (options.role != BEFORE)
    options.cost[:] += (
        catalogue.columns.alpha[options.job] * low[SIZE] * (options.zone == LATE_ZONE)
    )
    stages = _stages(options, ends, band * grid.longest.max())

    job, time, fee, regret, _ = catalogue.durations
    kept = allowed(job, time, regret.min(axis=1)) & (time + prices.lag > 0)
    kept &= roles[job] & (1 << OPENING | 1 << CLOSING) > 0
    crossings = Crossings(
        job[kept], time[kept], (fee + waited[job])[kept], roles[job[kept]].astype(np.uint8)
    )
    tables = _tables(ends + 1, stages, model.n)
    return Graph(catalogue.columns, _layout(catalogue, scope), stages, crossings, tables)


def work_of(graph: Graph) -> float:
    """Estimate one pass, in cells."""
    layout, stages, crossings = graph.layout, graph.stages, graph.crossings
    closings = crossings.job.size * (layout.high[SIZE] - layout.low[SIZE]) * layout.lag
    states = graph.tables.early.size + graph.tables.inside.size + graph.tables.late.size
    lists = 50 * (stages.job.size + graph.columns.alpha.size)
    return float(
        (stages.high - stages.low).sum()
        + 8 * (crossings.time.sum() + closings)
        + 2 * states
        + lists
    )


def _layout(catalogue: Catalogue, scope: Scope) -> Layout:
    model, unit, prices = catalogue.model, catalogue.grid.unit, catalogue.model.prices
    size_rate = 0.0 if prices.size_given else prices.size_price * unit
    lingering = model.lingering * prices.start * (not catalogue.case.done_early)
    return Layout(
        low=np.append(0, scope.low[1:]) if prices.start_given else scope.low,  # It may idle first.
        high=scope.high,
        start_rate=0.0 if prices.start_given else model.start_rate * unit,
        size_rate=size_rate,
        makespan=prices.makespan * unit,
        delay_price=prices.delay_price * unit,
        lag=prices.lag,
        constant=float(size_rate * scope.low[SIZE] + lingering),
    )


def _stages(options: ZoneOptions, ends: Indices, reach: float) -> Stages:
    shift = ends[EARLY_ZONE] * (options.zone == EARLY_ZONE)  # States are never negative.
    centre, last = options.begin + shift, ends[options.zone] - options.time
    low = np.maximum(np.minimum(centre, last) - reach, 0).astype(np.int64)
    high = np.minimum(np.maximum(centre, 0) + reach, last).astype(np.int64) + 1
    # The whole graph is never traced, so its decisions may overwrite each other.
    memory = (high - low).cumsum() - (high - low) if reach < math.inf else 0 * low
    sections = np.searchsorted(options.zone, np.arange(len(ZONES) + 1))
    cost = options.cost - options.slope * shift
    return Stages(
        options.job, options.role, options.time, options.slope, cost, low, high, memory, sections
    )


def _tables(states: Indices, stages: Stages, n: int) -> Tables:
    prompt, early, inside, late = states.tolist()
    decisions = int((stages.memory + stages.high - stages.low).max(initial=0))
    return Tables(
        prompt=np.empty(prompt),
        early=np.empty(early),
        inside=np.empty(inside),
        late=np.empty((2, late)),
        from_prompt=np.empty(prompt, np.int64),
        from_early=np.empty(early, np.int64),
        from_inside=np.empty(inside, np.int64),
        taken=np.empty((2, decisions), np.uint8),
        wider_duals=np.empty(n),
        spare=np.empty(states.max()),
        queue=np.empty(early, np.int64),
    )
