"""Window rules. ``RULES`` names them for files and the command line."""

from duewindow._model.windows.assigned import CommonWindow, IndividualWindows, SlackWindow, Window
from duewindow._model.windows.given import DueDates

__all__ = ["RULES", "CommonWindow", "DueDates", "IndividualWindows", "SlackWindow", "Window"]

RULES: dict[str, type[Window]] = {
    "common": CommonWindow,
    "slack": SlackWindow,
    "individual": IndividualWindows,
    "given": DueDates,
}
