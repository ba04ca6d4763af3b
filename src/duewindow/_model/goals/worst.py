"""Min-max goals: the dearest job counts, and not the sum over all jobs."""

from dataclasses import dataclass

from duewindow._errors import InputError
from duewindow._model.costs import LUMP_SUMS, Costs, highest, job_independent
from duewindow._model.goals.base import Goal
from duewindow._model.jobs import AnyJobs, Jobs


class MinMax(Goal):
    """A goal under which only the first and the last job can be the worst."""

    def _check(self, jobs: AnyJobs, costs: Costs) -> None:
        name = type(self).__name__
        if not isinstance(jobs, Jobs):
            raise InputError(f"{name} needs linear Jobs: its proof uses each job's two end times")
        for lump in LUMP_SUMS:
            if highest(costs, lump):
                raise InputError(
                    f"{name} cannot take the {lump} cost: a lump sum makes a job's cost jump, "
                    "and the method needs it convex in time"
                )
        if job_independent(costs) is None:
            raise InputError(
                f"{name} needs the same prices for all jobs: with their own, any job could be "
                "the worst, and not only the first or the last"
            )


@dataclass(frozen=True)
class WorstJob(MinMax):
    """Minimise ``max_j (α·C_j + β·E_j + γ·T_j + V_j) + θ·C_max + Σ b·u``.

    ``V_j`` is what the three window prices come to for job j's window. Under a
    :class:`SlackWindow`, ``α·C_max`` takes the place of ``α·C_j``.

    Needs linear jobs, the same prices for all, and no lump sums.
    """

    _kind = "worst-job"
    _title = "Worst-job cost"


@dataclass(frozen=True)
class WorstTerm(MinMax):
    """Minimise the largest single term of any job, plus ``θ·C_max + Σ b·u``.

    A job's terms are ``α·C_j``, ``β·E_j``, ``γ·T_j`` and the three prices of its window.

    Needs linear jobs, the same prices for all, and no lump sums.
    """

    _kind = "worst-term"
    _title = "Worst-term cost"
