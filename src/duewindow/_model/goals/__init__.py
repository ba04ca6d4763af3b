"""Goals. ``GOALS`` names them for files and the command line."""

from duewindow._model.goals.base import Goal
from duewindow._model.goals.worst import WorstJob, WorstTerm

__all__ = ["GOALS", "Goal", "WorstJob", "WorstTerm"]

GOALS: dict[str, type[Goal]] = {goal._kind: goal for goal in (WorstJob, WorstTerm)}
