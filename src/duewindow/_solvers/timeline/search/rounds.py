"""The last step of a solve: rounds of annealing, for as long as they are likely to pay.

Each round runs two chains. One starts from the best plan. The other starts from one of the plans
that the bounds have suggested, so that the search does not stay in one valley. A narrow gap leaves
little to gain, and gets little work. The search also ends once several of those other chains have
arrived at the very cost of the best plan, which is a good sign that there is no better one.
"""

import math
from itertools import cycle

from duewindow._model.result import PROVEN
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.tuning import MEDIUM_PROBLEM, WIDE_GAP


def anneal_in_rounds(search: LocalSearch) -> None:
    """Leave the best plan that annealing finds in the search."""
    if search.finished() or search.limits.effort == 0:
        return
    n = search.line.n
    if not (budget := _budget(search)):
        return
    round_work, hot = tuning.ROUND_WORK * n**tuning.ROUND_EXPONENT, math.inf
    if search.line.plant is not None and n > tuning.FEW_FOR_A_BEAM:
        round_work *= tuning.PLANT_ROUND_FACTOR
        hot = tuning.PLANT_HOT
    work = budget / max(1, round(budget / round_work))
    # A chain that is heated more than it has the time to cool from ends worse than it began.
    most_heat = max(tuning.HOT * work / (tuning.HOT_WORK_A_JOB * n), tuning.COLD)
    extended_budget = max(budget, min(tuning.MOST_BUDGETS * budget, tuning.LONGEST_ROUNDS))
    is_too_short = work < tuning.HOT_WORK_A_JOB * n  # Another start would not catch up.

    others = sorted(search.suggestions, key=search.aim.rank) or [search.plan]
    began = search.work
    confirmations = 0
    for other, heat in zip(cycle(others), cycle(tuning.ROUND_HEATS)):
        before = search.cost
        starts = [search.plan, search.plan if is_too_short else other]
        outcome = search.anneal(starts, work, min(heat, most_heat, hot))[1]
        if search.cost < before * (1 - PROVEN):
            confirmations = 0
        elif search.aim.score(outcome) <= before * (1 + PROVEN) < search.aim.score(starts[1]):
            confirmations += 1

        still_gains = before - search.cost > tuning.WORTHWHILE_GAIN * before
        allowed = extended_budget if still_gains else budget
        if search.finished() or confirmations == tuning.CONFIRMATIONS:
            return
        if search.work - began + work / 2 > allowed:
            return


def _budget(search: LocalSearch) -> float:
    """Return the work for all rounds."""
    line, n = search.line, search.line.n
    gap = 1 - max(search.bound, 0.0) / search.cost
    if gap < WIDE_GAP and n > MEDIUM_PROBLEM:
        return 0.0
    if line.plant is not None and (n > tuning.FEW_FOR_A_BEAM or line.plant.has_only_singles):
        budget = min(tuning.PLANT_ROUNDS_WORK_A_JOB * n, tuning.MOST_PLANT_ROUNDS_WORK)
        if n > tuning.JOBS_BEYOND_CACHE:
            budget /= 2
    else:
        budget = min(tuning.ROUNDS_WORK_A_JOB * n, tuning.MOST_ROUNDS_WORK)
        is_short_queue = line.machines == 1 and n <= tuning.SHORT_QUEUE
        if is_short_queue or (line.plant is not None and search.suggestions):
            budget *= tuning.EASY_SHARE
    share = min(max(gap / tuning.GAP_FOR_FULL_BUDGET, tuning.LEAST_BUDGET_SHARE), 1.0)
    return budget * share * search.limits.effort
