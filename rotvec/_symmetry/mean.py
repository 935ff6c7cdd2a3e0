"""The mean of crystal orientations."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from .._driver.arrays import Array, Operand
from .._driver.compiler import compiled, readable
from .._driver.entrances import numpy_only
from .._driver.kernel import Kernel, kernel_factory
from .._driver.labels import paired
from .._driver.run import Invalid, run
from .._driver.threads import in_order, slices
from .._graph import form
from .._math.lanes import Row, sqrt
from .._math.vectors import conjugate, dot, hamilton, scaled
from .._operations.fitting import as_given, checked_weights, quaternions_of
from .choosing import nearest_operator
from .given import TRIVIAL, AnyGroup, Symmetry, any_group, other_group
from .two_sided import differences, nearest_to_group, smallest
from .zones import reduction

# A grain settles in two or three rounds. Only orientations without any texture use them all.
_MOST_ROUNDS = 30
_SQUARINGS = 7  # of the matrix whose leading eigenvector is the mean, in each round
_STARTS = (0.1, 0.3, 0.5, 0.7, 0.9)  # quantiles of a scattered grain's points, from which to search again
_PAIRS = [(i, j) for i in range(4) for j in range(i, 4)]


@kernel_factory
def _nearest_equivalent(group: AnyGroup, other: AnyGroup) -> Kernel:
    def nearest(q: Row, centre: Row) -> Row:
        if other is TRIVIAL:
            return hamilton(nearest_operator(hamilton(q, conjugate(centre)), group)[0], q)
        return hamilton(smallest(nearest_to_group(differences(centre, q, other), group), group), centre)

    return Kernel(nearest, (Operand("q", (4,)), Operand("centre", (4,))), (4,))


@kernel_factory
def _leading_vector() -> Kernel:
    """From the upper triangle of Σ w q qᵀ and a first guess: the mean, and how well it fits, up to 1."""

    def leading(sums: Row, guess: Row) -> Row:
        def matrix(upper: Row) -> list[Row]:
            entries = dict(zip(_PAIRS, scaled(upper, 1.0 / (upper[0] + upper[4] + upper[7] + upper[9]))))
            return [tuple(entries[min(i, j), max(i, j)] for j in range(4)) for i in range(4)]

        first = power = matrix(sums)
        for _ in range(_SQUARINGS):
            power = matrix(tuple(dot(power[i], power[j]) for i, j in _PAIRS))
        vector = tuple(dot(row, guess) for row in power)
        unit = scaled(vector, 1.0 / sqrt(dot(vector, vector)))
        return *unit, dot(unit, [dot(row, unit) for row in first])

    return Kernel(leading, (Operand("sums", (10,)), Operand("guess", (4,))), (5,))


@compiled(
    readable(types.float64, 2),
    readable(types.float64, 2),
    readable(types.float64),
    readable(types.intp),
    types.float64[:, ::1],
    types.float64[::1],
)
def _accumulate(q: Any, centres: Any, weights: Any, grains: Any, sums: Any, closeness: Any) -> None:
    """Add w q qᵀ to each grain's sums, and keep the least |q · centre|. Without weights, each is 1."""
    for row in range(len(q)):
        grain = np.uintp(grains[row])
        weight = weights[row] if len(weights) else 1.0
        if grains[row] >= 0:
            place = 0
            cosine = 0.0
            for i in range(4):
                cosine += q[row, i] * centres[row, i]
                for j in range(i, 4):
                    sums[grain, place] += weight * q[row, i] * q[row, j]
                    place += 1
            closeness[grain] = min(closeness[grain], abs(cosine))


@compiled(readable(types.intp), types.intp[::1])
def _find_first_rows(grains: Any, first: Any) -> None:
    for row in range(len(grains) - 1, -1, -1):
        if grains[row] >= 0:
            first[grains[row]] = row


class _Points(NamedTuple):
    q: Array
    weights: Array  # empty if all are 1
    grains: Array  # from 0; negative for points that do not count
    group: AnyGroup
    other: AnyGroup
    workers: int | None

    def of(self, chosen: Array) -> _Points:
        """The points of the grains in a mask, which are numbered anew."""
        rows = np.flatnonzero(np.append(chosen, False)[self.grains])
        weights = self.weights[rows] if len(self.weights) else self.weights
        numbers = (np.cumsum(chosen, dtype=np.intp) - 1)[self.grains[rows]]
        return self._replace(q=self.q.take(rows, axis=0), weights=weights, grains=numbers)

    def reduced(self, q: Array) -> Array:
        return run(reduction(form("qu"), self.group, self.other), q, workers=self.workers)

    def averaged(self, centres: Array) -> tuple[Array, Array, Array]:
        """With each point as its equivalent nearest a centre: the means, their fit, and the `closeness`."""
        sums = np.zeros((len(centres), 10))
        closeness = np.ones(len(centres))

        def nearest(rows: slice) -> tuple[Array, ...]:
            own = centres.take(self.grains[rows], axis=0)
            return (
                run(_nearest_equivalent(self.group, self.other), self.q[rows], own),
                own,
                self.weights[rows],
                self.grains[rows],
            )

        for block in in_order(nearest, slices(len(self.q)), self.workers):
            _accumulate(*block, sums, closeness)
        found = run(_leading_vector(), sums, centres, workers=self.workers)
        return np.ascontiguousarray(found[:, :4]), found[:, 4], closeness

    def settled(self, centres: Array) -> tuple[Array, Array]:
        """Average again and again until the means are still. Gives them and their fit."""
        points = self
        moving = np.arange(len(centres))
        centres = centres.copy()
        fit = np.zeros(len(centres))
        for _ in range(_MOST_ROUNDS):
            previous = centres[moving]
            centres[moving], fit[moving], _ = points.averaged(previous)
            moved = np.abs(centres[moving] - previous).max(axis=1) > 1e-14
            if not moved.any():
                break
            points = points if moved.all() else points.of(moved)
            moving = moving[moved]
        return centres, fit

    def starts(self, count: int) -> list[Array]:
        """Points spread over each grain by their angle, which a cluster shares, whatever their order."""
        reduced = self.reduced(self.q)
        # Grains lie 2 apart on this scale, and z breaks ties.
        order = np.argsort(2.0 * self.grains + reduced[:, 0] + 1e-3 * reduced[:, 3])
        weights = self.weights if len(self.weights) else np.ones(len(order))
        shares = np.cumsum((weights / np.bincount(self.grains, weights)[self.grains])[order])
        return [reduced[order[np.searchsorted(shares, np.arange(count) + share)]] for share in _STARTS]

    def searched(self, centres: Array) -> Array:
        """The best of several searches, since one that starts from an outlier can stay there."""
        centres, fit = self.settled(centres)
        trials = [self.averaged(start)[:2] for start in self.starts(len(centres))]
        # Among equals, the rule of the fundamental zone: the greatest z.
        best = (
            np.argmax([fits + 1e-11 * means[:, 3] for means, fits in trials], axis=0),
            np.arange(len(centres)),
        )
        means, fits = (np.array(each)[best] for each in zip(*trials))
        better = fits > fit + 1e-10
        if better.any():
            centres[better] = self.of(better).settled(means[better])[0]
        return centres


def grain_means(
    q: Array,
    weights: Array | None,
    grains: Array,
    count: int,
    group: AnyGroup,
    workers: int | None,
    other: AnyGroup = TRIVIAL,
) -> Array:
    """Each grain's mean in the fundamental zone, or NaN without points. Those of grain -1 do not count."""
    points = _Points(q, np.empty(0) if weights is None else weights, grains, group, other, workers)
    first = np.full(count, -1, np.intp)
    _find_first_rows(grains, first)
    if not (first >= 0).any():
        return np.full((count, 4), np.nan)
    means, _, closeness = points.averaged(q.take(first, axis=0))
    # Within a quarter of the least symmetric turn of one point, no other equivalent can be nearer the mean.
    least_turn = 2 * math.acos(np.abs(group.quaternions[1:, 0]).max(initial=0))
    # With symmetry on both sides there is no such bound, since equivalents can be as close as they like.
    scattered = closeness < math.cos(least_turn / 8) if other is TRIVIAL else first >= 0
    if scattered.any():
        means[scattered] = points.of(scattered).searched(means[scattered])
    return points.reduced(means)


def _checked_labels(labels: ArrayLike, shape: tuple[int, ...]) -> Array:
    plain = np.asarray(labels)
    if plain.dtype.kind not in "iub" and plain.size:
        raise TypeError(f"labels must be integers, not dtype {plain.dtype}")
    if plain.shape != shape:
        raise ValueError(f"labels must have shape {shape}, one for each row, not {plain.shape}")
    return np.maximum(np.ma.filled(np.ma.asarray(labels).astype(np.intp), -1).ravel(), -1)


@numpy_only
def mean(
    a: ArrayLike,
    laue: Symmetry,
    rep: str = "qu",
    *,
    other: Symmetry | None = None,
    labels: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> Array:
    """The chordal mean, in the fundamental zone, of orientations each taken as its equivalent nearest it.

    Missing rows are skipped. Wherever outliers stand, the result is that of the main cluster; among equally
    good ones, the first orientation's.

    Parameters
    ----------
    other : str, int or array_like, optional
        A second group, as for `reduce`.
    labels : array_like of int, optional
        A grain number for each row. Row k of the result is then the mean of grain k, so that
        ``result[labels]`` is each point's grain mean. Unused numbers give NaN; negative ones are skipped.
    weights : array_like, optional
        A weight for each row.

    Examples
    --------
    >>> rotvec.symmetry.mean([[2, 0, 0], [94, 0, 0]], "m-3m", "eu", degrees=True).round(9)
    array([3., 0., 0.])
    """
    given = form(rep, P, degrees)
    group = any_group(laue, given)
    second = other_group(other, given)
    a, labels, weights = paired([a, labels, weights], [len(given.rep.shape), 0, 0])
    q, single = quaternions_of(a, given, invalid, workers)
    skipped = np.isnan(q[..., 0])
    weight = None if weights is None else checked_weights(weights, skipped).ravel()
    grains = np.zeros(skipped.size, np.intp) if labels is None else _checked_labels(labels, skipped.shape)
    count = 1 if labels is None else grains.max(initial=-1) + 1
    grains[skipped.ravel() if weight is None else weight == 0] = -1
    means = grain_means(q.reshape(-1, 4), weight, grains, count, group, workers, second)
    return as_given(means[0] if labels is None else means, given, single, invalid)
