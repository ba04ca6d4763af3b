"""Window rules. ``RULES`` names them for files and the command line."""

from duewindow._model.windows.assigned import CommonWindow, IndividualWindows, SlackWindow, Window

__all__ = ["RULES", "CommonWindow", "IndividualWindows", "SlackWindow", "Window"]

RULES: dict[str, type[Window]] = {
    "common": CommonWindow,
    "slack": SlackWindow,
    "individual": IndividualWindows,
}
