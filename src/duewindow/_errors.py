"""The exceptions and the warning that the package raises."""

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


class DeadlineError(InputError):
    """No plan meets the deadlines, or none was found that does."""


class InputWarning(UserWarning):
    """Something in a file was assumed or left out. The message says what."""


class VerificationError(ValueError):
    """A result does not hold for the problem. The message names the failed check."""
