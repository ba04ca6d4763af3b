"""Figures, and fonts for whatever script the job names are in."""

import warnings
from collections.abc import Callable, Iterable
from typing import IO

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from duewindow._errors import InputWarning

SIZE = (10, 5.5)


def axes_or_new(ax: Axes | None) -> Axes:
    """Return ``ax``, or the axes of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.figure(figsize=SIZE, layout="constrained").add_subplot()


def save_picture(painter: Callable[[Axes], object], file: IO[bytes], kind: str) -> None:
    """Draw without pyplot, so that no display is needed."""
    figure = Figure(figsize=SIZE, layout="constrained")
    painter(figure.add_subplot())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # font_families said so, once.
        figure.savefig(file, format=kind, dpi=150)


def font_families(texts: Iterable[str]) -> list[str]:
    """Return the default font, then installed ones that have the characters it lacks."""
    families = list(mpl.rcParams["font.family"])
    missing = {ord(c) for text in texts for c in text}
    missing -= _characters(font_manager.findfont(font_manager.FontProperties()))
    for font in _installed() if missing else ():
        if covered := missing & _characters(font.fname):
            families.append(font.name)
            missing -= covered
        if not missing:
            break
    if missing:
        warnings.warn(
            f"no installed font has {chr(min(missing))!r}, so it is drawn as a box; "
            "for Chinese, install Noto Sans CJK",
            InputWarning,
            stacklevel=3,
        )
    return families


def _installed() -> list[font_manager.FontEntry]:
    """List upright fonts, with any installed since matplotlib cached its list."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, ValueError):  # Bitmap and damaged fonts.
            continue
    upright = [f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name]
    return sorted(
        upright, key=lambda f: (f.weight not in (400, "normal"), "Mono" in f.name, f.name)
    )


def _characters(path: str) -> set[int]:
    try:
        return set(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return set()
