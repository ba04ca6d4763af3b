"""The solver for prices that all jobs share: each position has a weight."""

from duewindow._solvers.shared.features import ONE_WINDOW, Feature

TAKES = ONE_WINDOW | {Feature.METHOD, Feature.CONVEX, Feature.CAP}
