"""The peak of a few planes over the unit box, by the dual simplex method.

A search by cutting planes models a concave function as the least of its tangent planes, and asks
where that model is highest. That is the linear programme

    maximise z  subject to  z ≤ value_k + slope_k · (x − point_k) for each plane k,  0 ≤ x ≤ 1.

It has four variables at most. It is solved here because a call to a general solver would take
longer than one evaluation of the function.
"""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.tolerances import PIVOT_NOISE
from duewindow._types import Floats

MAX_PIVOTS = 40  # It ends any cycling on ties. The last basis still gives a point in the box.


class Peak(NamedTuple):
    """The highest point under all planes."""

    point: Floats
    height: float
    shares: dict[int, float]  # by plane that meets there: its dual. So mixed, the slopes cancel.


def peak_of(points: Floats, values: Floats, slopes: Floats) -> Peak:
    """Maximise the least of the planes ``values + slopes · (x - points)``, for 0 ≤ x ≤ 1.

    The variables are the step from the highest plane's point, and the rise above its value.
    The constraints are the planes, then the box's upper faces, then its lower faces.
    """
    planes, axes = slopes.shape
    top = int(values.argmax())
    origin = points[top]
    scale = float(np.abs(slopes[top]).max()) or 1.0  # the unit of the rise, to keep rows near 1
    heights = values - values[top] + (slopes * (origin - points)).sum(axis=1)  # at the origin
    faces = np.eye(axes, axes + 1)
    rows = np.vstack((np.column_stack((-slopes / scale, np.ones(planes))), faces, -faces))
    limits = np.concatenate((heights / scale, 1 - origin, origin))
    upper_face = planes + np.arange(axes)  # by axis: its row
    lower_face = upper_face + axes
    # The highest plane alone peaks in the corner that it rises toward. That is dual feasible.
    corner = np.where(slopes[top] > 0, upper_face, lower_face)
    basis, vertex, duals = _dual_simplex(rows, limits, [top, *corner.tolist()])
    point = np.clip(origin + vertex[:axes], 0.0, 1.0)
    for axis in range(axes):  # A point on a face lies exactly on it.
        if upper_face[axis] in basis:
            point[axis] = 1.0
        elif lower_face[axis] in basis:
            point[axis] = 0.0
    pairs = zip(basis, duals.tolist(), strict=True)
    shares = {row: dual for row, dual in pairs if row < planes and dual > PIVOT_NOISE}
    return Peak(point, float(values[top] + scale * vertex[axes]), shares or {top: 1.0})


def _dual_simplex(
    rows: Floats, limits: Floats, basis: list[int]
) -> tuple[list[int], Floats, Floats]:
    """Maximise the last variable under ``rows @ x <= limits``. Return the basis, x and the duals.

    A *basis* lists the rows that hold with equality, one for each variable. The first must have no
    negative dual. Each pivot brings in the most violated row, and drops the one whose dual reaches
    0 first. Once no row is violated, the vertex is optimal.
    """
    inverse = np.linalg.inv(rows[basis])
    for pivots_left in range(MAX_PIVOTS, -1, -1):
        vertex = inverse @ limits[basis]
        duals = np.maximum(inverse[-1], 0.0)  # the objective, in terms of the basis's rows
        violation = rows @ vertex - limits - PIVOT_NOISE * (np.abs(rows) @ np.abs(vertex))
        violation[basis] = 0.0
        entering = int(violation.argmax())
        direction = rows[entering] @ inverse  # the entering row, in the same terms
        noise = PIVOT_NOISE * np.abs(rows[entering]).max() * np.abs(inverse).max(axis=0)
        usable = np.flatnonzero(direction > noise)
        if violation[entering] <= 0 or usable.size == 0 or pivots_left == 0:
            break
        leaving = usable[(duals[usable] / direction[usable]).argmin()]  # The ratio test.
        pivoted = [*basis[:leaving], entering, *basis[leaving + 1 :]]
        try:
            inverse = np.linalg.inv(rows[pivoted])
        except np.linalg.LinAlgError:  # A pivot on rounding noise; the last basis stands.
            break
        basis = pivoted
    return basis, vertex, duals
