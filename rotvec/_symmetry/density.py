"""The density of poles on the sphere.

Many poles are first merged within the small cells of a cube's faces, each group at its own centroid. The
kernel is then applied on the sphere, so a peak has the same height wherever it lies.
"""

import itertools
import math
from typing import Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from .._driver.arrays import Array, Operand, real_array
from .._driver.compiler import compiled, inlined, readable
from .._driver.foreign import numpy_only
from .._driver.threads import in_order, slices
from .._operations.angles import checked_angle
from .._operations.fitting import checked_weights

USUAL_HALFWIDTH = 10  # degrees
_CELL = 0.22  # of the half-width; two poles in opposite corners then cost 1.7% of their peak
_TAIL = 9.0  # the kernel is cut off where it has fallen to exp(-_TAIL)
_TERMS = 8  # of the polynomial that stands for its square root
_TILES = 8  # along the edge of a face, for groups of directions that have the same poles nearby
_BLOCK = 1 << 19  # poles


@inlined
def _cell(x: float, y: float, z: float, count: int) -> tuple[int, float]:
    """Its number among `count` × `count` on each of three faces, and the sign that brings a vector there."""
    # By arithmetic, since a branch on random directions is mispredicted.
    on_x = (abs(x) >= abs(y)) & (abs(x) >= abs(z))
    on_y = (abs(y) >= abs(z)) > on_x
    on_z = 1 - on_x - on_y
    face, w = on_y + 2 * on_z, on_x * x + on_y * y + on_z * z
    u, v = on_x * y + on_y * z + on_z * x, on_x * z + on_y * x + on_z * y
    scale = 0.49999 * count / w
    return (face * count + int(u * scale + count / 2)) * count + int(v * scale + count / 2), math.copysign(
        1, w
    )


@compiled(
    readable(types.float64, 2), readable(types.float64), types.intp, types.float64[:, ::1], types.intp[::1]
)
def _gather(vectors: Any, weights: Any, count: int, sums: Any, cells: Any) -> int:
    """Add each unit vector and its weight to its cell, or with a `count` of 0 to its own row.

    Weights and `cells` may be empty. Returns the number of zero or infinite vectors; NaN is skipped.
    """
    invalid = 0
    for row in range(len(vectors)):
        x, y, z = vectors[row, 0], vectors[row, 1], vectors[row, 2]
        square, weight = x * x + y * y + z * z, weights[row] if len(weights) else 1.0
        if 0 < square < np.inf:
            cell, sign = _cell(x, y, z, count) if count else (row, 1.0)
            factor, place = sign * weight / math.sqrt(square), np.uintp(cell)
            sums[place, 0] += factor * x
            sums[place, 1] += factor * y
            sums[place, 2] += factor * z
            sums[place, 3] += weight
            if len(cells):
                cells[row] = cell
        elif square == square:
            invalid += 1
    return invalid


@compiled(
    readable(types.float32, 2),
    readable(types.float32, 2),
    types.float32,
    types.UniTuple(types.float32, _TERMS),
    types.float32[::1],
)
def _add_kernels(sources: Any, targets: Any, scale: Any, terms: Any, out: Any) -> None:
    """The polynomial is in scale × chord² - 1. Targets are columns, so that the inner loop vectorizes."""
    for source in range(len(sources)):
        x, y, z, weight = sources[source, 0], sources[source, 1], sources[source, 2], sources[source, 3]
        for i in range(len(out)):
            dx, dy, dz = targets[0, i] - x, targets[1, i] - y, targets[2, i] - z
            t = (dx * dx + dy * dy + dz * dz) * scale - np.float32(1)
            value = np.float32(0)
            for term in terms:
                value = value * t + term
            out[i] += weight * value * value if t < 1 else np.float32(0)


def _gathered(vectors: Array, weights: Array, count: int, label: str, cells: Array | None = None) -> Array:
    sums = np.zeros((3 * count * count or len(vectors), 4))
    plain = np.ascontiguousarray(vectors, np.float64)
    if _gather(plain, weights, count, sums, np.empty(0, np.intp) if cells is None else cells):
        raise ValueError(f"{label} must not be zero or infinite")
    return sums


def _sources(poles: Array, weights: Array, halfwidth: float) -> Array:
    """Unit vectors with their shares of the weight, (M, 4)."""
    count = math.ceil(2 / (_CELL * halfwidth))
    if 3 * count * count > len(poles):
        sums = _gathered(poles, weights, 0, "poles")
    else:
        blocks = slices(len(poles), max(_BLOCK, 12 * count * count))
        sums = np.sum(
            list(in_order(lambda rows: _gathered(poles[rows], weights[rows], count, "poles"), blocks, None)),
            axis=0,
        )
    sums = sums[sums[:, 3] > 0]
    centroids = sums[:, :3] / sums[:, 3:]
    return np.c_[centroids / np.linalg.norm(centroids, axis=1, keepdims=True), sums[:, 3] / sums[:, 3].sum()]


def _kernel(halfwidth: float) -> tuple[float, tuple[Any, ...]]:
    """The square of the chord at the cut, and the polynomial of `_add_kernels`, from its highest term."""
    kappa = math.log(0.5) / (2 * math.log(math.cos(halfwidth / 2)))
    reach, nodes = -4 * math.expm1(-_TAIL / kappa), np.cos(np.linspace(0, np.pi, 4 * _TERMS))
    values = (kappa + 1) / 2 * (1 - reach * (nodes + 1) / 8) ** kappa  # cos²(ω/2) is 1 - chord² / 4
    return reach, tuple(np.polyfit(nodes, np.sqrt(values), _TERMS - 1, w=values**0.25).astype(np.float32))


def _vectors(values: ArrayLike, label: str) -> tuple[Array, tuple[int, ...]]:
    array = real_array(values, label)
    return array.reshape(-1, 3) if array.shape[-1:] == (3,) else array, Operand(label, (3,)).leading_shape(
        array.shape
    )


@numpy_only
def pole_density(
    poles: ArrayLike,
    directions: ArrayLike,
    *,
    halfwidth: float | None = None,
    weights: ArrayLike | None = None,
    degrees: bool = False,
) -> Array:
    """The density of poles along each direction, in multiples of random.

    It is the mean, over the poles and their opposites, of de la Vallée Poussin's kernel (κ + 1) cos^2κ(ω/2),
    as in MTEX, to within 2% of the peak.

    Parameters
    ----------
    poles, directions : array_like, shape (..., 3)
        Of any length. Poles with a NaN are skipped. The result has the leading shape of `directions`.
    halfwidth : float, optional
        The angle at which the kernel has fallen to half, at most 90°. By default 10°.
    weights : array_like, optional
        They broadcast against ``poles.shape[:-1]``.

    Examples
    --------
    >>> rotvec.pole_density([[0, 0, 1]], [[0, 0, -1], [1, 0, 0]]).round()
    array([46.,  0.])
    """
    width = (
        math.radians(USUAL_HALFWIDTH) if halfwidth is None else checked_angle(halfwidth, "halfwidth", degrees)
    )
    width = math.radians(width) if degrees and halfwidth is not None else width
    if not 1e-5 <= width <= math.pi / 2:
        advice = "" if degrees or not width else "; if it is in degrees, pass degrees=True"
        raise ValueError(f"halfwidth must be above 0 and at most 90°, not {halfwidth}{advice}")
    (vectors, leading), (targets, shape) = _vectors(poles, "poles"), _vectors(directions, "directions")
    shares = np.empty(0)
    if weights is not None:
        shares = checked_weights(weights, np.isnan(vectors.sum(axis=1)).reshape(leading)).ravel()
    sources = _sources(vectors, shares, width)
    sources = np.concatenate([sources, sources * (-1, -1, -1, 1)])

    reach, terms = _kernel(width)

    tiles = np.full(len(targets), -1, np.intp)
    centres = _gathered(targets, np.empty(0), _TILES, "directions", tiles)[:, :3]
    units = _gathered(targets, np.empty(0), 0, "directions")[:, :3]
    order, density = np.argsort(tiles.astype(np.int16), kind="stable"), np.full(len(targets), np.nan)
    starts = np.searchsorted(tiles[order], np.arange(len(centres) + 1))
    by_axis, compact = np.ascontiguousarray(sources[:, :3].T), sources.astype(np.float32)

    def fill(tile: int) -> None:
        rows, centre = order[starts[tile] : starts[tile + 1]], centres[tile] / np.linalg.norm(centres[tile])
        cosines = units[rows] @ centre
        farthest = math.acos(min(np.abs(cosines).min(), 1)) + 2 * math.asin(math.sqrt(reach) / 2)
        near = compact.take(
            np.flatnonzero(centre @ by_axis >= math.cos(min(farthest + 1e-6, math.pi))), axis=0
        )
        own, values = (
            np.ascontiguousarray(units[rows].T * np.sign(cosines), np.float32),
            np.zeros(len(rows), np.float32),
        )
        _add_kernels(near, own, np.float32(2 / reach), terms, values)
        density[rows] = values

    filled = (tile for tile, (a, b) in enumerate(itertools.pairwise(starts)) if a < b and len(sources))
    list(in_order(fill, filled, None))
    return density.reshape(shape)[()]
