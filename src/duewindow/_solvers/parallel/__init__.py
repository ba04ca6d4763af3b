"""The solver for identical machines, where all jobs share their prices and one window rule.

Each machine bears 1/m of the price of the window's edges. All machines then have the same position
weights, and the n least of them give one assignment and its bound. Jobs of equal weight are dealt
out so that the machines' work is level at each edge.
"""

from duewindow._solvers.shared.features import Feature

TAKES = {Feature.MACHINES, Feature.ASSIGNED_WINDOW, Feature.CAP}
