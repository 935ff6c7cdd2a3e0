"""The rotation nearest to each matrix."""

from __future__ import annotations

import math
from typing import Literal, Unpack

from numpy.typing import ArrayLike

from ..._driver.arrays import Array, Operand
from ..._driver.entrances import row_wise
from ..._driver.kernel import Kernel, kernel_factory
from ..._driver.run import Options, run
from ..._math.lanes import Row, is_recording, lane, precision, reject, snap_row, sqrt
from ..._math.vectors import cofactors, determinant, dot, largest, polar_step, scaled
from ..._representations.matrix import scaled_quaternion
from .procrustes import frozen, matrix_of, nearest_turn, refined, unit


def _orthogonal_factor(matrix: Row) -> Row:
    """Newton's iteration, with Higham's scaling by the norms of the matrix and its inverse."""
    for _ in range(6):
        adjugate = cofactors(matrix)
        balance = sqrt(sqrt(dot(adjugate, adjugate) / dot(matrix, matrix)) / determinant(matrix))
        matrix = polar_step(scaled(matrix, balance))
    return polar_step(matrix)


@kernel_factory
def _polar_factor() -> Kernel:
    def polar_factor(matrix: Row) -> Row:
        size = largest(matrix)
        matrix = tuple(entry / size for entry in matrix)
        reject(size == math.inf, "the matrix is infinite")
        reject(~(abs(determinant(matrix)) > 1e-15), "the matrix is singular")
        reject(
            determinant(matrix) < 0.0,
            "the matrix is a reflection (its determinant is negative), and needs reflections='nearest'",
        )
        rotation = _orthogonal_factor(frozen(matrix))
        if not is_recording():
            return rotation
        # The iteration's own derivative would lose digits as the least singular value shrinks.
        start = unit(scaled_quaternion(rotation))
        return snap_row(rotation, matrix_of(refined(matrix, start, lane(0.0))))

    return Kernel(polar_factor, (Operand("matrices", (3, 3)),), (3, 3))


@kernel_factory
def _nearest_rotation() -> Kernel:
    def nearest(matrix: Row) -> Row:
        size = largest(matrix)
        reject(size == math.inf, "the matrix is infinite")
        return matrix_of(nearest_turn(matrix, precision().tie * size).quaternion)

    return Kernel(nearest, (Operand("matrices", (3, 3)),), (3, 3))


@row_wise("matrices")
def orthonormalize(
    matrices: ArrayLike, *, reflections: Literal["raise", "nearest"] = "raise", **options: Unpack[Options]
) -> Array:
    """The rotation matrix nearest to each of (..., 3, 3), in least squares.

    Singular matrices and reflections are invalid rows. With ``reflections="nearest"``, every finite matrix
    is valid, and among rotations that are equally near, the one with the smallest angle is returned.

    Examples
    --------
    >>> rotvec.orthonormalize(np.diag([3, -2, 1]), reflections="nearest").diagonal()
    array([ 1., -1., -1.])
    """
    if not isinstance(reflections, str) or reflections not in ("raise", "nearest"):
        raise ValueError(f'reflections must be "raise" or "nearest", not {reflections!r}')
    return run(_nearest_rotation() if reflections == "nearest" else _polar_factor(), matrices, **options)
