"""The verifier's tolerances, and its two ways to fail.

Every tolerance scales with the problem or with a true cost. None scales with a number that a
result is free to inflate.
"""

from typing import Any

import numpy as np

from duewindow._errors import VerificationError
from duewindow._model.result import Certificate
from duewindow._types import Floats

ROUNDING = 2e-15
"""A few units in the last place of a stored number."""

TOLERANCE = 1e-11
"""How far two long sums of the same net cost may differ."""


def require(holds: Any, message: str) -> None:
    """Fail with the message, naming the first job at fault if ``holds`` is an array."""
    if not np.all(holds):
        job = f" (job index {np.argmin(holds)})" if np.ndim(holds) else ""
        raise VerificationError(message + job)


def finite(field: str, values: Any, shape: tuple[int, ...]) -> Floats:
    """Return the field as an array, if it has this shape and is finite."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise VerificationError(f"{field} is not numeric") from None
    require(array.shape == shape, f"{field} has shape {array.shape}, not {shape}")
    require(np.isfinite(array).all(), f"{field} is missing or not finite")
    return array


def rows_of(certificate: Certificate, key: str, width: int) -> Floats:
    """Return one of a certificate's flat arrays, as finite rows of this width."""
    field, values = f"the certificate's {key}", (certificate.data or {}).get(key)
    require(values is not None, f"{field} is missing")
    count = np.size(values) // max(width, 1)  # type: ignore[arg-type]
    return finite(field, values, (count * width,)).reshape(count, width)
