"""Goals. ``GOALS`` names them for files and the command line."""

from duewindow._model.goals.base import Goal

__all__ = ["GOALS", "Goal"]

GOALS: dict[str, type[Goal]] = {}
