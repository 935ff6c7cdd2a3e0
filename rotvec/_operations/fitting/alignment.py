"""The rotation that takes one set of vectors nearest to another (Wahba's problem)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ..._convert import conversion
from ..._driver import arrays
from ..._driver.arrays import Array, Operand
from ..._driver.entrances import row_wise
from ..._driver.kernel import Kernel
from ..._driver.labels import paired
from ..._driver.threads import check_workers
from ..._driver.totals import Sets
from ..._graph import form
from ..actions import Sense, is_active
from . import pairs
from .weights import check_shape

if TYPE_CHECKING:
    from ..._driver.libraries.totals import LibrarySets


def _common_shape(vectors: Sequence[Array], operands: tuple[Operand, ...]) -> tuple[int, ...]:
    return arrays.common_shape([each.shape for each in vectors], operands)


def _in_sets(given: Sequence[Any], common_shape: Callable[..., Any]) -> tuple[tuple[int, ...], list[Any]]:
    """The leading shape, and the operands, each with an axis that runs through a set."""
    *vectors, weights = given
    source, target = (each if each.ndim > 1 else each[None, ...] for each in vectors)
    shape = common_shape([source, target], pairs.PAIR[:2])
    if source.shape[-2] != target.shape[-2]:
        raise ValueError(f"source has {source.shape[-2]} vectors in a set, but target has {target.shape[-2]}")
    check_shape(tuple(weights.shape), shape)
    return shape, [source, target, weights if weights.ndim else weights[None]]


def _fitted(sets: Sets | LibrarySets, full: bool) -> list[Any]:
    """The quaternion, and if `full`, the residual and the flat sensitivity."""
    extents = sets.total(pairs.extent_terms(), is_greatest=True)
    axes = sets.each(pairs.dominant_axes(), sets.total(pairs.leading_terms(), extents), extents)
    for faults in (extents[..., 4], axes[..., 6]):  # an infinite vector would leave the second missing
        if sets.has_any(faults > 0):
            raise ValueError(next(text for key, text in pairs.FAULTS.items() if sets.has_any(faults == key)))
    fit = sets.each(pairs.framed_fit(full), sets.total(pairs.framed_terms(), extents, axes), extents, axes)
    if not full:
        return [fit]
    q = fit[..., :4]
    misfit = sets.total(pairs.misfit_terms(), extents, q)
    return [q, sets.each(pairs.residual(), misfit, extents, q), fit[..., 4:]]


def _fitted_quickly(sets: Sets) -> Array:
    """The quaternion from one plain sum, in all sets for which that is enough."""
    q = sets.each(pairs.plain_fit(), sets.total(pairs.plain_terms()))
    is_delicate = np.isnan(q)
    return np.where(is_delicate, _fitted(sets, full=False)[0], q) if is_delicate.any() else q


def _align_in_numpy(values: Sequence[Any], writing: Kernel, full: bool, workers: int | None) -> Any:
    plain = [operand.array_of(value) for value, operand in zip(values, pairs.PAIR)]
    shape, operands = _in_sets(plain, _common_shape)
    sets = Sets(shape, operands, workers)
    dtype = (
        np.float32 if arrays.is_single(plain[0].dtype) and arrays.is_single(plain[1].dtype) else np.float64
    )
    if not full:
        return sets.each(writing, _fitted_quickly(sets).astype(dtype, copy=False))
    q, residual, sensitivity = (each.astype(dtype) for each in _fitted(sets, full))
    return sets.each(writing, q), residual, sensitivity.reshape(*shape[:-1], 3, 3)


def _align_in_library(
    values: Sequence[Any], writing: Kernel, full: bool, workers: int | None, xp: Any
) -> Any:
    from ..._driver.libraries import library_of
    from ..._driver.libraries.totals import LibrarySets

    library = library_of(xp)
    _, inputs, dtype = library.prepared(pairs.plain_terms(), values)
    shape, operands = _in_sets(inputs, library.common_shape)
    sets = LibrarySets(library, operands, workers)
    q, *rest = _fitted(sets, full)
    rotation = library.cast(sets.each(writing, q), dtype)
    if not full:
        return rotation
    residual, sensitivity = (library.cast(each, dtype) for each in rest)
    return rotation, residual, library.xp.reshape(sensitivity, (*shape[:-1], 3, 3))


@overload
def align(
    source: ArrayLike,
    target: ArrayLike,
    rep: str = "qu",
    *,
    sense: Sense,
    weights: ArrayLike | None = None,
    full: Literal[False] = False,
    P: int = 1,
    degrees: bool = False,
    workers: int | None = None,
    xp: Any = None,
) -> Array: ...


@overload
def align(
    source: ArrayLike,
    target: ArrayLike,
    rep: str = "qu",
    *,
    sense: Sense,
    weights: ArrayLike | None = None,
    full: Literal[True],
    P: int = 1,
    degrees: bool = False,
    workers: int | None = None,
    xp: Any = None,
) -> tuple[Array, Array, Array]: ...


@row_wise("source", "target", "weights")
def align(
    source: ArrayLike,
    target: ArrayLike,
    rep: str = "qu",
    *,
    sense: Sense,
    weights: ArrayLike | None = None,
    full: bool = False,
    P: int = 1,
    degrees: bool = False,
    workers: int | None = None,
    xp: Any = None,
) -> Array | tuple[Array, Array, Array]:
    """The rotation for which ``apply(rotation, source, sense=sense)`` is nearest to `target`.

    Both have shape (..., N, 3), and give one rotation for each set of N. Longer vectors weigh more.
    Pairs with a NaN are skipped. If all vectors are parallel, the smallest fitting rotation is returned.

    One weight in a set may be infinite. That pair is then aligned exactly, and the others only choose the
    turn about it.

    With ``full=True``, the result is (rotation, residual, sensitivity), as in SciPy's ``align_vectors``. The
    residual is the root of the weighted sum of squared distances, without a pair of infinite weight. The
    sensitivity has shape (..., 3, 3). Times the harmonic mean of the targets' variances, it is the
    covariance of the rotation's error, as a rotation vector in radians in the targets' axes. It is NaN
    if a weight is infinite or all vectors are parallel.

    Examples
    --------
    >>> source, target = [[0, 0, 1], [1, 0, 0]], [[0, 0, 1], [0, 1, 0.5]]
    >>> rotvec.align(source, target, "eu", sense="active", weights=[np.inf, 1], degrees=True).round(9)
    array([90.,  0.,  0.])
    """
    # Read with the other P, a quaternion is that of the transposed matrix.
    writing = conversion(form("qu", -1 if is_active(sense) else 1), form(rep, P, degrees))
    check_workers(workers)
    values = paired([source, target, 1.0 if weights is None else weights], [1, 1, 0])
    if xp is None or xp is np:
        return _align_in_numpy(values, writing, bool(full), workers)
    return _align_in_library(values, writing, bool(full), workers, xp)
