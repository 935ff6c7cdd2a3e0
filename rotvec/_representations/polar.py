"""polar: the polar angle and azimuth of the axis, and ω."""

from .._math.angles import Unit
from .._math.lanes import Row, select
from .._math.vectors import largest, length
from .axis_angle import shortest_way
from .base import Representation, connect, register


def accept(angles: Row, unit: Unit) -> Row:
    unit.require_finite(largest(angles))
    return angles


def polar2ax(angles: Row, unit: Unit) -> Row:
    (sin_polar, cos_polar), (sin_azimuth, cos_azimuth) = map(unit.sincos, angles[:2])
    return shortest_way((sin_polar * cos_azimuth, sin_polar * sin_azimuth, cos_polar), angles[2], unit)


def ax2polar(a: Row, unit: Unit) -> Row:
    x, y, z, angle = a
    polar = unit.bearing(length((x, y)), z)
    return polar, select((polar > 0.0) & (polar < unit.half_turn), unit.azimuth(y, x), 0.0), angle


register(
    Representation("polar", (3,), ("theta", "phi", "omega"), accept, angles=(0, 1, 2), depends_on_p=True)
)
connect("polar", "ax", polar2ax)
connect("ax", "polar", ax2polar)
