"""Vectors, quaternions and 3×3 matrices as tuples. Matrices are flat, row after row."""

import math
from collections.abc import Sequence
from functools import reduce

from .lanes import (
    Lane,
    Mask,
    Real,
    Row,
    always,
    fma,
    is_recording,
    lane,
    leave_to_double,
    maximum,
    negate_if,
    precision,
    select,
    select_rare,
    sqrt,
)

Z_AXIS = (0.0, 0.0, 1.0)


def scaled(vector: Sequence[Lane], factor: Real) -> Row:
    return tuple(x * factor for x in vector)


def negated_if(condition: Mask, vector: Sequence[Lane]) -> Row:
    return tuple(negate_if(condition, x) for x in vector)


def dot(a: Sequence[Lane], b: Sequence[Real]) -> Lane:
    total = a[-1] * b[-1]
    for x, y in zip(a[-2::-1], b[-2::-1], strict=True):
        total = fma(x, y, total)
    return total


def combination(weights: Sequence[float], vector: Sequence[Lane]) -> Lane:
    """A dot product with constants, in which zeros cost nothing."""
    terms = [(x, float(weight)) for x, weight in zip(vector, weights, strict=True) if weight]
    return dot([x for x, _ in terms], [weight for _, weight in terms]) if terms else lane(0.0)


def cross(a: Sequence[Lane], b: Sequence[Lane]) -> Row:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def largest(vector: Sequence[Lane]) -> Lane:
    """The largest absolute value."""
    return reduce(maximum, map(abs, vector))


def rescaled(vector: Sequence[Lane]) -> tuple[Row, Lane, Lane]:
    """The vector times a power of two that keeps its square in range, that square, and the factor back."""
    square = dot(vector, vector)
    if precision().rough:
        leave_to_double((square < 1e-20) | (square > 1e20))
    elif is_recording():
        limit, factor = (2.0**48, 2.0**40) if precision().single else (2.0**400, 2.0**400)
        is_small = square < 1 / limit
        is_large = square > limit
        safe = scaled(vector, select(is_small, factor, select(is_large, 1 / factor, 1.0)))
        square = dot(safe, safe)
        square = select(square > precision().floor ** 2, square, 0.0)
        return safe, square, select(is_small, 1 / factor, select(is_large, factor, 1.0))
    if precision().single:  # the square of any float32 is a normal double
        return tuple(vector), square, lane(1.0)
    small = square < 1e-200

    def in_range() -> Row:
        safe = scaled(vector, select(small, 2.0**600, 2.0**-600))
        return *safe, dot(safe, safe), select(small, 2.0**-600, 2.0**600)

    *kept, square, back = select_rare(small | (square > 1e200), in_range, (*vector, square, 1.0))
    return tuple(kept), square, back


def length(vector: Sequence[Lane]) -> Lane:
    _, square, back = rescaled(vector)
    return sqrt(square) * back


def direction_and_length(vector: Sequence[Lane]) -> tuple[Row, Lane]:
    """The direction of the zero vector is z."""
    safe, square, back = rescaled(vector)
    size = sqrt(square)
    return select_rare(square == 0.0, lambda: Z_AXIS, [x / size for x in safe]), size * back


def normalized(vector: Sequence[Lane]) -> tuple[Row, Mask, Mask]:
    """The unit vector, and whether the vector is zero or infinite. A unit vector keeps its bits."""

    def divided() -> Row:
        safe, square, _ = rescaled(vector)
        return *scaled(safe, 1.0 / sqrt(square)), square

    if precision().rough:  # which cannot tell a unit vector, and leaves the others to double
        return divided()[:-1], always(False), always(False)
    # A tape always divides, or the derivative at a unit vector would keep a part along it.
    must_divide = always(True) if is_recording() else abs(dot(vector, vector) - 1.0) > precision().unit
    *unit, square = select_rare(must_divide, divided, (*vector, 1.0))
    return tuple(unit), square == 0.0, square == math.inf


def conjugate(q: Sequence[Lane]) -> Row:
    return q[0], -q[1], -q[2], -q[3]


def hamilton(a: Sequence[Lane], b: Sequence[Lane]) -> Row:
    """The quaternion product, summed in pairs so that q q* has an exactly zero vector part."""
    normal = cross(a[1:], b[1:])
    return dot(conjugate(a), b), *((a[0] * b[i] + b[0] * a[i]) + normal[i - 1] for i in (1, 2, 3))


def rows(matrix: Sequence[Lane]) -> tuple[Sequence[Lane], ...]:
    return matrix[0:3], matrix[3:6], matrix[6:9]


def transposed(matrix: Sequence[Lane]) -> Row:
    return *matrix[0::3], *matrix[1::3], *matrix[2::3]


def transformed(matrix: Sequence[Lane], vector: Sequence[Lane]) -> Row:
    return tuple(dot(row, vector) for row in rows(matrix))


def cofactors(matrix: Sequence[Lane]) -> Row:
    a, b, c = rows(matrix)
    return *cross(b, c), *cross(c, a), *cross(a, b)


def determinant(matrix: Sequence[Lane]) -> Lane:
    a, b, c = rows(matrix)
    return dot(a, cross(b, c))


def polar_step(matrix: Sequence[Lane]) -> Row:
    """One Newton step towards the nearest orthogonal matrix: (M + M⁻ᵀ) / 2."""
    half_inverse = 0.5 / determinant(matrix)
    return tuple(fma(c, half_inverse, 0.5 * m) for m, c in zip(matrix, cofactors(matrix)))
