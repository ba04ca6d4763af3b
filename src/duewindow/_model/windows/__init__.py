"""Window rules, one to a file. ``RULES`` names them for files and the command line."""

from duewindow._model.windows.common import CommonWindow
from duewindow._model.windows.individual import IndividualWindows
from duewindow._model.windows.rule import Window
from duewindow._model.windows.slack import SlackWindow

__all__ = ["RULES", "CommonWindow", "IndividualWindows", "SlackWindow", "Window"]

RULES: dict[str, type[Window]] = {
    "common": CommonWindow,
    "slack": SlackWindow,
    "individual": IndividualWindows,
}
