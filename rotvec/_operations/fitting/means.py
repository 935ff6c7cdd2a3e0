"""The chordal mean of rotations."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._convert import conversion, rotations
from ..._driver import arrays
from ..._driver.arrays import Array, Operand
from ..._driver.entrances import row_wise
from ..._driver.jobs import warn_of_degrees
from ..._driver.kernel import Kernel, kernel_factory
from ..._driver.labels import paired
from ..._driver.loop import INVALID, LOOKS_LIKE_DEGREES
from ..._driver.run import Invalid
from ..._driver.threads import check_workers
from ..._driver.totals import Sets
from ..._graph import Form, form
from ..._math.lanes import Row, precision, select
from ..._math.vectors import scaled
from .procrustes import nearest_turn
from .quaternions import as_given, checked_weights, quaternions_of
from .weights import WEIGHTS, check_shape

Axis = int | tuple[int, ...] | None

# Sums of weights beyond this factor from 1 may have overflowed, or lost digits.
_RANGE = 1e250


def _products(a: Row, b: Row) -> Row:
    return tuple(a[i] * b[j] for i in range(4) for j in range(i, 4))


@kernel_factory
def _moments(given: Form, is_weighted: bool) -> Kernel:
    """The upper triangle of w q qᵀ. A weight that is not valid makes the first entry infinite."""

    def unweighted(row: Row) -> Row:
        q = given.to_quaternion(row)
        return _products(q, q)

    def weighted(row: Row, weights: Row) -> Row:
        is_valid = (weights[0] >= 0.0) & (weights[0] < math.inf)
        q = given.to_quaternion(row)
        first, *others = _products(scaled(q, select(is_valid, weights[0], 0.0)), q)
        return select(is_valid, first, math.inf), *others

    if is_weighted:
        return Kernel(weighted, (rotations(given, "a"), WEIGHTS), (10,))
    return Kernel(unweighted, (rotations(given, "a"),), (10,))


@kernel_factory
def _centre() -> Kernel:
    """From the sums, the mean's quaternion and the sum of the weights."""

    def centre(sums: Row) -> Row:
        weight = (sums[0] + sums[4]) + (sums[7] + sums[9])
        has_mean = (weight > 0.0) & (weight < math.inf)
        ww, wx, wy, wz, xx, xy, xz, yy, yz, zz = (select(has_mean, x, 0.0) for x in sums)
        half_matrix = (
            0.5 * ((ww + xx) - (yy + zz)), xy - wz, xz + wy,
            xy + wz, 0.5 * ((ww + yy) - (xx + zz)), yz - wx,
            xz - wy, yz + wx, 0.5 * ((ww + zz) - (xx + yy)),
        )  # fmt: skip
        fit = nearest_turn(half_matrix, precision().tie * weight)
        return *(select(has_mean, x, math.nan) for x in fit.quaternion), weight

    return Kernel(centre, (Operand("sums", (10,)),), (5,))


def _axes_of(axis: Axis, leading: tuple[int, ...]) -> tuple[int, ...]:
    count = len(leading)
    if axis is None:
        return tuple(range(count))
    axes = (axis,) if type(axis) is int else tuple(np.atleast_1d(axis).tolist())
    if not all(isinstance(i, int) and -count <= i < count for i in axes):
        raise ValueError(f"axis must be one of the {count} leading axes of shape {leading}, not {axis!r}")
    axes = tuple(i % count for i in axes)
    if len(set(axes)) < len(axes):
        raise ValueError(f"axis must name each axis once, not {axis!r}")
    return axes


def _merged(xp: Any, array: Any, leading: tuple[int, ...], axes: tuple[int, ...]) -> Any:
    """The array with the axes of the mean merged into the last leading one."""
    kept = [size for i, size in enumerate(leading) if i not in axes]
    moved = xp.moveaxis(array, axes, tuple(range(len(kept), len(leading))))
    return xp.reshape(moved, (*kept, math.prod([leading[i] for i in axes]), *array.shape[len(leading) :]))


def _in_sets(xp: Any, rows: Any, weights: Any, leading: tuple[int, ...], axis: Axis) -> list[Any]:
    """The rows, and their weights if there are any, with a last leading axis that runs through a set."""
    if not leading:
        return _in_sets(xp, rows[None, ...], weights, (1,), axis)
    axes = _axes_of(axis, leading)
    is_in_place = axes == (len(leading) - 1,)
    rows = rows if is_in_place else _merged(xp, rows, leading, axes)
    if weights is None:
        return [rows]
    if weights.ndim == len(axes) == 1 and not is_in_place:
        check_shape(tuple(weights.shape), (leading[axes[0]],), f"step along axis {axes[0]}")
        weights = xp.reshape(weights, (-1,) + (1,) * (len(leading) - 1 - axes[0]))
    check_shape(tuple(weights.shape), leading)
    if is_in_place and weights.ndim:
        return [rows, weights]
    return [rows, _merged(xp, xp.broadcast_to(weights, leading), leading, axes)]


def _are_in_range(weights: Array) -> bool:
    return bool(((weights == 0) | ((weights > 1 / _RANGE) & (weights < _RANGE))).all())


def _mean_in_numpy(
    a: Any, given: Form, weights: Any, axis: Axis, invalid: Invalid, workers: int | None
) -> Array:
    moments = _moments(given, weights is not None)
    plain = arrays.real_array(a, "a", given)
    weights = None if weights is None else arrays.real_array(weights, "weights")
    rows, *factors = _in_sets(np, plain, weights, moments.operands[0].leading_shape(plain.shape), axis)
    shape = moments.operands[0].leading_shape(rows.shape)
    sets = Sets(shape, [rows, *factors], workers)
    centres = sets.each(_centre(), sets.total(moments))
    if sets.flags & INVALID and invalid == "raise":
        quaternions_of(plain, given, invalid, workers)  # which raises, and names the row
    if factors and not _are_in_range(centres[..., 4]):
        q, _ = quaternions_of(rows, given, "nan", workers)
        rescaled = Sets(shape, [rows, checked_weights(factors[0], np.isnan(q[..., 0]))], workers)
        centres = sets.each(_centre(), rescaled.total(moments))
    elif sets.flags & LOOKS_LIKE_DEGREES:
        warn_of_degrees()
    return as_given(centres[..., :4], given, arrays.is_single(plain.dtype), invalid)


def _mean_in_library(
    a: Any, given: Form, weights: Any, axis: Axis, invalid: Invalid, workers: int | None, xp: Any
) -> Any:
    from ..._driver.libraries import library_of
    from ..._driver.libraries.totals import LibrarySets

    library = library_of(xp)
    is_weighted = weights is not None
    values = [a, weights if is_weighted else 1.0]
    reading, (rows, factors), dtype = library.prepared(conversion(given, form("qu")), values, [WEIGHTS])
    q = library.computed(reading, [rows], invalid, workers)
    operands = _in_sets(library.xp, q, factors if is_weighted else None, tuple(q.shape[:-1]), axis)
    sets = LibrarySets(library, operands, workers)
    sums = sets.total(_moments(form("qu"), is_weighted))
    if is_weighted and invalid == "raise" and sets.has_any(sums == math.inf):
        raise ValueError("weights must be finite and not negative, and their sum must not overflow")
    centres = sets.each(_centre(), sums)
    return library.cast(sets.each(conversion(form("qu"), given), centres[..., :4]), dtype)


@row_wise("a", "weights")
def mean(
    a: ArrayLike,
    rep: str = "qu",
    *,
    weights: ArrayLike | None = None,
    axis: int | tuple[int, ...] | None = 0,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
    xp: Any = None,
) -> Array:
    """The chordal mean: the rotation whose matrix is nearest to all the matrices, in least squares.

    `axis` counts among the leading axes; None means all of them. `weights` has the leading shape, or
    one entry for each step along `axis`. Missing rows are skipped, and a mean of none is NaN.
    For crystals, see `rotvec.symmetry.mean`.

    Examples
    --------
    >>> rotvec.mean([[350, 0, 0], [30, 0, 0], [np.nan, 0, 0]], "eu", degrees=True).round(9)
    array([10.,  0.,  0.])
    """
    given = form(rep, P, degrees)
    if not isinstance(invalid, str) or invalid not in ("raise", "nan"):
        raise ValueError(f'invalid must be "raise" or "nan", not {invalid!r}')
    check_workers(workers)
    a, weights = paired([a, weights], [len(given.rep.shape), 0])
    if xp is None or xp is np:
        return _mean_in_numpy(a, given, weights, axis, invalid, workers)
    return _mean_in_library(a, given, weights, axis, invalid, workers, xp)
