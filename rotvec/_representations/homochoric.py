"""ho: n (¾ (ω - sin ω))^⅓, which fills a ball with equal volumes for equal shares of all rotations."""

from .._math.angles import Unit
from .._math.coefficients import ANGLE_PER_HO, BALL_RADIUS, BALL_RADIUS_SQUARED, COSINE_OF_HO, SINE_PER_HO
from .._math.lanes import Mask, Row, fma, minimum, reject, select, select_rare
from .._math.polynomials import horner
from .._math.vectors import direction_and_length, dot, scaled
from .base import Axial, Representation, connect, fused, register
from .half_turns import settled_axis

# Rows up to this multiple of the surface's distance are half turns written with few digits.
OVERSHOOT = 1.001001
# At the surface, dω / d(ln |h|).
ANGLE_PER_STRETCH = 2 * BALL_RADIUS**3


def _onto_surface(h: Row) -> Row:
    """Scale a row that is close to the surface onto it, by a series that adds no rounding of its own."""
    excess = dot(h, h) - BALL_RADIUS_SQUARED
    excess = select(abs(excess) > 3e-16, excess / BALL_RADIUS_SQUARED, 0.0)
    shrink = excess * horner(excess, (-1 / 2, 3 / 8, -5 / 16, 35 / 128, -63 / 256))  # 1 / √(1 + e) - 1
    return tuple(fma(x, shrink, x) for x in h)


def accept(h: Row, unit: Unit) -> Row:
    square = dot(h, h)
    reject(square > (OVERSHOOT * BALL_RADIUS) ** 2, f"it is outside the ball of radius {BALL_RADIUS:.6f}")
    return select_rare(square > BALL_RADIUS_SQUARED + 1e-15, lambda: _onto_surface(h), h)


def near_half_turn(h: Row, unit: Unit, tolerance: float) -> Mask:
    return BALL_RADIUS_SQUARED - dot(h, h) <= 2 * BALL_RADIUS_SQUARED * tolerance / ANGLE_PER_STRETCH


def settle(h: Row, unit: Unit, half_turn: Mask) -> Row:
    return select_rare(half_turn, lambda: settled_axis(_onto_surface(h), BALL_RADIUS), h)


def ho2ax(h: Row, unit: Unit) -> Row:
    axis, length = direction_and_length(h)
    return *axis, minimum(length * ANGLE_PER_HO(dot(h, h)) * unit.per_radian, unit.half_turn)


def ho2qu(h: Row, unit: Unit) -> Row:
    """By way of ax, without its roots and sines."""
    square = dot(h, h)
    return minimum(abs(COSINE_OF_HO(square)), 1.0), *scaled(h, SINE_PER_HO(square))


register(
    Representation(
        "ho",
        (3,),
        ("h1", "h2", "h3"),
        accept,
        depends_on_p=True,
        axial=Axial(slice(0, 3), near_half_turn, settle),
    )
)
connect("ho", "ax", ho2ax, cost=3)
fused["ho", "ax", "qu"] = ho2qu
