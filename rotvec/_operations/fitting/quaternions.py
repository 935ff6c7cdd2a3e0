"""Any rotations as plain quaternions and back, and their weights, for work that is not row by row."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..._convert import conversion, rotations
from ..._driver import arrays
from ..._driver.arrays import Array
from ..._driver.kernel import Kernel, kernel_factory
from ..._driver.run import Invalid, run
from ..._graph import Form, form


@kernel_factory
def double_quaternions(given: Form) -> Kernel:
    return Kernel(given.to_quaternion, (rotations(given, "a"),), (4,), np.float64)


def quaternions_of(a: ArrayLike, given: Form, invalid: Invalid, workers: int | None) -> tuple[Array, bool]:
    """Plain float64 quaternions for P = +1, and whether a result for this input is float32."""
    plain = arrays.real_array(a, "a", given)
    return run(double_quaternions(given), plain, invalid=invalid, workers=workers), arrays.is_single(
        plain.dtype
    )


def as_given(q: Array, given: Form, single: bool, invalid: Invalid = "raise") -> Array:
    return run(conversion(form("qu"), given), q.astype(np.float32) if single else q, invalid=invalid)


def checked_weights(weights: ArrayLike | None, missing: Array) -> Array:
    """A weight for each row, scaled to at most 1, and 0 where the row is missing."""
    plain = arrays.real_array(1.0 if weights is None else weights, "weights").astype(np.float64)
    try:
        plain = np.broadcast_to(plain, missing.shape)
    except ValueError:
        raise ValueError(
            f"weights must have shape {missing.shape}, one for each row, not {plain.shape}"
        ) from None
    plain = np.where(missing, 0.0, plain)
    if not (np.isfinite(plain) & (plain >= 0)).all():
        raise ValueError("weights must be finite and not negative")
    return np.ldexp(plain, -np.frexp(plain.max(initial=0))[1])
