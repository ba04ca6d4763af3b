"""What every kind of job provides."""

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from duewindow import _lookup
from duewindow._errors import InputError
from duewindow._model.foreign import DataTable
from duewindow._model.values import Names, Record
from duewindow._types import Floats


class JobList(Record, ABC):
    """A kind of job: columns, and how a job's time answers to its resource."""

    _kind: ClassVar[str]  # its key in files, and in the tables of engines and of the verifier
    max_resource: Floats
    resource_cost: Floats
    name: Names

    def _set(self, values: Iterable[Floats], name: Names) -> None:
        for field, column in zip(self.__dataclass_fields__, (*values, name), strict=True):  # type: ignore[attr-defined]
            object.__setattr__(self, field, column)

    @classmethod
    def from_table(cls, table: DataTable, *, columns: Mapping[str, str] | None = None) -> Self:
        """Build jobs from a pandas or polars table, or a dict of columns.

        Headers are matched as in :func:`read_jobs`. ``columns`` maps a header to the
        field it holds, or to ``"ignore"``.
        """
        jobs = _lookup("jobs_from_table")(table, columns)
        if not isinstance(jobs, cls):
            raise InputError(f"these columns describe {type(jobs).__name__}; use its from_table")
        return jobs

    def __len__(self) -> int:
        return self.resource_cost.size

    def __repr__(self) -> str:
        shown = (
            f"{field}={reprlib.repr(value if field == 'name' else value[:7].tolist())}"
            for field, value in vars(self).items()
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Rebuilding keeps the columns read-only; writable ones would compile anew.
        return type(self), self._values()

    @abstractmethod
    def _times(self, resource: Floats) -> Floats:
        """Return each job's time with this resource."""

    @abstractmethod
    def _best_resource(self, weight: Floats) -> Floats:
        """Return the resource that minimises weight times time, plus its cost."""

    @abstractmethod
    def _least_resource(self) -> Floats:
        """Return the lower bounds."""

    @abstractmethod
    def _largest_terms(self, weight: float) -> dict[str, Floats]:
        """Return what each job can cost at the largest weight, by the field to blame."""

    def _can_last_forever(self) -> bool:
        """Tell whether some job would, if time cost nothing."""
        return False
