"""The mean of crystal orientations."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from .._driver.arrays import Array, Operand
from .._driver.kernel import Kernel, kernel_factory
from .._driver.run import Invalid, run
from .._graph import form
from .._math.lanes import Row
from .._math.vectors import conjugate, hamilton
from .._operations.algebra import distance
from .._operations.fitting import as_given, checked_weights, leading_quaternion, quaternions_of
from .choosing import nearest_operator
from .groups import Group, laue_group
from .zones import reduce

# A grain settles in two or three rounds. Only orientations without any texture use them all.
_MOST_ROUNDS = 30


@kernel_factory
def _nearest_equivalent(group: Group) -> Kernel:
    def nearest(q: Row, centre: Row) -> Row:
        return hamilton(nearest_operator(hamilton(q, conjugate(centre)), group)[0], q)

    return Kernel(nearest, (Operand("q", (4,)), Operand("centre", (4,))), (4,))


def _checked_labels(labels: ArrayLike, shape: tuple[int, ...]) -> Array:
    plain = np.asarray(labels)
    if plain.dtype.kind not in "iub" and plain.size:
        raise TypeError(f"labels must be integers, not dtype {plain.dtype}")
    if plain.shape != shape:
        raise ValueError(f"labels must have shape {shape}, one for each row, not {plain.shape}")
    return np.ma.filled(np.ma.asarray(labels).astype(np.intp), -1).ravel()


def _means(
    q: Array, weights: Array, grains: Array, centres: Array, group: Group, workers: int | None
) -> Array:
    """Take each orientation's equivalent nearest its grain's centre, average, and repeat until still."""
    sums = np.empty((len(centres), 4, 4))
    for _ in range(_MOST_ROUNDS):
        near = run(_nearest_equivalent(group), q, centres[grains], workers=workers).T.copy()
        for i, j in itertools.combinations_with_replacement(range(4), 2):
            sums[:, i, j] = sums[:, j, i] = np.bincount(grains, weights * near[i] * near[j], len(centres))
        previous, centres = centres, leading_quaternion(sums)
        if not (distance(previous, centres) > 1e-13).any():
            break
    return centres


def mean(
    a: ArrayLike,
    laue: str,
    rep: str = "qu",
    *,
    labels: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> Array:
    """The chordal mean, in the fundamental zone, of orientations each taken as its equivalent nearest it.

    Missing rows are skipped. The search starts from the first orientation, so among several equally good
    clusters it finds that one's.

    Parameters
    ----------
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
    given, group = form(rep, P, degrees), laue_group(laue)
    q, single = quaternions_of(a, given, invalid, workers)
    weight = checked_weights(weights, q.shape[:-1]).ravel()
    numbers = np.zeros(weight.size, np.intp) if labels is None else _checked_labels(labels, q.shape[:-1])
    q = q.reshape(-1, 4)
    counted = ~np.isnan(q[:, 0]) & (weight > 0) & (numbers >= 0)
    q, weight = q[counted], weight[counted]
    used, first, grains = np.unique(numbers[counted], return_index=True, return_inverse=True)
    means = np.full((1 if labels is None else numbers.max(initial=-1) + 1, 4), np.nan)
    means[used] = reduce(_means(q, weight, grains, q[first], group, workers), laue)
    return as_given(means[0] if labels is None else means, given, single, invalid)
