"""Vectors, quaternions and 3×3 matrices as tuples. Matrices are flat, row after row."""

from collections.abc import Sequence
from functools import reduce

from .lanes import Lane, Mask, Real, Row, fma, lane, maximum, negate_if, precision, select, select_row, sqrt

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


def rescaled(vector: Sequence[Lane]) -> tuple[Row, Lane]:
    """The vector times a power of two that keeps its squares in range, and the factor that undoes it."""
    if precision().single:  # the square of any float32 is a normal double
        return tuple(vector), lane(1.0)
    size = largest(vector)
    small, large = size < 1e-100, size > 1e100
    factor = select(small, 2.0**600, select(large, 2.0**-600, 1.0))
    return scaled(vector, factor), select(small, 2.0**-600, select(large, 2.0**600, 1.0))


def length(vector: Sequence[Lane]) -> Lane:
    safe, undo = rescaled(vector)
    return sqrt(dot(safe, safe)) * undo


def normalized(vector: Sequence[Lane]) -> Row:
    """The unit vector. One that is already unit to within rounding keeps its bits."""
    safe, _ = rescaled(vector)
    square = dot(safe, safe)
    return scaled(safe, select(abs(square - 1.0) <= precision().unit, 1.0, 1.0 / sqrt(square)))


def direction_and_length(vector: Sequence[Lane]) -> tuple[Row, Lane]:
    """The direction of the zero vector is z."""
    safe, undo = rescaled(vector)
    size = sqrt(dot(safe, safe))
    return select_row(size > 0.0, [x / size for x in safe], Z_AXIS), size * undo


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
