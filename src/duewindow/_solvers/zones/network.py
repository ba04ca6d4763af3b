"""Build the graph of the paths that one node of the exact step's branch and bound allows.

`catalogue.py` lists every option (a job, in a zone, with a processing time), and `path.py` finds
the cheapest path through a graph. This file selects a node's options, gives each the states from
which it may be taken, and allocates the tables. All times are in steps of the grid.

A graph can be thinned to the options and states near the convex relaxation's solution. That makes
a pass far quicker, and is good enough to improve the duals. Only the whole graph proves a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.zones.catalogue import ALL_ROLES, Catalogue, ZoneOptions
from duewindow._solvers.zones.model import BEFORE, CLOSING, OPENING
from duewindow._solvers.zones.options import EARLY_ZONE, LATE_ZONE, ZONES
from duewindow._solvers.zones.path import SIZE, START, Crossings, Graph, Layout, Stages, Tables
from duewindow._solvers.zones.tuning import CROSSING_WORK, OPTION_WORK, STATE_WORK
from duewindow._types import Flags, Floats, Indices, Mask

CROSSING_ROLES = (1 << OPENING) | (1 << CLOSING)


class Scope(NamedTuple):
    """The schedules that a node allows."""

    roles: Flags  # by job: a bit for each role that it may take
    shortest: Indices  # by job: the range of its processing time
    longest: Indices
    low: Indices  # by boundary, as `path.py` numbers them: the range of its value
    high: Indices


def graph_of(catalogue: Catalogue, scope: Scope, most_regret: float, band: float) -> Graph:
    """Return the graph of a scope. It holds all of the scope only if both limits are infinite.

    ``most_regret`` limits what an option may cost above its job's best, in the relaxation.
    ``band`` limits how far it may begin from its place there, in multiples of the longest time.
    """
    model, grid, prices = catalogue.model, catalogue.grid, catalogue.model.prices
    roles = scope.roles & catalogue.roles
    most_prompt_work = scope.high[START] if model.wait_price.any() else 0
    last_states = np.array([most_prompt_work, scope.high[START], scope.high[SIZE], grid.total])
    # Jobs that wait for a chosen start are charged for the earliest in the scope, which is safe.
    earliest_start = prices.start if prices.start_given else scope.low[START] * grid.unit
    waiting_cost = model.wait_price * earliest_start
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
    kept = allowed(options.job, options.time, options.regret)
    kept &= options.time <= last_states[options.zone]
    kept &= ((roles[options.job] >> options.role) & 1) == 1
    options = ZoneOptions._make(column[kept] for column in options)
    options.cost[:] += np.where(options.role != BEFORE, waiting_cost[options.job], 0.0)
    cost_of_size = catalogue.columns.alpha[options.job] * scope.low[SIZE]
    options.cost[:] += np.where(options.zone == LATE_ZONE, cost_of_size, 0.0)
    stages = _stages(options, last_states, band * grid.longest.max())

    job, time = catalogue.durations.job, catalogue.durations.time
    kept = allowed(job, time, catalogue.durations.regret.min(axis=1))
    kept &= (roles[job] & CROSSING_ROLES) > 0
    if not prices.lag:  # A job of no length can then neither cross an edge nor close the window.
        kept &= time > 0
    cost = catalogue.durations.fee + waiting_cost[job]
    crossings = Crossings(job[kept], time[kept], cost[kept], roles[job[kept]].astype(np.uint8))

    tables = _tables(last_states + 1, stages, model.n)
    return Graph(catalogue.columns, _layout(catalogue, scope), stages, crossings, tables)


def work_of(graph: Graph) -> float:
    """Estimate the work of one pass, in entries: one is an option tried at one state."""
    layout, stages, crossings = graph.layout, graph.stages, graph.crossings
    crossing_places = crossings.time.sum()
    if layout.lag:  # Any job may close a chosen window, at any size.
        crossing_places += crossings.job.size * (layout.high[SIZE] - layout.low[SIZE])
    states = graph.tables.early.size + graph.tables.inside.size + graph.tables.late.size
    return float(
        (stages.high - stages.low).sum()
        + CROSSING_WORK * crossing_places
        + STATE_WORK * states
        + OPTION_WORK * (stages.job.size + graph.columns.alpha.size)
    )


def _layout(catalogue: Catalogue, scope: Scope) -> Layout:
    """Restate the prices that all jobs share for one step of the grid."""
    model, prices = catalogue.model, catalogue.model.prices
    unit = catalogue.grid.unit
    size_rate = 0.0 if prices.size_given else prices.size_price * unit
    until_start = 0.0 if catalogue.case.done_early else model.unfinished_price * prices.start
    low = scope.low.copy()
    if prices.start_given:  # The work before it may be less than the start, since idling is free.
        low[START] = 0
    return Layout(
        low=low,
        high=scope.high,
        start_rate=0.0 if prices.start_given else model.start_rate * unit,
        size_rate=size_rate,
        makespan=prices.makespan * unit,
        delay_price=prices.delay_price * unit,
        lag=prices.lag,
        constant=float(size_rate * scope.low[SIZE] + until_start),
    )


def _stages(options: ZoneOptions, last_states: Indices, reach: float) -> Stages:
    """Give each option the states within ``reach`` of its place in the relaxation."""
    # Early options begin before the window, at negative times, but a state is never negative.
    shift = np.where(options.zone == EARLY_ZONE, last_states[EARLY_ZONE], 0)
    centre = options.begin + shift
    latest = last_states[options.zone] - options.time
    low = np.maximum(np.minimum(centre, latest) - reach, 0).astype(np.int64)
    high = np.minimum(np.maximum(centre, 0) + reach, latest).astype(np.int64) + 1
    widths = high - low
    # The whole graph is never traced, so its decisions may overwrite each other.
    offset = widths.cumsum() - widths if reach < math.inf else np.zeros_like(low)
    return Stages(
        job=options.job,
        role=options.role,
        time=options.time,
        slope=options.slope,
        cost=options.cost - options.slope * shift,
        low=low,
        high=high,
        offset=offset,
        zone_begin=np.searchsorted(options.zone, np.arange(len(ZONES) + 1)),
    )


def _tables(states: Indices, stages: Stages, n: int) -> Tables:
    """Allocate the tables for n jobs, given the number of states in each zone."""
    prompt, early, inside, late = states.tolist()
    decisions = int((stages.offset + stages.high - stages.low).max(initial=0))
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
        scratch=np.empty(states.max()),
        queue=np.empty(early, np.int64),
    )
