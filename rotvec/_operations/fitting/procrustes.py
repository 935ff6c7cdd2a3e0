"""The rotation R that maximises tr(Rᵀ B), for any matrix B. Every fit comes down to this.

With B = U diag(s₁, s₂, s₃) Vᵀ, where U and V are rotations and only s₃ may be negative, R is U Vᵀ. One pair
of singular vectors fixes R up to a twist about them, which has a closed form. Singular vectors have no
derivative where the values repeat, but R has one while s₂ + s₃ > 0. So that R is only the start of Newton's
method, whose steps carry all derivatives.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..._math.angles import RADIANS
from ..._math.lanes import (
    Lane,
    Mask,
    Real,
    Row,
    fma,
    is_recording,
    lane,
    precision,
    select,
    select_row,
    snap,
    sqrt,
)
from ..._math.vectors import (
    cofactors,
    conjugate,
    determinant,
    dot,
    hamilton,
    largest,
    negated_if,
    rows,
    scaled,
    transformed,
    transposed,
)
from ..._representations.quaternion import qu2om

_NO_TURN = (1.0, 0.0, 0.0, 0.0)
_DIAGONAL = (0, 4, 8)


class Fit(NamedTuple):
    quaternion: Row  # of any length near 1
    stiffness: Lane  # how firmly the twist is held, which is about s₂ + s₃ if the first value dominates
    is_tied: Mask  # whether other rotations are as good


def frozen(values: Sequence[Lane]) -> Row:
    """The same numbers without a derivative."""
    return tuple(snap(x, 0.0) for x in values)


def relative(values: Sequence[Lane], size: Lane) -> Row:
    """The values over a size that has no derivative. A size of 0 counts as 1."""
    limit, lift = (2.0**-40, 2.0**80) if precision().single else (2.0**-400, 2.0**620)
    size = select(size > 0.0, snap(size, 0.0), 1.0)
    if is_recording():  # a tape does not divide by tiny numbers
        factor = select(size < limit, lift, 1.0)
        return tuple(x * factor / (size * factor) for x in values)
    return tuple(x / size for x in values)


def matrix_of(q: Row) -> Row:
    return qu2om(q, RADIANS)


def product(a: Sequence[Lane], b: Sequence[Lane]) -> Row:
    return tuple(dot(row, column) for row in rows(a) for column in rows(transposed(b)))


def unit(vector: Sequence[Lane]) -> Row:
    """The direction of a vector of moderate length. That of the zero vector is the first axis."""
    square = dot(vector, vector)
    first_axis = (1.0, *(0.0 for _ in vector[1:]))
    return select_row(square > precision().floor ** 2, scaled(vector, 1.0 / sqrt(square)), first_axis)


def longest(vectors: Sequence[Sequence[Lane]]) -> Row:
    best = tuple(vectors[0])
    for vector in vectors[1:]:
        best = select_row(dot(vector, vector) > dot(best, best), vector, best)
    return best


def frame_along(direction: Row) -> Row:
    """A multiple of a quaternion that turns the x axis to a unit vector."""
    x, y, z = direction
    return select_row(x >= 0.0, (1.0 + x, 0.0, -z, y), (y, z, 0.0, 1.0 - x))


def _shifted(matrix: Sequence[Lane], shift: Lane) -> Row:
    return tuple(x + shift if place in _DIAGONAL else x for place, x in enumerate(matrix))


def _deviator(matrix: Row) -> Row:
    """Three times the traceless part. As differences, it is traceless even if it is only rounding."""
    diagonal = matrix[::4]
    own = {4 * i: (diagonal[i] - diagonal[i - 1]) + (diagonal[i] - diagonal[i - 2]) for i in range(3)}
    return tuple(own[place] if place in own else 3.0 * x for place, x in enumerate(matrix))


def _lone_eigenvector(deviator: Row) -> tuple[Row, Mask]:
    """That of the eigenvalue farthest from the other two, and whether that is the least."""
    matrix = scaled(unit(relative(deviator, largest(deviator))), 6**0.5)
    volume = determinant(matrix)
    is_least = volume < 0.0
    # The eigenvalues now solve x³ - 3x = volume, and the lone one's size lies between √3 and 2.
    root = fma(abs(volume), 0.134, 1.74)
    for _ in range(3):
        root = fma(2.0 * root, root * root, abs(volume)) / fma(3.0 * root, root, -3.0)
    adjugate = cofactors(_shifted(negated_if(is_least, matrix), -root))
    return unit(longest(rows(adjugate))), is_least


def _singular_pair(matrix: Row, noise: Lane, preferred: Row) -> tuple[Row, Row, Mask]:
    """The singular vectors of the greatest value or of the least, and whether B is a mirror."""
    deviator = _deviator(product(transposed(matrix), matrix))
    # Of a mirror, which is a multiple of a reflection, any vector is singular. One gives the preferred turn.
    is_mirror = (largest(deviator) <= 6.0 * noise) & (determinant(matrix) < 0.0)
    seen = product(transposed(preferred), matrix)
    symmetric = tuple(a + b for a, b in zip(seen, transposed(seen)))
    right, is_least = _lone_eigenvector(select_row(is_mirror, _deviator(symmetric), deviator))
    left = transformed(select_row(is_least, cofactors(matrix), matrix), right)
    return unit(left), right, is_mirror


def _twisted(matrix: Row, left: Row, right: Row, noise: Lane) -> Fit:
    """The best of the rotations that take the right vector to the left."""
    after = frame_along(left)
    before = frame_along(right)
    seen = product(transposed(matrix_of(after)), product(matrix, matrix_of(before)))
    cosine = seen[4] + seen[8]
    sine = seen[7] - seen[5]
    stiffness = abs(cosine) + abs(sine)
    is_tied = stiffness <= noise
    cosine, sine = unit(relative((cosine, sine), stiffness))
    half = select_row(cosine >= 0.0, (1.0 + cosine, sine), (sine, 1.0 - cosine))
    twist = (*half, lane(0.0), lane(0.0))
    return Fit(unit(hamilton(after, hamilton(twist, conjugate(before)))), stiffness, is_tied)


def curvature(matrix: Row) -> Row:
    """tr(M) I - M for a symmetric M. The diagonal is summed, since a large entry must not cancel."""
    diagonal = matrix[::4]
    own = {4 * i: diagonal[i - 1] + diagonal[i - 2] for i in range(3)}
    return tuple(own.get(place, -x) for place, x in enumerate(matrix))


def solved(matrix: Row, vector: Sequence[Real], noise: Lane) -> Row:
    """The solution for a positive definite matrix, by LDLᵀ. It is 0 if a pivot is only noise."""
    xx, _, _, yx, yy, _, zx, zy, zz = matrix
    x, y, z = map(lane, vector)

    def reciprocal(pivot: Lane) -> Lane:
        return 1.0 / select(pivot > noise, pivot, 1.0)

    y_per_x = yx * reciprocal(xx)
    z_per_x = zx * reciprocal(xx)
    yy = yy - y_per_x * yx
    zy = zy - z_per_x * yx
    z_per_y = zy * reciprocal(yy)
    zz = zz - z_per_x * zx - z_per_y * zy
    y = y - y_per_x * x
    z = (z - z_per_x * x - z_per_y * y) * reciprocal(zz)
    y = y * reciprocal(yy) - z_per_y * z
    x = x * reciprocal(xx) - y_per_x * y - z_per_x * z
    return select_row((xx > noise) & (yy > noise) & (zz > noise), (x, y, z), (0.0, 0.0, 0.0))


def refined(matrix: Row, start: Row, noise: Lane, free_axis: Row | None = None) -> Row:
    """Newton's method on Davenport's eigenproblem, for the Gibbs vector from the start to the solution.

    One step has the first two derivatives right, and two steps the first six. `free_axis` is that of a
    twist which nothing else would hold.
    """
    seen = product(transposed(matrix_of(start)), matrix)
    torque = seen[7] - seen[5], seen[2] - seen[6], seen[3] - seen[1]
    spring = curvature(tuple(a + b for a, b in zip(seen, transposed(seen))))
    if free_axis:
        spring = tuple(fma(free_axis[place // 3], free_axis[place % 3], x) for place, x in enumerate(spring))
    gibbs = solved(spring, torque, noise)
    if is_recording():
        gain = dot(torque, gibbs) / (1.0 + dot(gibbs, gibbs))
        gibbs = solved(_shifted(spring, gain), torque, noise)
    return hamilton(start, (lane(1.0), *gibbs))


def _twisted_towards(q: Row, axis: Row, preferred: Row) -> Row:
    """The rotation nearest to the preferred one, among the twists of q about an axis."""
    way = hamilton(conjugate(q), preferred)
    cosine, sine = unit((way[0], dot(way[1:], axis)))
    return hamilton(q, (cosine, *scaled(axis, sine)))


def nearest_turn(matrix: Row, noise: Lane, preferred: Sequence[Real] = _NO_TURN) -> Fit:
    """The best rotation. Of those that are as good to within the noise of B, the nearest to a preferred one.

    The small entries keep their say beside a huge first one, if the noise is small too.
    """
    favourite = tuple(map(lane, preferred))
    size = largest(matrix)
    is_zero = size <= noise
    matrix = select_row(is_zero, matrix_of(favourite), relative(matrix, size))
    noise = select(is_zero, 0.0, relative((noise,), size)[0])
    fixed = frozen(matrix)
    left, right, is_mirror = _singular_pair(fixed, noise, matrix_of(frozen(favourite)))
    start, stiffness, is_tied = _twisted(fixed, left, right, noise)
    free_axis = select_row(is_tied, right, (0.0, 0.0, 0.0))
    q = select_row(is_mirror, start, refined(matrix, start, noise, free_axis))
    axis = unit(transformed(transposed(matrix), left))  # the right vector, with its derivative
    q = select_row(is_tied, _twisted_towards(q, axis, favourite), q)
    return Fit(q, select(is_mirror | is_zero, 0.0, stiffness * size), is_tied | is_mirror | is_zero)
