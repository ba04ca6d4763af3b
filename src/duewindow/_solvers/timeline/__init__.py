"""The timeline solver: jobs with given dates of their own, on one machine or on several alike.

It finds a plan by local search, bounds it by a price on the machines' time, and closes the gap
by a dynamic programme over subsets, or over a grid of times.
"""

from duewindow._solvers.shared.features import Feature

TAKES = {Feature.DATES, Feature.MACHINES, Feature.MAKESPAN, Feature.OWN_PRICES, Feature.CAP}
DEDICATED_TAKES = TAKES | {Feature.OWN_MACHINES}
