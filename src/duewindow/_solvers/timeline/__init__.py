"""The timeline solver: jobs with given dates of their own, on one machine or on several.

It finds a plan by local search, bounds it by a price on the machines' time, and closes the gap
by a dynamic programme over subsets, or over a grid of times.

- ``solver.py`` is what other layers call, and ``dedicated.py`` its variant for own machines.
- ``steps.py`` runs the steps in order, with the numbers of ``tuning.py``.
- ``jobs.py``, ``model.py`` and ``plan.py`` state a problem and a plan. ``plant.py`` and
  ``clocks.py`` add setups, machines that differ, and stops.
- ``timing/`` times a given order, and solves a few jobs outright.
- ``search/`` finds good plans. ``price/`` and ``grid/`` find bounds, and ``families/`` that of a
  plant.
"""

from duewindow._solvers.shared.features import Feature

PLAIN_TAKES = {Feature.DATES, Feature.MACHINES, Feature.MAKESPAN, Feature.OWN_PRICES, Feature.CAP}
TAKES = PLAIN_TAKES | {Feature.PLANT}
DEDICATED_TAKES = PLAIN_TAKES | {Feature.OWN_MACHINES}
