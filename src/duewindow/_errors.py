"""The exceptions and the warning that the package raises."""

from typing import Literal, NamedTuple

from duewindow import _lookup

LARGEST_COST = 1e300
OVERFLOW = f"the cost could overflow (the limit is {LARGEST_COST:g}); use larger units"


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the place."""


class JobError(InputError):
    """One job's value cannot be used. File readers restate it by row and column."""

    def __init__(self, field: str, index: int, reason: str, name: str | None = None) -> None:
        super().__init__(field, index, reason, name)
        self.field, self.index, self.reason, self.name = field, index, reason, name

    def __str__(self) -> str:
        job = f" (job {self.name!r})" if self.name else ""
        return f"{self.field}[{self.index}]{job} {self.reason}"


class NoOptimumError(InputError):
    """A convex job at weight zero would take no resource, and last forever."""


class CapError(InputError):
    """No plan was found within a budget or a cost limit."""


class Time(NamedTuple):
    """A time in a message. A calendar turns a moment into a date, and gives a length its unit."""

    value: float
    # "room" is the working time between two moments just named. Plain numbers show that anyway.
    kind: Literal["start", "end", "length", "room"]

    def __str__(self) -> str:
        if self.kind == "room":
            return ""
        return f"{self.value:.12g}" if self.kind == "length" else f"{self.value:.15g}"


class DeadlineError(InputError):
    """No plan meets the deadlines, or none was found that does.

    It is made from the parts of its message: text, and each `Time`. Solvers know no calendar, so
    the public functions restate the times as the error passes.
    """

    def __init__(self, *parts: str | Time) -> None:
        super().__init__("".join(map(str, parts)))
        self.parts = parts

    def tell_in_dates(self, calendar: object) -> None:
        spell = _lookup("spell_time")
        self.args = ("".join(spell(p, calendar) if isinstance(p, Time) else p for p in self.parts),)


class QueueDeadlineError(DeadlineError):
    """The job with the index ``job`` misses its deadline in a machine's queue."""

    job: int


class InputWarning(UserWarning):
    """Something in a file was assumed or left out. The message says what."""


class Caveat(str):
    """The text of a warning that a plan will ignore something in a file.

    A command says that beside its verdict, and so leaves the warning out.
    """


def is_caveat(message: Warning | str) -> bool:
    return isinstance(message, InputWarning) and isinstance(message.args[0], Caveat)


class VerificationError(ValueError):
    """A result does not hold for the problem. The message names the failed check."""
