"""ax: the unit axis n and the angle ω."""

import math

from .._math.angles import Unit
from .._math.coefficients import HO_PER_ANGLE
from .._math.lanes import (
    Lane,
    Mask,
    Row,
    fma,
    is_recording,
    negate_if,
    not_negative,
    precision,
    reject,
    select,
    select_rare,
    select_row,
    snap,
)
from .._math.vectors import Z_AXIS, negated_if, normalized, scaled
from .base import Axial, Representation, connect, register
from .half_turns import settled_axis


def accept_axis(axis: Row, turn: Lane) -> Row:
    """The unit axis. It may be zero only where `turn`, the angle or its tangent, is."""
    axis, zero, infinite = normalized(axis)
    reject(zero & (abs(turn) > 0.0), "the axis is zero but the angle is not")
    reject(infinite, "the axis is infinite")
    return select_rare(zero, lambda: Z_AXIS, axis)


def shortest_way(axis: Row, angle: Lane, unit: Unit) -> Row:
    """The same rotation with ω in [0, π]."""
    unit.require_finite(abs(angle))

    def reduced() -> Row:
        centred = unit.centred(angle)
        whole_turns = (abs(angle) > unit.half_turn) & (abs(centred) <= precision().seam * unit.per_radian)
        return *negated_if(centred < 0.0, axis), snap(select(whole_turns, 0.0, abs(centred)), abs(centred))

    is_outside = (angle < 0.0) | (angle > unit.half_turn)
    if is_recording():  # which is not rare in what a network gives
        return select_row(is_outside, reduced(), (*axis, angle))
    return select_rare(is_outside, reduced, (*axis, angle))


def accept(a: Row, unit: Unit) -> Row:
    return shortest_way(accept_axis(a[:3], a[3]), a[3], unit)


def near_half_turn(a: Row, unit: Unit, tolerance: float) -> Mask:
    return unit.half_turn - a[3] <= tolerance * unit.per_radian


def settled_pair(pair: Row, half_turn: Mask, value_at_half_turn: float) -> Row:
    """The canonical form of an axis and a measure of the angle."""

    def settled() -> Row:
        axis, is_reversed = settled_axis(pair[:3])
        # An infinite measure has no derivative.
        slope = negate_if(is_reversed, pair[3]) if math.isfinite(value_at_half_turn) else 0.0
        return select_row(half_turn, (*axis, snap(value_at_half_turn, slope)), (*Z_AXIS, snap(0.0, pair[3])))

    return select_rare(half_turn | (pair[3] < precision().tiny), settled, pair)


def settle(a: Row, unit: Unit, half_turn: Mask) -> Row:
    return settled_pair(a, half_turn, unit.half_turn)


def versine(sine: Lane, cosine: Lane) -> Lane:
    """1 - cos, without the cancellation at small angles."""
    return select(cosine > 0.5, sine * sine / (1.0 + cosine), 1.0 - cosine)


def ax2om(a: Row, unit: Unit) -> Row:
    x, y, z, angle = a
    s, c = unit.sincos(angle)
    vx, vy, vz = scaled(a[:3], versine(s, c))
    # On a coordinate axis, c + (1 - c) could round to just beside 1.
    diagonal = [fma(v, n, c) for v, n in zip((vx, vy, vz), a)]
    xx, yy, zz = (snap(select(abs(n) == 1.0, 1.0, entry), entry) for entry, n in zip(diagonal, a))
    return (
        xx, vx * y - s * z, vx * z + s * y,
        vx * y + s * z, yy, vy * z - s * x,
        vx * z - s * y, vy * z + s * x, zz,
    )  # fmt: skip


def ax2qu(a: Row, unit: Unit) -> Row:
    sine, cosine = unit.sincos(0.5 * a[3])
    return not_negative(cosine), *scaled(a[:3], sine)


def ax2ro(a: Row, unit: Unit) -> Row:
    sine, cosine = unit.sincos(0.5 * a[3])
    return *a[:3], sine / not_negative(cosine)


def ax2ho(a: Row, unit: Unit) -> Row:
    angle = a[3] * unit.in_radians
    return scaled(a[:3], angle * HO_PER_ANGLE(angle * angle))


register(
    Representation(
        "ax",
        (4,),
        ("n1", "n2", "n3", "omega"),
        accept,
        angles=(3,),
        depends_on_p=True,
        axial=Axial(slice(0, 3), near_half_turn, settle),
    )
)
connect("ax", "om", ax2om, cost=3)
connect("ax", "ro", ax2ro, cost=2)
connect("ax", "qu", ax2qu, cost=2)
connect("ax", "ho", ax2ho, cost=1)
