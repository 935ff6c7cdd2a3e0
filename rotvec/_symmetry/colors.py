"""Inverse pole figure colours."""

from __future__ import annotations

import math
from typing import Unpack

from numpy.typing import ArrayLike

from .._convert import rotations
from .._driver.arrays import Array, Operand
from .._driver.entrances import row_wise
from .._driver.kernel import Kernel, kernel_factory
from .._driver.run import Options, run
from .._graph import Form, form
from .._math.angles import RADIANS
from .._math.lanes import Row, lane, maximum, minimum, reject, sqrt
from .._math.vectors import combination, dot, largest, normalized, transformed
from .choosing import into_sector
from .given import Symmetry, group_with_sector
from .groups import Group


def _color(direction: Row, group: Group) -> Row:
    """Red at the pole; at the rim, from green at the sector's first azimuth to blue at its last."""
    x, y, z = direction
    radius = sqrt(dot((x, y), (x, y)))
    first, last = map(math.radians, group.azimuths)
    along = combination((math.cos(first), math.sin(first)), (x, y))
    across = combination((-math.sin(first), math.cos(first)), (x, y))
    azimuth = RADIANS.azimuth(across if group.name == "-1" else abs(across), along)
    rim = RADIANS.acute(radius, maximum(x, y)) if group.is_cubic else lane(math.pi / 2)
    outward = minimum(RADIANS.acute(radius, abs(z)) / maximum(rim, 0.5), 1.0)
    around = minimum(azimuth / (last - first), 1.0)
    shade = lane(1.0)
    if group.name == "m-3":  # two triangles of the cubic key, the second a darker mirror image
        beyond = 2.0 * around - 1.0
        around = 1.0 - abs(beyond)
        shade = 1.0 - 0.5 * outward * maximum(beyond, 0.0)
    weights = 1.0 - outward, outward * (1.0 - around), outward * around
    strongest = largest(weights)
    return tuple(shade * sqrt(weight / strongest) for weight in weights)


@kernel_factory
def coloring(given: Form, group: Group, azimuth: int) -> Kernel:
    """The orientations' crystal frame has its x at this azimuth, in degrees, in the frame of the group."""
    cosine = math.cos(math.radians(azimuth))
    sine = math.sin(math.radians(azimuth))

    def color(a: Row, direction: Row) -> Row:
        direction, zero, infinite = normalized(direction)
        reject(zero | infinite, "the direction is zero or infinite")
        x, y, z = transformed(given.to_matrix(a), direction)
        turned = combination((cosine, -sine), (x, y)), combination((sine, cosine), (x, y)), z
        return _color(into_sector(turned, group), group)

    return Kernel(color, (rotations(given, "a"), Operand("direction", (3,), parameter=True)), (3,))


@row_wise("a", "direction")
def ipf_colors(
    a: ArrayLike,
    laue: Symmetry,
    rep: str = "qu",
    *,
    direction: ArrayLike = (0, 0, 1),
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """Colour each orientation by the crystal direction that lies along a sample `direction`.

    Gives red, green and blue in [0, 1], of shape (..., 3); missing rows stay NaN. In cubic crystals 001 is
    red, 101 green and 111 blue; in hexagonal ones 0001, 2-1-10 and 10-10.

    Examples
    --------
    >>> rotvec.symmetry.ipf_colors([1, 0, 0, 0], "m-3m", direction=np.tril(np.ones((3, 3)))).round(6)
    array([[1., 0., 0.],
           [0., 1., 0.],
           [0., 0., 1.]])
    """
    given = form(rep, P, degrees)
    return run(coloring(given, group_with_sector(laue, given), 0), a, direction, **options)
