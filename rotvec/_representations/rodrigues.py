"""ro: the unit axis n and tan(ω/2), which is infinite at a half turn."""

import math

from .._math.angles import RADIANS, Unit
from .._math.lanes import Mask, Row, lane
from .._math.vectors import negated_if
from .axis_angle import accept_axis, ax2ho, settled_pair
from .base import Axial, Representation, connect, register


def accept(r: Row, unit: Unit) -> Row:
    return *negated_if(r[3] < 0.0, accept_axis(r[:3], r[3])), abs(r[3])


def near_half_turn(r: Row, unit: Unit, tolerance: float) -> Mask:
    return r[3] >= 2 / tolerance


def settle(r: Row, unit: Unit, half_turn: Mask) -> Row:
    return settled_pair(r, half_turn, math.inf)


def ro2ax(r: Row, unit: Unit) -> Row:
    return *r[:3], 2.0 * unit.acute(r[3], lane(1.0))


def ro2ho(r: Row, unit: Unit) -> Row:
    return ax2ho(ro2ax(r, RADIANS), RADIANS)


register(
    Representation(
        "ro",
        (4,),
        ("n1", "n2", "n3", "rho"),
        accept,
        depends_on_p=True,
        axial=Axial(slice(0, 3), near_half_turn, settle),
    )
)
connect("ro", "ax", ro2ax, cost=2)
connect("ro", "ho", ro2ho, cost=3)
