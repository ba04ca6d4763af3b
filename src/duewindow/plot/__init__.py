"""Pictures. Each function draws on ``ax``, or on new axes, and returns them."""

try:
    from duewindow.plot._charts import split_map, sweep_curve, trade_off_curve
    from duewindow.plot._gantt import gantt
except ModuleNotFoundError as error:
    if error.name is None or not error.name.startswith("matplotlib"):
        raise
    raise ImportError(
        "pictures need matplotlib, the 'plot' extra: pip install matplotlib"
    ) from error

__all__ = ["gantt", "split_map", "sweep_curve", "trade_off_curve"]
