"""The verifier's tolerances, and the checks through which it reads an untrusted result.

Every tolerance scales with the problem or with a true cost. None scales with a number that a
result is free to inflate. A check that fails raises `VerificationError`.
"""

from typing import Any

import numpy as np

from duewindow._errors import VerificationError
from duewindow._model.result import Certificate, Result
from duewindow._types import Floats, Indices

ROUNDING = 2e-15
"""The relative error of a stored number: a few units in its last place."""

TOLERANCE = 1e-11
"""The relative amount by which two long sums of the same cost may differ."""

OFF_GRID = 2e-14
"""The relative amount by which a number may miss a multiple of a unit, and still count as one.

Decimals such as 0.1 are not exact in binary, and a subtraction magnifies their error.
"""

STEP_MARGIN = 1e-7
"""The share of a cost step that is taken off a bound before it is rounded up to whole steps.

Without it, a bound that rounding has put just above a multiple would gain a whole step.
"""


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


def permutation(field: str, values: Floats, n: int) -> Indices:
    """Return finite values as job indices, if they hold each of 0 to n − 1 exactly once."""
    order = values.clip(0, n - 1).astype(np.int64)
    are_jobs = values.size == n and np.array_equal(order, values)
    require(are_jobs and np.bincount(order, minlength=n).all(), f"{field} must hold each job once")
    return order


def certificate_of(result: Result) -> Certificate:
    """Return the certificate of a result that is known to have one."""
    assert result.certificate is not None
    return result.certificate


def has_array(certificate: Certificate, key: str) -> bool:
    """Tell whether a certificate holds an array that is optional."""
    return key in (certificate.data or {})


def rows_of(certificate: Certificate, key: str, width: int) -> Floats:
    """Return one of a certificate's flat arrays, as finite rows of this width."""
    field = f"the certificate's {key}"
    values = (certificate.data or {}).get(key)
    require(values is not None, f"{field} is missing")
    assert values is not None
    count = np.size(values) // max(width, 1)
    return finite(field, values, (count * width,)).reshape(count, width)


def numbers_of(certificate: Certificate, key: str) -> Floats:
    """Return one of a certificate's flat arrays, as finite numbers."""
    return rows_of(certificate, key, 1).ravel()


def multipliers_of(certificate: Certificate) -> Floats:
    """Return the Lagrange multipliers of a given window start and size, which are 0 or more."""
    stated = (certificate.start_multiplier, certificate.size_multiplier)
    multipliers = finite("the certificate's multipliers", stated, (2,))
    require((multipliers >= 0).all(), "the certificate's multipliers are negative")
    return multipliers
