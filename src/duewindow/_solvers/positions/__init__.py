"""The solver for prices that all jobs share: each position has a weight."""

from duewindow._solvers.shared.features import Feature

TAKES = {Feature.METHOD, Feature.CONVEX, Feature.CAP}
