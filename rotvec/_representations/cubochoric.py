"""cu: the homochoric ball mapped onto a cube of the same volume (De Graef, 3.6.6 and 3.7.6).

Both maps commute with the symmetries of the cube. So they are written for components sorted by size,
which replaces the paper's six pyramids and two cases, and the results are dealt back in the input's order.
"""

import math

from .._math.angles import Unit, small_sine_versine
from .._math.coefficients import BALL_PER_CUBE, CUBE_HALF_EDGE, CUBE_PER_BALL, ROOT2_MINUS_1, SMALL_ARCTANGENT
from .._math.lanes import Lane, Mask, Row, copysign, fma, maximum, minimum, reject, select, select_rare, sqrt
from .._math.vectors import largest, length
from .base import Axial, Representation, connect, register
from .half_turns import settled_axis
from .homochoric import ANGLE_PER_STRETCH, OVERSHOOT

_ROOT2 = math.sqrt(2)


def _sorted_sizes(vector: Row) -> Row:
    x, y, z = map(abs, vector)
    low, high = minimum(x, y), maximum(x, y)
    return maximum(high, z), maximum(low, minimum(high, z)), minimum(low, z)


def _dealt_like(vector: Row, sizes: Row, values: Row) -> Row:
    return tuple(
        copysign(select(abs(x) == sizes[0], values[0], select(abs(x) == sizes[1], values[1], values[2])), x)
        for x in vector
    )


def _ratio(smaller: Lane, larger: Lane) -> Lane:
    return smaller / select(larger > 0.0, larger, 1.0)


def _onto_surface(c: Row) -> Row:
    size = largest(c)
    stretch = CUBE_HALF_EDGE / size
    return tuple(
        copysign(select(abs(x) == size, CUBE_HALF_EDGE, minimum(abs(x) * stretch, CUBE_HALF_EDGE)), x)
        for x in c
    )


def accept(c: Row, unit: Unit) -> Row:
    size = largest(c)
    reject(size > OVERSHOOT * CUBE_HALF_EDGE, f"it is outside the cube of half edge {CUBE_HALF_EDGE:.6f}")
    return select_rare(size > CUBE_HALF_EDGE, lambda: _onto_surface(c), c)


def near_half_turn(c: Row, unit: Unit, tolerance: float) -> Mask:
    return CUBE_HALF_EDGE - largest(c) <= CUBE_HALF_EDGE * tolerance / ANGLE_PER_STRETCH


def settle(c: Row, unit: Unit, half_turn: Mask) -> Row:
    return select_rare(half_turn, lambda: settled_axis(_onto_surface(c), CUBE_HALF_EDGE), c)


def ho2cu(h: Row, unit: Unit) -> Row:
    sizes = high, middle, low = _sorted_sizes(h)
    radius = length(h)
    slope = _ratio(low, middle)
    root = sqrt(fma(slope, slope, 2.0))
    # The paper's arccosine is the arctangent of this, which keeps its digits near 0.
    t = slope * (root - 1.0) / fma(slope, slope, root)
    share = fma(t * t * t, SMALL_ARCTANGENT(t * t), t) * (12 / math.pi)
    face = radius * CUBE_PER_BALL
    side = minimum(middle * CUBE_PER_BALL * sqrt(fma(root, root, root) * _ratio(radius, radius + high)), face)
    return _dealt_like(h, sizes, (face, side, side * minimum(share, 1.0)))


def cu2ho(c: Row, unit: Unit) -> Row:
    sizes = high, middle, low = _sorted_sizes(c)
    # With the versine for the paper's cosine, nothing below cancels.
    sine, versine = small_sine_versine(math.pi / 12 * _ratio(low, middle))
    squeeze = _ROOT2 / (ROOT2_MINUS_1 + versine)
    along, across = fma(-_ROOT2, versine, ROOT2_MINUS_1), _ROOT2 * sine
    slope = _ratio(middle, high)
    drop = 0.25 * slope * slope * squeeze * fma(along, along, across * across)
    radius, side = high * BALL_PER_CUBE, middle * BALL_PER_CUBE * sqrt(fma(-drop, squeeze, squeeze))
    return _dealt_like(c, sizes, (fma(-2.0 * drop, radius, radius), side * along, side * across))


register(
    Representation(
        "cu",
        (3,),
        ("c1", "c2", "c3"),
        accept,
        depends_on_p=True,
        axial=Axial(slice(0, 3), near_half_turn, settle),
    )
)
connect("ho", "cu", ho2cu, cost=4)
connect("cu", "ho", cu2ho, cost=4)
