"""Reproducible problems for experiments and benchmarks."""

from collections.abc import Callable
from numbers import Integral

import numpy as np

from duewindow._errors import InputError
from duewindow._model.costs import Costs
from duewindow._model.jobs import Jobs
from duewindow._model.machines import Machine
from duewindow._model.problem import Problem
from duewindow._model.setups import Setups
from duewindow._model.values import check_count
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._types import Floats

COSTS = Costs(completion=1, earliness=4, tardiness=6, window_end=1)
DAY, MOST_FAMILIES, MOST_LINES = 480, 200, 50  # in a plant, whose times are minutes

# Draws uniformly between two numbers, for each job.
Draw = Callable[[float, float], Floats]
# Each job's time, the time it can save, and its price for a unit of time saved.
Columns = tuple[Floats, Floats, Floats]


def _normal(draw: Draw) -> Floats:
    """Draw from the standard normal distribution, as Box and Muller do."""
    normal: Floats = np.sqrt(-2 * np.log1p(-draw(0, 1))) * np.cos(draw(0, 2 * np.pi))
    return normal


def _uniform(draw: Draw, weights: Floats) -> Columns:
    time = draw(1, 100)
    return time, time * draw(0, 0.9), draw(0, weights[-1])


def _integer(draw: Draw, weights: Floats) -> Columns:
    time = np.floor(draw(1, 21))
    return time, np.floor(time * draw(0, 1)), np.floor(draw(1, 21)) * np.ceil(weights[-1] / 20)


def _heavy_tailed(draw: Draw, weights: Floats) -> Columns:
    time = 1 / (1 - draw(0, 1))  # Pareto, with index 1.
    return time, time * draw(0, 0.9), draw(0, weights[-1])


def _one_price(draw: Draw, weights: Floats) -> Columns:
    time, saving, _ = _uniform(draw, weights)
    return time, saving, np.full(time.size, weights[-1] / 2)


def _identical(draw: Draw, weights: Floats) -> Columns:
    time, saving, price = (np.full(weights.size, c[0]) for c in _one_price(draw, weights))
    return time, saving, price


def _break_even(draw: Draw, weights: Floats) -> Columns:
    time, saving, _ = _uniform(draw, weights)
    own = np.empty(time.size)
    own[np.argsort(-time, kind="stable")] = weights
    return time, saving, own * draw(0.999, 1.001)


def _two_clusters(draw: Draw, weights: Floats) -> Columns:
    time, saving, price = _uniform(draw, weights)
    return time + 1e6 * (draw(0, 1) < 0.5), saving, price


def _half_rigid(draw: Draw, weights: Floats) -> Columns:
    time, saving, price = _uniform(draw, weights)
    return time, saving * (draw(0, 1) < 0.5), price


def _flat_fee(draw: Draw, weights: Floats) -> Columns:
    """Any job is 30% faster for the same fee."""
    time = draw(1, 100)
    return time, 0.3 * time, 10 * np.median(weights) / (0.3 * time)


def _falling_price(draw: Draw, weights: Floats) -> Columns:
    """Any job is 30% faster, and the longer it is, the less a unit of time costs."""
    time = draw(1, 100)
    return time, 0.3 * time, weights[-1] * (1 - time / 101)


def _skewed_fee(draw: Draw, weights: Floats) -> Columns:
    """Times are log-normal, and any job is 40% faster for the same fee."""
    time = 20 * np.exp(_normal(draw))
    return time, 0.4 * time, 8 * np.median(weights) / (0.4 * time)


def _rounded_fee(draw: Draw, weights: Floats) -> Columns:
    """A flat fee, with the saving and its price rounded to hundredths."""
    time, saving, price = _flat_fee(draw, weights)
    return time, saving.round(2), price.round(2)


def _mixed_fees(draw: Draw, weights: Floats) -> Columns:
    """Three kinds of job are 20%, 30% or 40% faster, each kind for its own flat fee."""
    time, share = draw(1, 100), np.floor(draw(2, 5)) / 10
    fee = 10 * np.median(weights) * (share / 0.3) ** 1.15
    return time, share * time, fee / (share * time)


FAMILIES: dict[str, Callable[[Draw, Floats], Columns]] = {
    "uniform": _uniform,
    "integer": _integer,
    "heavy-tailed": _heavy_tailed,
    "one-price": _one_price,
    "identical": _identical,
    "break-even": _break_even,
    "two-clusters": _two_clusters,
    "half-rigid": _half_rigid,
    "flat-fee": _flat_fee,
    "falling-price": _falling_price,
    "skewed-fee": _skewed_fee,
    "rounded-fee": _rounded_fee,
    "mixed-fees": _mixed_fees,
}


def _due_dates(draw: Draw, family: str) -> Problem:
    """Follow OR-Library's recipe, with a tardiness factor and a range of due dates of 0.6."""

    def whole(low: float, high: float) -> Floats:
        return np.floor(draw(np.floor(low), np.floor(high) + 1))

    time = whole(1, 20 if family == "compressible-due" else 100)
    weight, total, jobs = whole(1, 10), float(time.sum()), Jobs(time)
    due, costs, release = whole(0.1 * total, 0.7 * total), Costs(tardiness=weight), None
    if family == "early-tardy":
        costs = costs.replace(earliness=whole(1, 10))
    elif family == "releases":
        release = np.floor(draw(0, 1) * np.maximum(due - time, 0))
    elif family == "compressible-due":
        jobs = Jobs.from_times(time, np.ceil(time * draw(0.4, 1)), whole(1, 2 * time.size))
    return Problem(jobs, costs, DueDates(due), release=release)


DATED_FAMILIES = ("tardiness", "early-tardy", "releases", "compressible-due")


def _plant(draw: Draw, bits: np.random.PCG64, name: str) -> Problem:
    """Make an order book in minutes, due at the ends of days, with setups between families."""
    time = np.ceil(100 * np.exp(0.65 * _normal(draw)))
    n = time.size
    count = int(min(np.ceil(n**0.5), MOST_FAMILIES))
    family = np.floor(draw(0, count)).astype(np.int64)
    setup = 10.0 * (2 + bits.random_raw((count, count)) % np.uint64(11))
    np.fill_diagonal(setup, 0.0)

    machines: int | list[Machine] = 1
    lines = 1 if name == "setups" else int(np.clip(np.ceil(n**0.5 / 3), 2, MOST_LINES))
    if lines > 1:
        home = np.floor(draw(0, lines))  # the line that may surely run the job
        machines = []
        for k in range(lines):
            own_time = np.ceil(time * (0.8 + 0.4 * k / (lines - 1)) * draw(0.9, 1.1))
            own_time[(draw(0, 1) < 0.25) & (home != k)] = np.inf
            stops = [(DAY * (k + 1), DAY * (k + 1.5))] if k % 2 == 0 else []
            machines.append(Machine(f"L{k + 1}", time=own_time, stops=stops))
    due = DAY * np.floor(draw(0, 1.25 * time.sum() / lines / DAY + 1))
    costs = Costs(tardiness=np.floor(draw(1, 6)))
    return Problem(
        Jobs(time), costs, DueDates(due), machines=machines, family=family, setups=Setups(setup)
    )


PLANT_FAMILIES = ("setups", "plant")


def generate(n: int, family: str = "uniform", seed: int = 0) -> Problem:
    """Make a random instance of the paper's problem. Equal arguments give equal problems.

    The prices are α = 1, β = 4, γ = 6 and δ = 1, and the window opens a tenth after all the
    work could be done. Resource prices grow with n, as the position weights do, so that
    compression stays a real choice.

    Parameters
    ----------
    n
        The number of jobs.
    family
        ``"uniform"``, ``"integer"`` or ``"heavy-tailed"``; or a hard one: ``"one-price"``,
        ``"identical"``, ``"break-even"``, ``"two-clusters"`` or ``"half-rigid"``; or one
        whose prices follow a rule: ``"flat-fee"``, ``"falling-price"``, ``"skewed-fee"``,
        ``"rounded-fee"`` or ``"mixed-fees"``. These have due dates and prices by job instead:
        ``"tardiness"``, ``"early-tardy"``, ``"releases"`` and ``"compressible-due"``. These
        have setups between families too: ``"setups"``, on one machine, and ``"plant"``, on lines
        that differ and have stops.
    seed
        Any integer from 0 up.
    """
    for field, value in (("n", n), ("seed", seed)):
        if not isinstance(value, Integral) or value < 0:
            raise InputError(f"{field} must be a whole number, 0 or more, not {value!r}")
    check_count(n)
    name, names = str(family).replace("_", "-"), (*FAMILIES, *DATED_FAMILIES, *PLANT_FAMILIES)
    if name not in names:
        raise InputError(f"family must be one of {', '.join(names)}, not {family!r}")
    bits = np.random.PCG64(seed)  # NumPy keeps the raw stream stable, unlike its samplers.

    def draw(low: float, high: float) -> Floats:
        return low + (high - low) * ((bits.random_raw(n) >> np.uint64(11)) * 2.0**-53)

    if name in DATED_FAMILIES:
        return _due_dates(draw, name)
    if name in PLANT_FAMILIES:
        return _plant(draw, bits, name)
    make = FAMILIES[name]
    time, saving, price = make(draw, _position_weights(n))
    rate = np.ones(n) if make in (_integer, _identical, _rounded_fee) else draw(0.5, 2)
    jobs = Jobs(time, rate, saving / rate, price * rate)
    return Problem(jobs, COSTS, CommonWindow(start=float(np.ceil(1.1 * time.sum()))))


def _position_weights(n: int) -> Floats:
    """Return Lemma 3's weights for ``COSTS``, ascending."""
    before = np.arange(n, dtype=np.float64)
    early = (COSTS.earliness - COSTS.completion) * before
    after = np.minimum(COSTS.window_end * n, COSTS.tardiness * (n - before))
    return np.sort(np.minimum(early, COSTS.completion * (n - before) + after))
