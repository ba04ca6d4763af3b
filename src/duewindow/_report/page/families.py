"""A colour for each family of jobs. The page and the picture share these."""

from typing import NamedTuple

import numpy as np

from duewindow._model.result import Result
from duewindow._report.text import MAX_NAME, natural_key, short_labels
from duewindow._types import Indices

# They are pale, so that black names can be read on them. Those that look least alike
# come first.
COLOURS = (
    "#77aadd", "#eedd88", "#ffaabb", "#44bb99", "#99ddff", "#bbcc33", "#ee8866", "#b4bcc8",
    "#c9b3e6", "#d9b38c", "#ccf2d9", "#e68ad9",
)  # fmt: skip


class Families(NamedTuple):
    colour: Indices  # by job, its place in COLOURS
    legend: list[str]  # by colour, the families that have it


def family_colours(result: Result) -> Families | None:
    """Colour the families in natural order. Beyond the last colour, they begin again."""
    if (family := result.problem.family) is None:
        return None
    distinct, index = np.unique(np.asarray(family, object), return_inverse=True)
    order = sorted(range(distinct.size), key=lambda k: natural_key(str(distinct[k])))
    names = short_labels([str(distinct[k]) for k in order[: 2 * len(COLOURS)]], MAX_NAME // 2)
    legend = []
    for colour in range(min(distinct.size, len(COLOURS))):
        has_more = colour + len(names) < distinct.size
        legend.append(", ".join(names[colour :: len(COLOURS)]) + (", …" if has_more else ""))
    return Families(np.argsort(order)[index] % len(COLOURS), legend)
