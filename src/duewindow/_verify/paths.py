"""Replay the exact step on a time grid.

Where all given times lie on a grid, some best plan does. For any dual λ of each job, Σλ plus the
cheapest run of jobs along the grid, each at its cost less λ, is a bound: the best plan is one
such run. Within a zone a run keeps Smith's order, and any job may cross an edge.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from duewindow._model.result import Certificate
from duewindow._types import Floats, Indices, Mask
from duewindow._verify.jobs import Linear
from duewindow._verify.require import require, rows_of
from duewindow._verify.terms import Terms

BEFORE, OPENING, INSIDE, CLOSING, LATE, DELAYED = (1 << role for role in range(6))
# The kinds of branch. Those from START to LATE_BEGIN split the range of one time in the run.
LEAF, START, SIZE, EARLY_END, INSIDE_BEGIN, INSIDE_END, LATE_BEGIN, ROLE, TIME = range(-1, 8)
OFF_GRID = 2e-14
BARRED = 1e290  # As good as infinite, but a share of 0 cancels it.
MOST_STEPS, MOST_CELLS = 1 << 25, 1e10


class Core(NamedTuple):
    """A bound for the windows in a box."""

    bound: float
    magnitude: float
    low: Floats
    high: Floats

    def covers(self, box: tuple[tuple[float, float], ...], given: tuple[float | None, ...]) -> bool:
        """Tell whether every grid point of the box is in this one."""
        edges = zip(box, self.low, self.high, given, strict=True)
        return all(
            fixed is not None or (a <= low and high <= b) for (low, high), a, b, fixed in edges
        )


class _Scope(NamedTuple):
    roles: Indices
    shortest: Indices
    longest: Indices
    low: Indices  # by kind of branch
    high: Indices


def core_bounds(jobs: Linear, terms: Terms, certificate: Certificate) -> dict[int, Core]:
    """Return the exact step's bound for each case that has one."""
    if "grid" not in (certificate.data or {}):
        return {}
    grid = rows_of(certificate, "grid", 2)
    require(len(grid) == 1 and grid[0, 0] > 0 <= grid[0, 1], "the certificate's grid is no grid")
    unit, step = grid[0].tolist()
    time, rule, n = jobs.jobs.time, terms.rule, terms.alpha.size
    shortest, longest = (_steps(values, unit, time, "times") for values in (jobs.shortest, time))
    total = int(longest.sum())
    cells = float((longest - shortest + 1).sum()) * total
    require(total <= MOST_STEPS and cells <= MOST_CELLS, "the certificate's grid is too fine")
    branches = iter(rows_of(certificate, "branches", 3).tolist())
    duals, cores = iter(rows_of(certificate, "duals", n)), {}
    for case, *corners in rows_of(certificate, "cores", 5).tolist():
        require(case in (0, 1), "a core of the certificate belongs to no case")
        low, high = np.clip(corners, 0, total).astype(np.int64).reshape(2, 2)
        for edge, given in enumerate((rule.start, 0.0 if case else rule.size)):
            if given is not None:
                capacity = np.array(given)
                low[edge] = high[edge] = (
                    total if given >= time.sum() else _steps(capacity, unit, capacity, "window")
                )
        require((low <= high).all(), "a core of the certificate is empty")
        bound, magnitude = math.inf, 0.0
        ranges = np.append(low, [0] * 4), np.append(high, [total] * 4)
        root = _Scope(np.full(n, 63), shortest, longest, *ranges)
        for scope in _leaves(root, branches):
            dual = next(duals, None)
            require(dual is not None, "a leaf of the certificate has no duals")
            assert dual is not None
            size = float(np.abs(dual).sum())
            value = _Run(jobs, terms, unit, total, scope, dual, bool(case)).cheapest() + dual.sum()
            require(not math.isnan(value), "the recomputed bound is not a number")
            bound, magnitude = min((bound, magnitude), (value - 1e-15 * size, size))
        if step and math.isfinite(bound):
            _check_cost_step(jobs, terms, unit, step)
            bound = max(bound, step * math.ceil((bound - 2e-15 * magnitude) / step - 1e-7))
        cores[int(case)] = Core(bound, magnitude, (low - 0.5) * unit, (high + 0.5) * unit)
    return cores


def _steps(values: Floats, unit: float, scale: Floats, what: str) -> Indices:
    steps = np.rint(values / unit)
    on_grid = (np.abs(values - unit * steps) <= OFF_GRID * scale) & (steps < 2.0**53)
    require(on_grid.all(), f"the {what} do not lie on the certificate's grid")
    return steps.astype(np.int64)


def _check_cost_step(jobs: Linear, terms: Terms, unit: float, step: float) -> None:
    """Every plan on the grid must have a net cost that is a multiple of the step."""
    rule, start = terms.rule, terms.rule.start or 0.0
    rates = [terms.alpha, terms.beta, np.array([terms.theta]), _unit_fee(jobs)]
    rates += [
        np.array([terms.moving * (rule.start is None), terms.stretching * (rule.size is None)])
    ]
    sums = [
        np.maximum(terms.alpha - terms.beta, 0) * start,
        np.array([max(terms.lingering, 0) * start]),
    ]
    sums += [terms.early_job] * (rule.start != 0)
    for gamma, lump in terms.ways_to_be_late():
        rates.append(gamma[np.isfinite(lump)])
        sums.append(lump[np.isfinite(lump)])
    amounts = np.concatenate([np.concatenate(rates) * unit, *sums])
    _steps(amounts, step, amounts, "costs")


def _unit_fee(jobs: Linear) -> Floats:
    return np.where(jobs.shortest < jobs.jobs.time, jobs.jobs.resource_cost / jobs.jobs.rate, 0.0)


def _leaves(root: _Scope, branches: Iterator[list[float]]) -> Iterator[_Scope]:
    waiting = [root]
    while waiting:
        scope = waiting.pop()
        kind, job, value = (int(np.clip(v, -2, 1e15)) for v in next(branches, [-2.0] * 3))
        sound = LEAF <= kind <= TIME and 0 <= job < scope.roles.size
        require(sound, "the certificate's branches do not cover every plan")
        if kind == LEAF:
            require(scope.low[SIZE] > 0 or scope.high[SIZE] == 0, "a size of 0 needs its own leaf")
            yield scope
            continue
        below, above = (_Scope(*map(np.copy, scope)) for _ in range(2))
        if kind == ROLE:
            below.roles[job] &= value
            above.roles[job] &= ~value
        elif kind == TIME:
            require(scope.shortest[job] <= value < scope.longest[job], "a branch splits nothing")
            below.longest[job], above.shortest[job] = value, value + 1
        else:
            require(scope.low[kind] <= value < scope.high[kind], "a branch splits nothing")
            below.high[kind], above.low[kind] = value, value + 1
        waiting += [above, below]


def _trailing_minimum(values: Floats, width: int) -> Floats:
    """Return the least of each value and the ``width - 1`` before it, in linear time.

    Cut into blocks of that width, each such run is the end of one block and the start of the next.
    """
    padded = np.pad(values, (width - 1, -(values.size - 1) % width), constant_values=np.inf)
    blocks = padded.reshape(-1, width)
    starts = np.minimum.accumulate(blocks, axis=1).ravel()
    ends = np.minimum.accumulate(blocks[:, ::-1], axis=1)[:, ::-1].ravel()
    return np.minimum(ends[: values.size], starts[width - 1 :][: values.size])


class _Run:
    """The cheapest run within one scope. Times are in steps, and count from the start d1."""

    def __init__(
        self,
        jobs: Linear,
        terms: Terms,
        unit: float,
        total: int,
        scope: _Scope,
        dual: Floats,
        done_early: bool,
    ) -> None:
        self.terms, self.unit, self.total, self.scope = terms, unit, total, scope
        self.done_early, self.by_start, rule = done_early, terms.rule.by_start, terms.rule
        counts = scope.longest - scope.shortest + 1
        self.job = j = np.repeat(np.arange(counts.size), counts)
        self.time = scope.shortest[j] + np.arange(j.size) - (counts.cumsum() - counts)[j]
        saved = np.rint(jobs.jobs.time / unit)[j] - self.time
        # Nothing holds the late jobs in, so their cost is concave in each time.
        self.extreme = (saved == 0) | (self.time == np.rint(jobs.shortest / unit)[j])
        self.base = (_unit_fee(jobs) * unit)[j] * saved - dual[j]
        # A job that is not early has waited for the start, beyond what is unavoidable.
        start = scope.low[START] * unit if rule.start is None else rule.start
        self.waited = (np.maximum(terms.alpha - terms.beta, 0) * start)[j]
        self.roles = scope.roles[j] & (BEFORE if done_early else 63)
        if rule.start == 0:
            self.roles &= ~BEFORE
        if rule.size is not None and rule.size >= jobs.jobs.time.sum():
            self.roles &= BEFORE | OPENING | INSIDE

    def cheapest(self) -> float:
        terms, unit, rule = self.terms, self.unit, self.terms.rule
        low, high = int(self.scope.low[SIZE]), int(self.scope.high[SIZE])
        early = self._up_to_the_start()
        self._confine(early[::-1], EARLY_END)
        inside = np.full(high + 1, np.inf)
        inside[0] = early[-1]
        self._cross(OPENING, early, early.size - 1, inside, 0)
        alpha = terms.alpha[self.job] * unit
        own = self.base + self.waited + (alpha + terms.theta * unit) * self.time
        self._confine(inside, INSIDE_BEGIN)
        self._forward(inside, self.roles & INSIDE > 0, alpha, own)
        self._confine(inside, INSIDE_END)
        constant = 0.0 if self.done_early else max(terms.lingering, 0.0) * (rule.start or 0.0)
        size_rate = terms.stretching * unit * (rule.size is None)
        if low == high:
            late = np.full(self.total + 1, np.inf)
            late[0] = inside[low]
            self._cross(CLOSING, early, early.size - 1, late, low)
            self._cross(CLOSING, inside, 0, late, low)
            return (
                constant
                + size_rate * low
                + float(min(inside.min(), (late + self._tail(low)).min()))
            )
        # A chosen end lies on a job's point. What the late jobs cost is concave in it.
        size = np.arange(low, high + 1)
        share, tails = (
            (size - low) / (high - low),
            [self._tail(s).clip(max=BARRED) for s in (low, high)],
        )
        reached = inside[low:] + size_rate * size
        if not self.by_start:
            return constant + float(
                (reached + (1 - share) * tails[0][0] + share * tails[1][0]).min()
            )
        best = math.inf
        for i in np.flatnonzero(self.roles & CLOSING):
            rest = (1 - share) * tails[0][self.time[i]] + share * tails[1][self.time[i]]
            best = min(best, float((reached + own[i] + alpha[i] * size + rest).min()))
        return constant + best

    def _up_to_the_start(self) -> Floats:
        """Return the least cost of reaching each time from ``-capacity`` to 0."""
        terms, unit, j = self.terms, self.unit, self.job
        low, capacity = int(self.scope.low[START]), int(self.scope.high[START])
        slope, beta = (terms.alpha - terms.beta)[j] * unit, terms.beta[j] * unit
        rate = slope + beta * self.by_start + terms.lingering * unit * self.done_early
        own, before = self.base + rate * self.time + terms.early_job[j], self.roles & BEFORE > 0
        prompt = np.append(0.0, np.full(capacity, np.inf))
        self._forward(prompt, before & (slope > 0), slope, own)
        if terms.rule.start is not None:
            early = np.minimum.accumulate(prompt)  # The machine may stand idle in between.
        else:
            price = (np.minimum(terms.alpha, terms.beta).sum() + terms.theta + terms.moving) * unit
            # The start is the prompt work plus the time left before it, and must be in its range.
            steps = np.arange(capacity + 1)
            early = _trailing_minimum(prompt + price * steps, capacity - low + 1)
            early += price * steps[::-1]
        self._forward(
            early, before & (slope <= 0), slope, own - slope * capacity, from_the_end=True
        )
        return early

    def _smith_order(self, options: Indices, slope: Floats, from_the_end: bool = False) -> Indices:
        time = self.time[options]
        ratio = np.where(time > 0, slope / time, -np.inf if from_the_end else np.inf)
        return np.argsort(-ratio, kind="stable")

    def _forward(
        self, cost: Floats, chosen: Mask, slope: Floats, own: Floats, from_the_end: bool = False
    ) -> None:
        options, clock = (
            np.flatnonzero(chosen & (self.time < cost.size)),
            np.arange(float(cost.size)),
        )
        for i in options[self._smith_order(options, slope[options], from_the_end)].tolist():
            time, stop = self.time[i], cost.size - self.time[i]
            np.minimum(
                cost[time:], cost[:stop] + (slope[i] * clock[:stop] + own[i]), out=cost[time:]
            )

    def _tail(self, size: int) -> Floats:
        """Return the least cost of the late jobs, by the time after the end at which they begin."""
        terms, unit, j = self.terms, self.unit, self.job
        alpha, parts = terms.alpha[j] * unit, []
        for role, (gamma, lump) in zip((LATE, DELAYED), terms.ways_to_be_late(), strict=False):
            rate = alpha + (gamma[j] * (not self.by_start) + terms.theta) * unit
            own = self.base + self.waited + alpha * size + rate * self.time + lump[j]
            options = np.flatnonzero((self.roles & role > 0) & np.isfinite(own) & self.extreme)
            parts.append((options, (alpha + gamma[j] * unit)[options], own[options]))
        options, slope, own = map(np.concatenate, zip(*parts, strict=True))
        rest, clock = np.zeros(self.total + 1), np.arange(self.total + 1.0)
        for i in self._smith_order(options, slope)[::-1].tolist():
            time = self.time[options[i]]
            stop = rest.size - time
            np.minimum(
                rest[:stop], rest[time:] + (slope[i] * clock[:stop] + own[i]), out=rest[:stop]
            )
        self._confine(rest, LATE_BEGIN)
        return rest

    def _confine(self, cost: Floats, kind: int) -> None:
        time = np.arange(cost.size)
        cost[(time < self.scope.low[kind]) | (time > self.scope.high[kind])] = np.inf

    def _cross(self, role: int, before: Floats, origin: int, behind: Floats, edge: int) -> None:
        """Let one job run from ``before``, whose time 0 is at ``origin``, to the edge or beyond."""
        terms, unit, size = self.terms, self.unit, self.scope.high[SIZE]
        for time in np.unique(self.time[self.roles & role > 0]).tolist():
            options = np.flatnonzero((self.roles & role > 0) & (self.time == time))[:, None]
            begin = np.arange(edge - time, edge) + (role == CLOSING)
            begin = begin[(begin >= -origin) & (begin + origin < before.size)]
            begin = begin[begin + time - edge < behind.size]
            j, end = self.job[options], begin + time
            point = begin if self.by_start else end
            cost = (terms.alpha[j] * end + terms.theta * (end - np.maximum(begin, 0))) * unit
            cost = cost + (point < 0) * (terms.early_job[j] - terms.beta[j] * point * unit)
            late = [g[j] * (point - size) * unit + lump[j] for g, lump in terms.ways_to_be_late()]
            cost += np.where(point > size, np.min(late, axis=0), 0.0)
            reached = before[begin + origin] + (
                cost + self.base[options] + self.waited[options]
            ).min(axis=0)
            behind[end - edge] = np.minimum(behind[end - edge], reached)
