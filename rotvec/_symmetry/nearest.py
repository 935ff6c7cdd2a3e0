"""Searching among many reference orientations."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._driver.arrays import Array, is_single, real_array
from .._driver.entrances import numpy_only
from .._driver.foreign import magnitude
from .._driver.run import Invalid, run
from .._driver.threads import in_order, slices
from .._graph import form
from .._operations.angles import checked_angle
from .._operations.fitting import quaternions_of
from .domains import domain
from .given import Symmetry, any_group, group_of_plain_value, other_group, plain_value
from .kd_tree import KdTree
from .zones import least_angle, reduction

_BLOCK = 4096
_ROUNDING = 1e-14  # of a distance between quaternions; so a radius of 0 finds the equivalents


def _squared_distances(radius: ArrayLike, degrees: bool, shape: tuple[int, ...]) -> Array:
    """Between quaternions that are this angle apart, for each row."""
    half_turn = 180 if degrees else math.pi
    if isinstance(radius, float | int):  # for which NumPy would take as long as a small search
        share = min(checked_angle(radius, "radius", degrees) / half_turn, 1)
        return np.full(math.prod(shape), (2 * math.sin(share * math.pi / 4) + _ROUNDING) ** 2)
    angles = real_array(magnitude(radius, "degree" if degrees else "radian", "radius"), "radius")
    for extreme in (angles.min(initial=0), angles.max(initial=0, where=angles < math.inf)):
        checked_angle(extreme.item(), "radius", degrees)
    if is_single(angles.dtype):  # which may have been rounded down, as by `query`
        angles = np.nextafter(angles, np.float32(math.inf))
    try:
        shares = np.minimum(np.broadcast_to(angles, shape).astype(np.float64).ravel() / half_turn, 1)
    except ValueError:
        raise ValueError(
            f"radius must be one angle, or have shape {shape}, one for each row, not {angles.shape}"
        ) from None
    return (2 * np.sin(shares * math.pi / 4) + _ROUNDING) ** 2


class Tree:
    """Reference orientations, arranged once for quick and exact searches by disorientation.

    It keeps its own copy of them, can be pickled, and may be searched by several threads at once. Queries
    are in the tree's `rep`, `P` and `degrees`. Missing references are never found.

    Parameters
    ----------
    references : array_like
        A list of orientations. Several leading axes count as one, in the order of `numpy.ravel`.
    other : str, int or array_like, optional
        As for `disorientation_angle`.

    Examples
    --------
    >>> tree = rotvec.symmetry.Tree([[0, 0, 0], [0, 45, 0], [5, 0, 0]], "m-3m", "eu", degrees=True)
    >>> tree.query([92, 0, 0], k=2)
    (array([0, 2]), array([2., 3.]))
    >>> tree.within([[92, 0, 0], [0, 130, 0]], 4)
    [array([0, 2]), array([], dtype=int64)]
    """

    __module__ = "rotvec.symmetry"

    def __init__(
        self,
        references: ArrayLike,
        laue: Symmetry,
        rep: str = "qu",
        *,
        other: Symmetry | None = None,
        P: int = 1,
        degrees: bool = False,
        invalid: Invalid = "raise",
        workers: int | None = None,
    ) -> None:
        self._form = form(rep, P, degrees)
        self._degrees = bool(degrees)
        self._group = any_group(laue, self._form)
        self._other = other_group(other, self._form)
        plain = real_array(references, "references", self._form)
        q, self._is_single = quaternions_of(plain, self._form, invalid, workers)
        self._arrange(q.reshape(-1, 4), workers)

    def _arrange(self, q: Array, workers: int | None) -> None:
        self._references = np.concatenate([q, np.full((1, 4), np.nan)])  # the last is for the index -1
        present = np.flatnonzero(~np.isnan(q[:, 0]))
        self._reduction = reduction(form("qu"), self._group, self._other)
        self._angle = least_angle(form("qu"), (self._group,), self._other, self._degrees)
        points = run(self._reduction, q.take(present, axis=0), workers=workers)
        self._kd_tree = KdTree(points, present, domain(self._group, self._other))

    def _in_blocks(self, search: Callable[[Any, Array], None], q: Array, workers: int | None) -> None:
        """Give `search` some rows at a time, and their quaternions in the zone."""
        if len(q) <= _BLOCK:
            search(slice(None), run(self._reduction, q))
            return
        reduced = run(self._reduction, q, workers=workers)
        order = self._kd_tree.order(reduced)
        blocks = (order[rows] for rows in slices(len(q), _BLOCK))
        list(in_order(lambda rows: search(rows, reduced.take(rows, axis=0)), blocks, workers))

    def __getstate__(self) -> dict[str, Any]:
        """Without the arrangement, which a later release may change."""
        return {
            "references": self._references[:-1],
            "laue": plain_value(self._group),
            "other": plain_value(self._other),
            "rep": self._form.rep.name,
            "P": int(self._form.P),  # type: ignore[arg-type]
            "degrees": self._degrees,
            "is_single": self._is_single,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._form = form(state["rep"], state["P"], state["degrees"])
        self._degrees = state["degrees"]
        self._group = group_of_plain_value(state["laue"])
        self._other = group_of_plain_value(state["other"])
        self._is_single = state["is_single"]
        self._arrange(state["references"], None)

    def __len__(self) -> int:
        return len(self._references) - 1

    def __repr__(self) -> str:
        return f"<Tree of {len(self)} references>"

    @numpy_only
    def query(
        self, a: ArrayLike, k: int = 1, *, invalid: Invalid = "raise", workers: int | None = None
    ) -> tuple[Array, Array]:
        """For each orientation, the `k` references with the least disorientation, the nearest first.

        Returns
        -------
        indices : ndarray of int
            Of shape (...) for k = 1, and else (..., k). Of equal references the first comes first. For a
            missing orientation, and where the references run out, it is -1.
        angles : ndarray
            The disorientation angles, or NaN.
        """
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or k < 1:
            raise ValueError(f"k must be a positive integer, not {k!r}")
        q, has_single_rows = quaternions_of(a, self._form, invalid, workers)
        flat = q.reshape(-1, 4)
        indices = np.empty((len(flat), k), np.intp)
        angles = np.empty((len(flat), k), np.float32 if has_single_rows and self._is_single else np.float64)

        def search(rows: Any, reduced: Array) -> None:
            found = self._kd_tree.nearest(reduced, int(k))
            indices[rows], angles[rows] = self._with_angles(flat[rows], found)

        self._in_blocks(search, flat, workers)
        shape = q.shape[:-1] if k == 1 else (*q.shape[:-1], k)
        return indices.reshape(shape)[()], angles.reshape(shape)[()]

    def _with_angles(self, q: Array, indices: Array) -> tuple[Array, Array]:
        count = indices.shape[1]
        found = self._references.take(indices.ravel(), axis=0)
        if count == 1:
            return indices, run(self._angle, q, found)[:, None]
        angles = run(self._angle, q.repeat(count, axis=0), found, workers=1).reshape(indices.shape)
        if (angles[:, 1:] < angles[:, :-1]).any():  # by rounding
            order = angles.argsort(axis=1, kind="stable")
            return np.take_along_axis(indices, order, 1), np.take_along_axis(angles, order, 1)
        return indices, angles

    @numpy_only
    def within(
        self, a: ArrayLike, radius: ArrayLike, *, invalid: Invalid = "raise", workers: int | None = None
    ) -> Any:
        """For each orientation, the rising indices of the references that are at most `radius` from it.

        `radius` is one angle, or one for each orientation. One orientation gives an array, a list of them
        a list of arrays, and more leading axes give nested lists. A missing orientation finds nothing.
        """
        q, _ = quaternions_of(a, self._form, invalid, workers)
        flat = q.reshape(-1, 4)
        limits = _squared_distances(radius, self._degrees, q.shape[:-1])
        lists = np.empty(len(flat), object)

        def search(rows: Any, reduced: Array) -> None:
            lists[rows] = np.fromiter(self._kd_tree.within(reduced, limits[rows]), object, len(reduced))

        self._in_blocks(search, flat, workers)
        return lists.reshape(q.shape[:-1]).tolist()


@numpy_only
def nearest(
    a: ArrayLike,
    references: ArrayLike,
    laue: Symmetry,
    rep: str = "qu",
    *,
    other: Symmetry | None = None,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> tuple[Array, Array]:
    """For each orientation, the reference with the least disorientation from it.

    The search is exact, and its memory is linear in the two sets. Missing references are passed over.
    To search the same references again, or for more than the nearest, build a `Tree`.

    Parameters
    ----------
    a : array_like
        Orientations of any leading shape.
    references : array_like
        A list of orientations. Several leading axes count as one, in the order of `numpy.ravel`.
    other : str, int or array_like, optional
        As for `disorientation_angle`.

    Returns
    -------
    indices : ndarray of int
        The row of each nearest reference, or -1 for a missing orientation.
    angles : ndarray
        The disorientation angles, or NaN.

    Examples
    --------
    >>> cube_and_goss = [[0, 0, 0], [0, 45, 0]]
    >>> rotvec.symmetry.nearest([[92, 0, 0], [0, 130, 0]], cube_and_goss, "m-3m", "eu", degrees=True)
    (array([0, 1]), array([2., 5.]))
    """
    tree = Tree(references, laue, rep, other=other, P=P, degrees=degrees, invalid=invalid, workers=workers)
    return tree.query(a, invalid=invalid, workers=workers)
