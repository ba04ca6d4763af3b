"""The one way to reach a name that Numba does not promise to keep.

Numba has no upper pin, so any such name may be gone. The package uses them only to be quicker or
safer than the public route, and takes that route without them. ``tests/test_numba_names.py`` lists
every one, and what is lost with it.
"""

from pkgutil import resolve_name
from typing import Any


def find(name: str) -> Any:
    """Return the object named like ``"module:Class.method"``, or ``None`` if it is gone."""
    try:
        return resolve_name(name)
    except (ImportError, AttributeError):
        return None


def known_options(**options: bool) -> dict[str, bool]:
    """Keep those of ``njit``'s options that this Numba has. It would refuse any other."""
    known = find("numba.core.cpu:CPUTargetOptions")
    return {name: value for name, value in options.items() if hasattr(known, name)}
