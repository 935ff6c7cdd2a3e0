"""Where a crystal direction and its equivalents point in the sample."""

from __future__ import annotations

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._convert import rotations
from .._driver.arrays import Array, Operand, real_array
from .._driver.entrances import row_wise
from .._driver.foreign import is_tensor
from .._driver.kernel import Kernel, kernel_factory
from .._driver.run import Options, run
from .._graph import Form, form
from .._math.lanes import Row
from .._math.vectors import transformed, transposed
from .given import AnyGroup, Symmetry, any_group

_SAME = 1e-6  # between unit vectors


def _equivalents(group: AnyGroup, direction: ArrayLike) -> Array:
    try:
        vector = real_array(direction, "direction").astype(np.float64)
    except TypeError:
        if not is_tensor(direction):
            raise
        raise TypeError(
            "direction must be fixed numbers, since it decides how many poles there are; give it as a list, "
            "or use rotvec.apply for a direction that is traced or needs a gradient"
        ) from None
    if vector.shape != (3,) or not np.isfinite(vector).all() or not vector.any():
        raise ValueError(f"direction must be three finite numbers, not all zero, not {direction!r}")
    vector /= np.abs(vector).max()
    images = group.matrices @ (vector / np.linalg.norm(vector))
    same = np.abs(images[:, None] - images).max(axis=-1) < _SAME
    return images[same.argmax(axis=1) == np.arange(len(images))]


@kernel_factory
def _poles(given: Form, count: int) -> Kernel:
    """The directions are an operand, so that one loop serves all families of that size."""

    def turned(a: Row, directions: Row) -> Row:
        active = transposed(given.to_matrix(a))
        return tuple(x for i in range(0, 3 * count, 3) for x in transformed(active, directions[i : i + 3]))

    return Kernel(turned, (rotations(given), Operand("direction", (count, 3), parameter=True)), (count, 3))


@row_wise("a")
def poles(
    a: ArrayLike,
    laue: Symmetry,
    direction: ArrayLike,
    rep: str = "qu",
    *,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """The unit sample vectors gᵀh, of shape (..., K, 3), for the K equivalents h of a crystal direction.

    `direction` is Cartesian, and both senses count. For Miller indices, see `Scan.poles`.

    Examples
    --------
    >>> rotvec.symmetry.poles([90, 0, 0], "-1", [1, 0, 0], "eu", degrees=True)
    array([[ 0.,  1.,  0.],
           [ 0., -1.,  0.]])
    """
    given = form(rep, P, degrees)
    equivalents = _equivalents(any_group(laue, given), direction)
    return run(_poles(given, len(equivalents)), a, equivalents, **options)
