"""Names on bars. What fits is known only when the figure is drawn, so each name decides then."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text

from duewindow._types import Floats
from duewindow.plot._figure import font_families

FONT_SIZES = (8, 6.5)  # points. The smaller is for bars that the larger does not fit.
LEAST_LETTERS = 8  # A name that must be cut shorter than this is left out.
PADDING = 2  # pixels


def name_bars(ax: Axes, boxes: Floats, names: list[str]) -> None:
    """``boxes`` has four corners for each bar."""
    style = {"fontfamily": font_families(names), "parse_math": False, "usetex": False}
    for corners, name in zip(boxes, names, strict=True):
        ax.add_artist(_FittedName(corners, name, **style)).set_in_layout(False)


class _FittedName(Text):
    """It lies along its bar, or else across it. Failing that it is cut, and ends in an ellipsis."""

    def __init__(self, corners: Floats, name: str, **style: Any) -> None:
        x, y = corners.mean(axis=0)
        super().__init__(x, y, name, ha="center", va="center", zorder=3, **style)
        self._corners, self._name = corners, name

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        pixels = self.axes.transData.transform(self._corners)
        pixels = pixels.clip(self.axes.bbox.min, self.axes.bbox.max)
        x, y = self.axes.transData.inverted().transform(pixels.mean(axis=0))
        self.set_position((x, y))
        self.set_text(self._fitted(renderer, *(np.ptp(pixels, axis=0) - PADDING)))
        super().draw(renderer)

    def _fitted(self, renderer: RendererBase, width: float, height: float) -> str:
        """Choose the size and the direction, and return the text."""
        cuts = (self._name[:k] + "…" for k in range(len(self._name) - 2, LEAST_LETTERS - 1, -1))
        for text in (self._name, *cuts):
            for size in FONT_SIZES:
                self.set_fontsize(size)
                if min(width, height) < np.asarray(renderer.points_to_pixels(size)):
                    continue
                font = self.get_fontproperties()
                length = renderer.get_text_width_height_descent(text, font, ismath=False)[0]
                if length <= max(width, height):
                    self.set_rotation(0 if length <= width else 90)
                    return text
        return ""
