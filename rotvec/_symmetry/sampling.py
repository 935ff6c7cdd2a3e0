"""Uniform grids of rotations, from the cubochoric cube."""

from __future__ import annotations

import math
from numbers import Integral, Real

import numpy as np

from .._convert import conversion
from .._driver.arrays import Array
from .._driver.entrances import numpy_only
from .._driver.foreign import magnitude
from .._driver.run import Invalid, run
from .._graph import form
from .._math.coefficients import CUBE_HALF_EDGE
from .given import AnyGroup, Symmetry, any_group, other_group
from .zones import zone_test

_BLOCK = 1 << 15


def _steps(n: int | None, resolution: float | None, degrees: bool) -> int:
    if (n is None) == (resolution is None):
        raise ValueError("give either n, the steps per half edge of the cube, or resolution")
    if resolution is not None:
        if not isinstance(resolution, Real) or not 0 < float(resolution) < math.inf:
            raise ValueError(f"resolution must be a positive angle, not {resolution!r}")
        # Measured by angle, all rotations fill 8π², which (2n)³ points share.
        return math.ceil(math.pi ** (2 / 3) / (math.radians(resolution) if degrees else float(resolution)))
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
        raise ValueError(f"n must be a positive integer, not {n!r}")
    return int(n)


def _grid_points(numbers: Array, n: int) -> Array:
    """The integer coordinates, from -n to n, of the points with these serial numbers."""
    return np.stack(np.unravel_index(numbers, (2 * n + 1,) * 3), axis=-1) - n


def _kept(numbers: Array, n: int, group: AnyGroup, other: AnyGroup, workers: int | None) -> Array:
    points = _grid_points(numbers, n)
    x, y, z = points.T
    # Opposite points of the surface are one half turn; the rule for its axis says which stays.
    once = ((abs(x) < n) & (abs(y) < n) & (abs(z) < n)) | (np.where(z, z, np.where(x, x, y)) > 0)
    is_inside = run(zone_test(form("cu"), group, other), points / n * CUBE_HALF_EDGE, workers=workers)
    return numbers[once & is_inside]


@numpy_only
def sample(
    n: int | None = None,
    laue: Symmetry = "-1",
    rep: str = "qu",
    *,
    other: Symmetry | None = None,
    resolution: float | None = None,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> Array:
    """The points of the cubochoric grid that lie in a fundamental zone, no rotation twice.

    The whole grid, for ``laue="-1"``, has 8n³ + 6n rotations, the identity among them.

    Parameters
    ----------
    n : int
        Steps from the centre of the cube to a face.
    resolution : float, optional
        In place of `n`: the mean spacing wanted between neighbours, as an angle (see `degrees`).
    other : str, int or array_like, optional
        A second group, as for `reduce`.

    Examples
    --------
    >>> rotvec.symmetry.sample(2).shape
    (76, 4)
    """
    given = form(rep, P, degrees)
    kernel = conversion(form("cu"), given)
    group = any_group(laue, given)
    second = other_group(other, given)
    n = _steps(n, magnitude(resolution, "degree" if degrees else "radian", "resolution"), degrees)
    total = (2 * n + 1) ** 3
    expected = total // (len(group.quaternions) * len(second.quaternions))
    # Asking for about the result's size now fails at once, not after hours, for a grid beyond all memory.
    try:
        np.empty((expected, *kernel.shape))
    except (MemoryError, ValueError):
        raise MemoryError(f"a grid of n = {n} has about {expected:.1e} rotations") from None
    blocks = (np.arange(start, min(start + _BLOCK, total)) for start in range(0, total, _BLOCK))
    kept = np.concatenate([_kept(numbers, n, group, second, workers) for numbers in blocks])
    result = np.empty((len(kept), *kernel.shape))
    for start in range(0, len(kept), _BLOCK):
        cube = _grid_points(kept[start : start + _BLOCK], n) / n * CUBE_HALF_EDGE
        run(kernel, cube, out=result[start : start + _BLOCK], invalid=invalid, workers=workers)
    return result
