"""The solver for one machine and one window, with prices that all jobs share.

A time unit in a position then costs the same *weight* whichever job stands there, so the best order
is an assignment of jobs to weights. ``solver`` runs the steps. ``weights`` derives the weights,
``engines`` and ``assignment`` assign the jobs, and ``search`` deals with windows that restrict the
plan.
"""

from duewindow._solvers.shared.features import ONE_WINDOW, Feature

TAKES = ONE_WINDOW | {Feature.METHOD, Feature.CONVEX, Feature.CAP}
