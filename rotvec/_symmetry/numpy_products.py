"""Products of a few unit quaternions by NumPy, for tables and samples that are not worth a compiled loop."""

import numpy as np

from .._driver.arrays import Array

CONJUGATE = np.array([1.0, -1, -1, -1])
_PLACES = np.array([[0, 1, 2, 3], [1, 0, 3, 2], [2, 3, 0, 1], [3, 2, 1, 0]])
_SIGNS = np.array([[1, -1, -1, -1], [1, 1, -1, 1], [1, 1, 1, -1], [1, -1, 1, 1]])


def left_matrices(q: Array) -> Array:
    """The matrices L for which L p is the product q p."""
    return q[..., _PLACES] * _SIGNS


def right_matrices(q: Array) -> Array:
    """The matrices R for which R p is the product p q."""
    return left_matrices(q * CONJUGATE) * np.outer(CONJUGATE, CONJUGATE)


def products(first: Array, second: Array) -> Array:
    return np.einsum("...ij,...j->...i", left_matrices(first), second)


def matrices_of(q: Array) -> Array:
    """The matrices of v → q v q*."""
    left = left_matrices(q)
    return left[..., 1:, 1:] @ left[..., 1:, 1:] + q[..., 1:, None] * q[..., None, 1:]


def tidied(values: Array) -> Array:
    """With exact zeros, halves and ones where only rounding is amiss. A zero costs a kernel nothing."""
    halves = np.round(2 * values) / 2
    return np.where(np.abs(values - halves) < 1e-15, halves, values) + 0.0
