"""Trigonometry in radians or degrees. In degrees, multiples of 90° are exact, and nothing is rough."""

import math
from dataclasses import dataclass

from .coefficients import ARCTANGENT, COSINE, PI_REMAINDER, QUARTER_TURN_PIECES, ROOT2_MINUS_1, SINE
from .lanes import (
    Lane,
    Mask,
    Real,
    fma,
    is_recording,
    leave_to_double,
    mantissa_bit,
    maximum,
    minimum,
    negate_if,
    operate,
    precision,
    reject,
    select,
    snap,
)

# Adding this rounds to an integer, which is then found in the last bits of the sum.
_ROUNDER = 1.5 * 2.0**52
_ROUGH_ROUNDER = 1.5 * 2.0**23
_SMALLEST_DOUBLE = 5e-324
# The range reduction is exact for the sum of two angles of this size.
LARGEST_RADIANS = 1e7
_LARGEST_ROUGH_RADIANS = 14.0
# π/2 as a sum whose first term has so few bits that its small multiples are exact in single precision.
_ROUGH_PIECES = (round(math.pi * 2**17) / 2**18, math.pi / 2 - round(math.pi * 2**17) / 2**18)
_NARROW_TURN_REMAINDER = 2 * math.pi - round(math.pi * 2**22) / 2**21  # what 2π lacks in single precision


def _rounder() -> float:
    return _ROUGH_ROUNDER if precision().rough else _ROUNDER


def nearest_integer(x: Lane) -> Lane:
    return operate("round", x) if is_recording() else (x + _rounder()) - _rounder()


def exact_sum(a: Lane, b: Lane) -> tuple[Lane, Lane]:
    """a + b and its rounding error (Knuth's two-sum)."""
    total = a + b
    part_of_b = total - a
    return total, (a - (total - part_of_b)) + (b - part_of_b)


def small_sine_versine(x: Lane) -> tuple[Lane, Lane]:
    """sin x and 1 - cos x for |x| ≤ π/4."""
    square = x * x
    return fma(x * square, SINE(square), x), -(square * COSINE(square))


@dataclass(frozen=True)
class Unit:
    """A unit of angle, and the functions that take or give angles in it."""

    half_turn: float
    remainder: float  # what the double `half_turn` lacks of the true value
    quarter_turn_pieces: tuple[float, ...]

    @property
    def per_radian(self) -> float:
        return self.half_turn / math.pi

    @property
    def in_radians(self) -> float:
        return math.pi / self.half_turn

    def require_finite(self, size: Lane) -> None:
        reject(size > LARGEST_RADIANS * self.per_radian, "an angle is infinite or beyond 1e7 rad")
        if precision().rough:
            leave_to_double(size > _LARGEST_ROUGH_RADIANS)

    def _subtract_quarter_turns(self, angle: Lane, count: Lane, error: Real = 0.0) -> Lane:
        is_single = precision().rough or (precision().narrow and self is RADIANS)
        *large, small = _ROUGH_PIECES if is_single else self.quarter_turn_pieces
        for piece in large:
            angle = fma(count, -piece, angle)
        return angle + fma(count, -small, error)

    def _recorded_sincos(self, angle: Lane, error: Real) -> tuple[Lane, Lane]:
        """The library's own sine and cosine, since other compilers undo the tricks of rounding."""
        if self is RADIANS:
            sine = operate("sin", angle)
            cosine = operate("cos", angle)
            if not isinstance(error, Lane):
                return sine, cosine
            error = snap(error, 0.0)
            return fma(error, cosine, sine), fma(-error, sine, cosine)
        count = nearest_integer(angle * (2 / self.half_turn))
        rest = self._subtract_quarter_turns(angle, count, error)
        sine, cosine = RADIANS.sincos(rest * self.in_radians)
        quadrant = count - 4.0 * nearest_integer(0.25 * count - 0.375)
        return _in_quadrant((quadrant == 1.0) | (quadrant == 3.0), quadrant >= 2.0, sine, cosine)

    def sincos(self, angle: Lane, error: Real = 0.0) -> tuple[Lane, Lane]:
        """The sine and cosine of angle + error, where the error is what rounding took off a sum."""
        if is_recording():
            return self._recorded_sincos(angle, error)
        rounder = _rounder()
        rounded = fma(angle, 2 / self.half_turn, rounder)
        rest = self._subtract_quarter_turns(angle, rounded - rounder, error)
        sine, versine = small_sine_versine(rest * self.in_radians)
        return _in_quadrant(mantissa_bit(rounded, 0), mantissa_bit(rounded, 1), sine, 1.0 - versine)

    def _from_eighths(self, eighths: Lane, radians: Lane) -> Lane:
        if precision().rough:
            return fma(eighths, _ROUGH_PIECES[0] / 2, fma(eighths, _ROUGH_PIECES[1] / 2, radians))
        rest = radians * self.per_radian
        if self.remainder:
            rest = fma(eighths, self.remainder / 4, rest)
        return fma(eighths, self.half_turn / 4, rest)

    def acute(self, y: Lane, x: Lane) -> Lane:
        """atan2(y, x) for x, y ≥ 0."""
        if is_recording():
            return operate("atan2", y, x) * self.per_radian
        return self._from_eighths(*_first_quadrant(y, x))

    def elevation(self, y: Lane, x: Lane) -> Lane:
        """atan2(y, x) for x ≥ 0."""
        return negate_if(y < 0.0, self.acute(abs(y), x))

    def bearing(self, y: Lane, x: Lane) -> Lane:
        """atan2(y, x) in (-π, π]."""
        if is_recording():
            return self._close_lower_end(operate("atan2", y, x) * self.per_radian)
        angle = self._from_eighths(*_mirrored(x < 0.0, 4.0, *_first_quadrant(abs(y), abs(x))))
        return self._close_lower_end(negate_if(y < 0.0, angle))

    def azimuth(self, y: Lane, x: Lane) -> Lane:
        """atan2(y, x) in [0, 2π)."""
        if is_recording():
            angle = operate("atan2", y, x) * self.per_radian
            return self._close_upper_end(select(angle < 0.0, self._turned(angle), angle))
        upper_half = _mirrored(x < 0.0, 4.0, *_first_quadrant(abs(y), abs(x)))
        angle = self._from_eighths(*_mirrored(y < 0.0, 8.0, *upper_half))
        if precision().rough:
            leave_to_double(angle >= self._seam_below(2 * self.half_turn))
            return angle
        return self._close_upper_end(angle)

    def _turned(self, angle: Lane) -> Lane:
        """The angle with one whole turn more."""
        if precision().narrow and self is RADIANS:
            return _apart(angle + _NARROW_TURN_REMAINDER) + 2 * math.pi
        return _apart(angle + 2 * self.remainder) + 2 * self.half_turn

    def _close_upper_end(self, angle: Lane) -> Lane:
        return snap(select(angle < self._seam_below(2 * self.half_turn), angle, 0.0), angle)

    def _seam_below(self, end: float) -> float:
        return end - precision().seam * self.per_radian

    def _close_lower_end(self, angle: Lane) -> Lane:
        return snap(select(angle > -self._seam_below(self.half_turn), angle, self.half_turn), angle)

    def centred(self, angle: Lane) -> Lane:
        """The same direction in [-π, π]."""
        turns = nearest_integer(angle * (0.5 / self.half_turn))
        reduced = self._subtract_quarter_turns(angle, 4.0 * turns)
        # Far out, the quotient's rounding can miss the nearest multiple.
        beyond = abs(reduced) > self.half_turn
        back = (abs(reduced) - 2 * self.half_turn) - 2 * self.remainder
        return select(beyond, negate_if(reduced < 0.0, back), reduced)

    def as_bearing(self, angle: Lane) -> Lane:
        """The same direction in (-π, π]. An angle in that range is unchanged."""
        return self._close_lower_end(self.centred(angle))

    def as_azimuth(self, angle: Lane) -> Lane:
        """The same direction in [0, 2π). An angle in that range is unchanged."""
        centred = self.centred(angle)
        wrapped = select(centred < 0.0, self._turned(centred), centred)
        return self._close_upper_end(select((angle >= 0.0) & (angle < 2 * self.half_turn), angle, wrapped))


def _apart(x: Lane) -> Lane:
    """The same number, in a form that keeps XLA from merging the constants added before and after it."""
    return maximum(x, -1e30) if is_recording() else x


def _in_quadrant(odd: Mask, opposite: Mask, sine: Lane, cosine: Lane) -> tuple[Lane, Lane]:
    return negate_if(opposite, select(odd, cosine, sine)), negate_if(
        opposite ^ odd, select(odd, sine, cosine)
    )


def _first_quadrant(y: Lane, x: Lane) -> tuple[Lane, Lane]:
    """The angle of (x, y) as a count of eighths of a turn and a rest below π/8, in radians."""
    low = minimum(x, y)
    high = maximum(maximum(x, y), _SMALLEST_DOUBLE)
    steep = low > ROOT2_MINUS_1 * high
    t = select(steep, low - high, low) / select(steep, low + high, high)
    square = t * t
    return _mirrored(y > x, 2.0, select(steep, 1.0, 0.0), fma(t * square, ARCTANGENT(square), t))


def _mirrored(condition: Mask, total: float, eighths: Lane, rest: Lane) -> tuple[Lane, Lane]:
    return select(condition, total - eighths, eighths), negate_if(condition, rest)


RADIANS = Unit(math.pi, PI_REMAINDER, QUARTER_TURN_PIECES)
DEGREES = Unit(180.0, 0.0, (90.0, 0.0))
