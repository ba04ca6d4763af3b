"""What every goal provides."""

from abc import ABC, abstractmethod
from typing import ClassVar

from duewindow._model.costs import Costs
from duewindow._model.jobs import AnyJobs
from duewindow._model.values import Record


class Goal(Record, ABC):
    """An objective other than the total cost. Subclasses are frozen dataclasses."""

    _kind: ClassVar[str]  # its key in files, and in the tables of solvers and of the verifier
    _title: ClassVar[str]  # what reports call the objective

    @abstractmethod
    def _check(self, jobs: AnyJobs, costs: Costs) -> None:
        """Refuse jobs and prices that this goal cannot support."""

    def _counts(self, term: str) -> bool:
        """Tell whether a term of the breakdown is part of the objective."""
        return True
