"""Round the convex relaxation's solution into plans.

The relaxation gives each job shares of six options: before the window, inside it or late (the
*slot*), each at the job's shortest or longest time. Most jobs take one option whole. This file
gives each of the split jobs one of its options, and then lets a local search move the jobs that are
nearest to break-even. Every plan is timed and priced exactly, so rounding affects only its quality.
"""

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.zones.descent import SPLIT
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import BEFORE, DELAYED, INSIDE, LATE, Model
from duewindow._solvers.zones.moves import draft_of, improve, plan_of
from duewindow._solvers.zones.options import EXTREMES, LONGEST, OPTIONS
from duewindow._solvers.zones.relaxation import Relaxation
from duewindow._solvers.zones.tuning import LEAST_TRIALS, LOCAL_SEARCH_WORK, UNFIXED
from duewindow._types import Flags, Floats, Indices

NO_OPTION = -1


def slot_roles(model: Model) -> Flags:
    """Return the role that each slot of the relaxation stands for."""
    return np.array([BEFORE if model.can_be_early else DELAYED, INSIDE, LATE], np.uint8)


def round_shares(incumbent: ZoneIncumbent, relaxation: Relaxation, attempts: int) -> None:
    """Offer up to this many plans. The first is rounded by rule, and the others at random."""
    model, shares, limits = incumbent.model, relaxation.shares, incumbent.limits
    split_jobs = np.flatnonzero(shares.pick == SPLIT)
    split_shares = shares.share[split_jobs].clip(min=0.0)
    option = shares.pick.copy()
    trials_left = int(LOCAL_SEARCH_WORK / model.n)
    rng = np.random.default_rng(0)
    for attempt in range(attempts):
        if attempt > 0:  # This draws each option with a probability equal to its share.
            draws = rng.exponential(size=split_shares.shape)
            option[split_jobs] = (split_shares / draws).argmax(axis=1)
        elif split_jobs.size > UNFIXED:  # The local search could not mend so many.
            option[split_jobs] = _in_proportion(split_shares, relaxation.options.place[split_jobs])
        else:
            option[split_jobs] = split_shares.argmax(axis=1)
        slot, extreme = np.divmod(option, len(EXTREMES))
        time = np.where(extreme == LONGEST, model.columns.longest, model.columns.shortest)
        draft = draft_of(model, slot_roles(model)[slot], time)
        if trials_left >= LEAST_TRIALS and not limits.out_of_time():
            unfixed = relaxation.margin.argsort(kind="stable")[:UNFIXED]
            _, trials = improve(model, draft, unfixed, trials_left, limits.out_of_time)
            trials_left -= trials
        plan = plan_of(model, draft)
        if incumbent.offer(plan):
            incumbent.polish(plan)
        if trials_left < LEAST_TRIALS or not split_jobs.size or limits.out_of_time():
            return


def _in_proportion(shares: Floats, places: Floats) -> Indices:
    """Round many split jobs, so that each run of similar ones keeps its shares of the options.

    Both arrays are by job and option. Jobs are similar if their ratios have nearby ``places``.
    """
    order = np.lexsort(places.T)
    picks = np.empty(order.size, np.int64)
    _diffuse_error(shares, order, np.zeros(OPTIONS), picks)
    return picks


@lean_kernel
def _diffuse_error(shares: Floats, order: Indices, owed: Floats, picks: Indices) -> None:
    """Give each job in turn the option that is owed most, among those that it has a share of.

    ``owed`` is, by option, the sum of the shares so far less the number of picks so far.
    """
    for i in order:
        best = NO_OPTION
        for option in range(OPTIONS):
            owed[option] += shares[i, option]
            if shares[i, option] > 0.0 and (best == NO_OPTION or owed[option] > owed[best]):
                best = option
        picks[i] = best
        owed[best] -= 1.0
