"""The peak of a few planes over the unit box, by the dual simplex method.

The programme has four variables at most. It is solved in place because a call to a general
solver would outlast an engine call.
"""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.tolerances import PIVOT_NOISE
from duewindow._types import Floats

MAX_PIVOTS = 40


class Peak(NamedTuple):
    """The highest point under all planes."""

    point: Floats
    height: float
    shares: dict[int, float]  # the duals of the planes that meet there; their slopes cancel


def peak_of(points: Floats, values: Floats, slopes: Floats) -> Peak:
    """Maximise the least of the planes ``values + slopes · (x - points)``, for 0 ≤ x ≤ 1.

    The variables are the step from the highest plane's point, and the rise above its value.
    The constraints are the planes, then the box's upper faces, then its lower faces.
    """
    planes, axes = slopes.shape
    top = int(values.argmax())
    origin, scale = points[top], float(np.abs(slopes[top]).max()) or 1.0
    heights = values - values[top] + (slopes * (origin - points)).sum(axis=1)
    faces = np.eye(axes, axes + 1)
    rows = np.vstack((np.column_stack((-slopes / scale, np.ones(planes))), faces, -faces))
    limits = np.concatenate((heights / scale, 1 - origin, origin))
    upper_face, lower_face = planes + np.arange(axes), planes + axes + np.arange(axes)
    # The highest plane alone peaks in the corner that it rises toward. That is dual feasible.
    corner = np.where(slopes[top] > 0, upper_face, lower_face)
    basis, vertex, duals = _dual_simplex(rows, limits, [top, *corner.tolist()])
    point = np.clip(origin + vertex[:axes], 0.0, 1.0)
    for axis in range(axes):  # A point on a face lies exactly on it.
        if upper_face[axis] in basis or lower_face[axis] in basis:
            point[axis] = upper_face[axis] in basis
    pairs = zip(basis, duals.tolist(), strict=True)
    shares = {row: dual for row, dual in pairs if row < planes and dual > PIVOT_NOISE}
    return Peak(point, float(values[top] + scale * vertex[axes]), shares or {top: 1.0})


def _dual_simplex(
    rows: Floats, limits: Floats, basis: list[int]
) -> tuple[list[int], Floats, Floats]:
    """Maximise the last variable under ``rows @ x <= limits``. Return the basis, x and duals."""
    inverse = np.linalg.inv(rows[basis])
    for pivots_left in range(MAX_PIVOTS, -1, -1):
        vertex, duals = inverse @ limits[basis], np.maximum(inverse[-1], 0.0)
        violation = rows @ vertex - limits - PIVOT_NOISE * (np.abs(rows) @ np.abs(vertex))
        violation[basis] = 0.0
        entering = int(violation.argmax())
        direction = rows[entering] @ inverse
        noise = PIVOT_NOISE * np.abs(rows[entering]).max() * np.abs(inverse).max(axis=0)
        usable = np.flatnonzero(direction > noise)
        if violation[entering] <= 0 or usable.size == 0 or pivots_left == 0:
            break
        leaving = usable[(duals[usable] / direction[usable]).argmin()]  # The ratio test.
        pivoted = [*basis[:leaving], entering, *basis[leaving + 1 :]]
        try:
            basis, inverse = pivoted, np.linalg.inv(rows[pivoted])
        except np.linalg.LinAlgError:  # A pivot on rounding noise; the last basis stands.
            break
    return basis, vertex, duals
