"""Goals. ``GOALS`` names them for saved files."""

from duewindow._model.goals.base import Goal
from duewindow._model.goals.capped import Budget, CostLimit
from duewindow._model.goals.worst import WorstJob, WorstTerm

__all__ = ["GOALS", "Budget", "CostLimit", "Goal", "WorstJob", "WorstTerm"]

GOALS: dict[str, type[Goal]] = {
    goal._kind: goal for goal in (Budget, CostLimit, WorstJob, WorstTerm)
}
