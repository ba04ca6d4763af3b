"""The heat map of splits, and the curves of a sweep and of a trade-off."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from duewindow._errors import InputError
from duewindow._model.costs import TERMS
from duewindow._model.result import Result
from duewindow._report.curve import curve_table
from duewindow._report.text import figure
from duewindow._types import Floats
from duewindow.plot._figure import axes_or_new


def split_map(table: ArrayLike, ax: Axes | None = None) -> Axes:
    """Draw what each split in the table of :func:`duewindow.split_costs` costs above the best."""
    costs = np.asarray(table, dtype=np.float64)
    if costs.ndim != 2 or np.isnan(costs).all():
        raise InputError("split_map needs the table that split_costs returns")
    ax = axes_or_new(ax)
    k, m = np.unravel_index(np.nanargmin(costs), costs.shape)
    # The square root spreads the colours over the cheap splits, which matter most.
    image = ax.imshow(
        (costs - costs[k, m]).T, origin="lower", norm=PowerNorm(0.5), interpolation="nearest"
    )
    ticks = FuncFormatter(lambda value, _: figure(value))
    ax.figure.colorbar(image, ax=ax, label="cost above the best split", format=ticks)
    best = f"best: k = {k}, m = {m}\ncost {figure(costs[k, m])}"
    ax.plot(k, m, "*", color="white", markeredgecolor="black", markersize=14, label=best)
    ax.set(xlabel="k: jobs done when the window opens", ylabel="m: more jobs done when it closes")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(loc="upper right", frameon=False)
    return ax


def sweep_curve(
    values: ArrayLike,
    results: Iterable[Result | Exception],
    ax: Axes | None = None,
    *,
    label: str = "value",
) -> Axes:
    """Draw the total cost and its terms against ``values``. A failure leaves a break."""
    rows = [result.breakdown if isinstance(result, Result) else {} for result in results]
    points = np.asarray(values, dtype=np.float64)
    if points.shape != (len(rows),):
        raise InputError(f"there are {points.size} values, but {len(rows)} results")
    terms = {t: np.array([row.get(t, np.nan) for row in rows]) for t in TERMS}
    return draw_terms(axes_or_new(ax), points, terms, label)


def trade_off_curve(results: Iterable[Result], ax: Axes | None = None) -> Axes:
    """Draw the results of :func:`duewindow.trade_off`, with the cheapest total marked."""
    table, ax = curve_table(list(results)), axes_or_new(ax)
    spend, total, best = table["resource_cost"], table["total_cost"], table["cheapest"].argmax()
    marker = "o" if spend.size <= 40 else ""
    ax.plot(spend, total, color="black", linewidth=2, marker=marker, markersize=4, label="total")
    ax.plot(spend, table["other_cost"], marker=marker, markersize=4, label="all but the resources")
    label = f"cheapest total: {figure(total[best])},\nspending {figure(spend[best])}"
    ax.plot(spend[best], total[best], "*", color="#D55E00", markersize=18, label=label)
    ax.set_xlabel("spent on resources")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure(value)))
    return _dress_costs(ax)


def draw_terms(ax: Axes, values: Floats, terms: Mapping[str, Floats], label: str) -> Axes:
    """Draw the sum of the terms, and each term that is ever above 0."""
    marker = "o" if values.size <= 40 else ""
    total = np.sum(list(terms.values()), axis=0)
    ax.plot(values, total, color="black", linewidth=2, marker=marker, markersize=4, label="total")
    for i, (term, costs) in enumerate(terms.items()):
        if np.nan_to_num(costs).any():
            name = term.replace("_", " ")
            ax.plot(values, costs, color=f"C{i}", marker=marker, markersize=3, label=name)
    ax.set_xlabel(label, parse_math=False)
    ax.set_ylim(bottom=0)
    return _dress_costs(ax)


def _dress_costs(ax: Axes) -> Axes:
    ax.set_ylabel("cost")
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: figure(value)))
    ax.grid(alpha=0.3)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
