"""qu: the unit quaternion (cos ω/2, n sin ω/2)."""

from .._math.angles import Unit
from .._math.coefficients import HO_PER_SINE
from .._math.lanes import Mask, Row, fma, negate_if, reject, select_rare, snap
from .._math.vectors import direction_and_length, dot, negated_if, normalized, scaled
from .base import Axial, Representation, connect, register
from .half_turns import settled_axis


def northern(q: Row) -> Row:
    return abs(q[0]), *negated_if(q[0] < 0.0, q[1:])


def unit_quaternion(q: Row) -> Row:
    q, zero, infinite = normalized(q)
    reject(zero, "a zero quaternion is not a rotation")
    reject(infinite, "the quaternion is infinite")
    return q


def accept(q: Row, unit: Unit) -> Row:
    return northern(unit_quaternion(q))


def near_half_turn(q: Row, unit: Unit, tolerance: float) -> Mask:
    return q[0] <= tolerance / 2


def settle(q: Row, unit: Unit, half_turn: Mask) -> Row:
    def settled() -> Row:
        axis, is_reversed = settled_axis(q[1:])
        return snap(0.0, negate_if(is_reversed, q[0])), *axis

    return select_rare(half_turn, settled, q)


def qu2om(q: Row, unit: Unit) -> Row:
    x, y, z = q[1:]
    # Dividing by the squared norm takes out what rounding left of it.
    w2, x2, y2, z2 = scaled(q, 2.0 / dot(q, q))
    return (
        1.0 - fma(y, y2, z * z2), x * y2 - w2 * z, x * z2 + w2 * y,
        x * y2 + w2 * z, 1.0 - fma(x, x2, z * z2), y * z2 - w2 * x,
        x * z2 - w2 * y, y * z2 + w2 * x, 1.0 - fma(x, x2, y * y2),
    )  # fmt: skip


def qu2ax(q: Row, unit: Unit) -> Row:
    """Any length of q will do, as in `qu2ro`."""
    axis, sine = direction_and_length(q[1:])
    return *axis, 2.0 * unit.acute(sine, q[0])


def qu2ro(q: Row, unit: Unit) -> Row:
    axis, sine = direction_and_length(q[1:])
    return *axis, sine / q[0]


def qu2ho(q: Row, unit: Unit) -> Row:
    return scaled(q[1:], HO_PER_SINE(q[0]))


register(
    Representation(
        "qu",
        (4,),
        ("q0", "q1", "q2", "q3"),
        accept,
        depends_on_p=True,
        axial=Axial(slice(1, 4), near_half_turn, settle),
    )
)
connect("qu", "om", qu2om, cost=1)
connect("qu", "ax", qu2ax, cost=3)
connect("qu", "ro", qu2ro, cost=1)
connect("qu", "ho", qu2ho, cost=1)
