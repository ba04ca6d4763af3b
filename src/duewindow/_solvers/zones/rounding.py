"""From the relaxation's shares to plans."""

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.zones.descent import SPLIT
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import BEFORE, DELAYED, INSIDE, LATE, Model
from duewindow._solvers.zones.moves import draft_of, improve, plan_of
from duewindow._solvers.zones.options import OPTIONS
from duewindow._solvers.zones.relaxation import Relaxation
from duewindow._types import Flags, Floats, Indices

UNFIXED = 40  # How many jobs, those nearest to break-even, the local search may move.
WORK = 4e6  # trials of the local search, times the number of jobs
LEAST_TRIALS = 100  # Larger problems have no local search, and need none.


def slot_roles(model: Model) -> Flags:
    """Return the role that each slot of the relaxation stands for."""
    return np.array([BEFORE if model.can_be_early else DELAYED, INSIDE, LATE], np.uint8)


def round_shares(incumbent: ZoneIncumbent, relaxation: Relaxation, attempts: int) -> None:
    """Offer plans in which each split job takes its largest share, and then a random one."""
    model, shares, n = incumbent.model, relaxation.shares, incumbent.model.n
    split = np.flatnonzero(shares.pick == SPLIT)
    parts, option = shares.share[split].clip(min=0.0), shares.pick.copy()
    trials, chance = int(WORK / n), np.random.default_rng(0)
    for attempt in range(attempts):
        draws = chance.exponential(size=parts.shape) if attempt else 1.0
        option[split] = (parts / draws).argmax(axis=1)
        if split.size > UNFIXED and not attempt:
            option[split] = _in_proportion(parts, relaxation.options.place[split])
        time = np.where(option & 1, model.columns.longest, model.columns.shortest)
        draft = draft_of(model, slot_roles(model)[option >> 1], time)
        if trials >= LEAST_TRIALS and not incumbent.limits.out_of_time():
            unfixed = relaxation.margin.argsort(kind="stable")[:UNFIXED]
            trials -= improve(model, draft, unfixed, trials, pairs=True)[1]
        plan = plan_of(model, draft)
        if incumbent.offer(plan):
            incumbent.polish(plan)
        if trials < LEAST_TRIALS or not split.size or incumbent.limits.out_of_time():
            return


def _in_proportion(shares: Floats, places: Floats) -> Indices:
    """Round many split jobs, so that each run of similar ones keeps its shares."""
    order, owed = np.lexsort(places.T), np.zeros(OPTIONS)
    picks = np.empty(order.size, np.int64)
    _diffuse(shares, order, owed, picks)
    return picks


@lean_kernel
def _diffuse(shares: Floats, order: Indices, owed: Floats, picks: Indices) -> None:
    """Give each job the option of its own that is owed most, and carry the error on."""
    for i in order:
        best = -1
        for option in range(OPTIONS):
            owed[option] += shares[i, option]
            if shares[i, option] > 0.0 and (best < 0 or owed[option] > owed[best]):
                best = option
        picks[i] = best
        owed[best] -= 1.0
