"""The kernels of every convention of three angles.

Each convention is one of two prototypes, gᵀ = Rz(α) Rx(β) Rz(γ) or gᵀ = Rx(α) Ry(β) Rz(γ), in a
frame whose axes are renamed. The inverse uses two complex numbers made from the quaternion, with
arguments (α + γ)/2 and (α - γ)/2. Their products give α and γ with no loss near gimbal lock.
"""

from dataclasses import dataclass

from .._math.angles import RADIANS, Unit, exact_sum
from .._math.lanes import (
    Lane,
    Mask,
    Row,
    copysign,
    fma,
    hint_degrees,
    negate_if,
    precision,
    select,
    select_rare,
    select_row,
    snap,
    snap_row,
    sqrt,
)
from .._math.vectors import dot, largest, transposed
from .axis_angle import versine
from .matrix import scaled_quaternion
from .quaternion import northern

# Beyond this, radians look like degrees. EDAX's mark for an unindexed point, 4π, stays below.
_SUSPICIOUS_RADIANS = 14.0


def _zxz_quaternion(angles: Row, unit: Unit) -> Row:
    alpha, beta, gamma = (0.5 * angle for angle in angles)
    s, c = unit.sincos(beta)
    sin_sum, cos_sum = unit.sincos(*exact_sum(alpha, gamma))
    sin_difference, cos_difference = unit.sincos(*exact_sum(alpha, -gamma))
    return c * cos_sum, s * cos_difference, s * sin_difference, c * sin_sum


def _xyz_quaternion(angles: Row, unit: Unit) -> Row:
    (s1, c1), (s2, c2), (s3, c3) = (unit.sincos(0.5 * angle) for angle in angles)
    cc = c1 * c3
    ss = s1 * s3
    sc = s1 * c3
    cs = c1 * s3
    return c2 * cc - s2 * ss, c2 * sc + s2 * cs, s2 * cc - c2 * ss, c2 * cs + s2 * sc


def _zxz_matrix(angles: Row, unit: Unit) -> Row:
    """Written around α + γ, so that a small rotation keeps its digits whatever α is."""
    (s1, c1), (s, c), (s3, c3) = map(unit.sincos, angles)
    sin_sum, cos_sum = unit.sincos(*exact_sum(angles[0], angles[2]))
    v = versine(s, c)
    return (
        fma(v, s1 * s3, cos_sum), fma(v, s1 * c3, -sin_sum), s1 * s,
        fma(-v, c1 * s3, sin_sum), fma(-v, c1 * c3, cos_sum), -c1 * s,
        s * s3, s * c3, c,
    )  # fmt: skip


def _xyz_matrix(angles: Row, unit: Unit) -> Row:
    (s1, c1), (s2, c2), (s3, c3) = map(unit.sincos, angles)
    return (
        c2 * c3, -c2 * s3, s2,
        c1 * s3 + s1 * s2 * c3, c1 * c3 - s1 * s2 * s3, -s1 * c2,
        s1 * s3 - c1 * s2 * c3, s1 * c3 + c1 * s2 * s3, c1 * c2,
    )  # fmt: skip


def _is_whole_turns(angles: Row, residue: Lane, unit: Unit) -> Mask:
    """Whether a residual turn is only the rounding of large angles, as in (2π, 0, 0). A tilt is real."""
    large = 0.9 * unit.half_turn
    untilted = (angles[1] == 0.0) | (abs(angles[1]) > large)
    return (residue <= 0.75 * precision().half_turn) & (largest(angles) > large) & untilted


def _outer_phasors(plus: Row, minus: Row, plus_only: Mask, minus_only: Mask) -> tuple[Row, Row]:
    """(sin, cos) of α and of γ, up to scale. At gimbal lock one number stands for both, so γ is 0."""
    a, b, c, d = select_rare(
        plus_only | minus_only, lambda: 2 * select_row(plus_only, plus, minus), plus + minus
    )
    return (b * c + a * d, a * c - b * d), (b * c - a * d, a * c + b * d)


@dataclass(frozen=True)
class Convention:
    """Three angles as a prototype in a renamed frame."""

    proper: bool  # the prototype is zxz rather than xyz
    axes: tuple[int, ...]  # the prototype's x, y and z are these axes ...
    signs: tuple[float, ...]  # ... in these directions; a left-handed frame reverses the order of the turns
    third_sign: float = 1.0
    turned: bool = False  # a half turn about the prototype's z comes last
    signed: bool = False  # a proper sequence has its outer angles in (-π, π]

    def accept(self, angles: Row, unit: Unit) -> Row:
        size = largest(angles)
        unit.require_finite(size)
        if unit is RADIANS:
            hint_degrees(size > _SUSPICIOUS_RADIANS)
        return angles

    def _prototype_angles(self, angles: Row) -> Row:
        return angles[0], angles[1], angles[2] * self.third_sign

    def to_quaternion(self, angles: Row, unit: Unit) -> Row:
        w, x, y, z = (_zxz_quaternion if self.proper else _xyz_quaternion)(
            self._prototype_angles(angles), unit
        )
        if self.turned:
            w, x, y, z = -z, y, -x, w
        vector = {axis: value * -sign for axis, sign, value in zip(self.axes, self.signs, (x, y, z))}
        q = northern((w, vector[0], vector[1], vector[2]))
        is_identity = _is_whole_turns(angles, 2.0 * largest(q[1:]), unit)
        return snap_row(select_rare(is_identity, lambda: (1.0, 0.0, 0.0, 0.0), q), q)

    def to_matrix(self, angles: Row, unit: Unit) -> Row:
        active = (_zxz_matrix if self.proper else _xyz_matrix)(self._prototype_angles(angles), unit)
        if self.turned:
            active = tuple(entry if i % 3 == 2 else -entry for i, entry in enumerate(active))
        right_handed = (self.axes[1] - self.axes[0]) % 3 == 1
        if right_handed == (self.signs[0] * self.signs[1] * self.signs[2] > 0):
            active = transposed(active)
        place = [self.axes.index(axis) for axis in range(3)]
        g = tuple(active[3 * i + j] * (self.signs[i] * self.signs[j]) for i in place for j in place)
        upright = _is_whole_turns(angles, largest((g[1], g[2], g[5])), unit) & (g[0] > 0.0) & (g[4] > 0.0)
        return snap_row(select_rare(upright, lambda: (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), g), g)

    def from_quaternion(self, q: Row, unit: Unit) -> Row:
        """Any length of q near 1 will do."""
        w = q[0]
        x, y, z = (q[1 + axis] * -sign for axis, sign in zip(self.axes, self.signs))
        if self.turned:
            w, x, y, z = z, -y, x, -w
        return (self._zxz_angles if self.proper else self._xyz_angles)(w, x, y, z, unit)

    def from_matrix(self, g: Row, unit: Unit) -> Row:
        return self.from_quaternion(scaled_quaternion(g), unit)

    def _zxz_angles(self, w: Lane, x: Lane, y: Lane, z: Lane, unit: Unit) -> Row:
        plus = (w, z)
        minus = (x, y)
        cosine = sqrt(dot(plus, plus))
        sine = sqrt(dot(minus, minus))
        lock = precision().half_turn / 2
        # Near β = 0 the tolerance shrinks with the rotation, so that a tiny tilt is kept.
        flat = sine <= fma(lock, abs(w if self.turned else z), precision().tiny)
        flipped = cosine <= lock * sine
        alpha, gamma = _outer_phasors(plus, minus, flat, flipped)
        beta = 2.0 * unit.acute(select(flat, 0.0, sine), select(flipped, 0.0, cosine))
        outer = unit.bearing if self.signed else unit.azimuth
        return outer(*alpha), beta, outer(gamma[0] * self.third_sign, gamma[1])

    def _xyz_angles(self, w: Lane, x: Lane, y: Lane, z: Lane, unit: Unit) -> Row:
        plus = (w + y, x + z)
        minus = (w - y, x - z)
        plus_squared = dot(plus, plus)
        minus_squared = dot(minus, minus)
        lock = (precision().half_turn / 2) ** 2
        up = minus_squared <= lock * plus_squared
        down = plus_squared <= lock * minus_squared
        alpha, gamma = _outer_phasors(plus, minus, up, down)
        beta = unit.elevation(
            2.0 * fma(w, y, x * z), select(up | down, 0.0, sqrt(plus_squared * minus_squared))
        )
        return unit.bearing(*alpha), beta, unit.bearing(gamma[0] * self.third_sign, gamma[1])

    def tidy(self, angles: Row, unit: Unit) -> Row:
        """Bring angles into their ranges directly, so that those already there keep their bits."""
        half = unit.half_turn
        lock = precision().half_turn * unit.per_radian
        alpha, beta, gamma = map(unit.centred, angles)
        if self.proper:
            mirrored = beta < 0.0
            beta = abs(beta)
            # As in `_zxz_angles`; but whole turns of β leave a residue that is no tilt.
            size = select(
                abs(angles[1]) > half, 1.0, abs(unit.sincos(0.5 * (alpha + gamma * self.third_sign))[0])
            )
            adding = beta <= lock * (1.0 if self.turned else size)
            subtracting = half - beta <= lock
            beta = snap(select(adding, 0.0, select(subtracting, half, beta)), beta)
        else:
            mirrored = abs(beta) > half / 2
            beta = select(mirrored, negate_if(beta < 0.0, (half - abs(beta)) + unit.remainder), beta)
            adding = half / 2 - beta <= lock
            subtracting = half / 2 + beta <= lock
            beta = snap(select(adding, half / 2, select(subtracting, -half / 2, beta)), beta)
        opposite = [angle - copysign(half, angle) for angle in (alpha, gamma)]
        first, third = select_row(mirrored, opposite, angles[::2])
        locked = adding | subtracting
        merged = alpha + negate_if(subtracting, gamma * self.third_sign)
        merged = snap(select(gamma == 0.0, angles[0], merged), merged)
        wrap = unit.as_azimuth if self.proper and not self.signed else unit.as_bearing
        return wrap(select(locked, merged, first)), beta, select(locked, 0.0, wrap(third))
