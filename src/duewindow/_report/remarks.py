"""What the command line knows from a file, and a result does not hold."""

from typing import NamedTuple


class Remarks(NamedTuple):
    caveat: str = ""  # what of the file the plan ignores
    unit: str | None = None  # of the times, as a calendar would name it. A calendar overrides it.


NO_REMARKS = Remarks()
