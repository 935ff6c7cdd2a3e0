"""The kernels of `align`: terms that are summed over a set of pairs, and what follows from the sums.

The profile Σ w t sᵀ of targets t and sources s decides the fit. Summed as it stands, it rounds away a short
pair beside a long one. So it is summed twice. The first sum finds the dominant direction on each side. The
second is taken in frames along those, where the long pair adds to the first entry alone. A primary pair,
whose weight is infinite, is the limit of a long one.

All rotations here are quaternions whose matrix takes the source to the target.
"""

import math

from ..._driver.arrays import Operand
from ..._driver.kernel import Kernel, kernel_factory
from ..._math.lanes import (
    Lane,
    Mask,
    Row,
    lane,
    maximum,
    minimum,
    precision,
    select,
    select_row,
    snap,
    sqrt,
)
from ..._math.vectors import conjugate, dot, hamilton, largest, rows, scaled, transformed, transposed
from .procrustes import (
    curvature,
    frame_along,
    frozen,
    longest,
    matrix_of,
    nearest_turn,
    product,
    relative,
    solved,
    unit,
)
from .weights import WEIGHTS

PAIR = (Operand("source", (3,)), Operand("target", (3,)), WEIGHTS)
_EXTENTS = Operand("extents", (5,), parameter=True)
_AXES = Operand("axes", (7,), parameter=True)
_QUATERNION = Operand("rotation", (4,), parameter=True)

_SINGLE_ROUNDING = 2.0**-23

# What can be wrong with a set, by the number that the kernels give it.
FAULTS = {
    1: "a pair with an infinite weight must not hold a zero vector",
    2: "only one weight in a set may be infinite",
    3: "weights must be finite and not negative, except that one in a set may be infinite",
    4: "source and target must not be infinite",
}


def _outer(a: Row, b: Row) -> Row:
    return tuple(x * y for x in a for y in b)


def _missing_unless(condition: Mask, values: Row) -> Row:
    return tuple(select(condition, x, math.nan) for x in values)


@kernel_factory
def plain_terms() -> Kernel:
    """The profile as it stands, and the weighted squares of the source and the target."""

    def terms(source: Row, target: Row, weights: Row) -> Row:
        weight = select(weights[0] >= 0.0, weights[0], math.nan)
        heavy = scaled(target, weight)
        return *_outer(heavy, source), dot(source, source) * weight, dot(heavy, target)

    return Kernel(terms, PAIR, (11,))


@kernel_factory
def plain_fit() -> Kernel:
    """The rotation from the sums of `plain_terms`, or NaN if their rounding or range may matter."""

    def fit(sums: Row) -> Row:
        squares = sums[9:]
        is_in_range = (minimum(*squares) > 1e-150) & (maximum(*squares) < 1e150)
        size = sqrt(squares[0] * squares[1])
        q, stiffness, _ = nearest_turn(sums[:9], precision().tie * size)
        return _missing_unless(is_in_range & (stiffness > size / 64), q)

    return Kernel(fit, (Operand("sums", (11,)),), (4,))


def _as_extent(size: Lane) -> Lane:
    """A size whose reciprocal is finite."""
    return maximum(size, 1e-37 if precision().single else 1e-300)


@kernel_factory
def extent_terms() -> Kernel:
    """Numbers whose greatest describe a set: the sizes of its ordinary pairs, a primary pair, and a fault."""

    def terms(source: Row, target: Row, weights: Row) -> Row:
        (weight,) = weights
        sizes = largest(source), largest(target)
        is_primary = weight == math.inf
        fault = select(is_primary & (minimum(*sizes) == 0.0), 1.0, 0.0)
        fault = select(weight >= 0.0, fault, 3.0)
        fault = select(maximum(*sizes) == math.inf, 4.0, fault)
        ordinary = [select((weight > 0.0) & ~is_primary, _as_extent(x), 0.0) for x in (*sizes, weight)]
        return *frozen(ordinary), select(is_primary, 1.0, 0.0), fault

    return Kernel(terms, PAIR, (5,))


def _in_range(source: Row, target: Row, weight: Lane, extents: Row) -> tuple[Row, Row, Lane]:
    """An ordinary pair and its weight, over the set's greatest. Any other is zero."""
    # A weight of 0 has a derivative, if its pair is not so long that it might overflow.
    is_moderate = (largest(source) <= 1e6 * extents[0]) & (largest(target) <= 1e6 * extents[1])
    counts = (weight >= 0.0) & (weight < math.inf) & is_moderate
    kept = [select(counts, x, 0.0) for x in (*source, *target, weight)]
    factors = [relative((lane(1.0),), extent)[0] for extent in extents[:3]]
    return scaled(kept[:3], factors[0]), scaled(kept[3:6], factors[1]), kept[6] * factors[2]


@kernel_factory
def leading_terms() -> Kernel:
    """The profile of the primary pair, or of all if there is none, and the count of primary pairs."""

    def terms(source: Row, target: Row, weights: Row, extents: Row) -> Row:
        is_primary = weights[0] == math.inf
        own = _as_extent(largest(source)), _as_extent(largest(target)), select(is_primary, 1.0, 0.0)
        has_primary = extents[3] > 0.0
        weight = select(has_primary, own[2], weights[0])
        source, target, weight = _in_range(source, target, weight, select_row(has_primary, own, extents[:3]))
        return *_outer(scaled(target, weight), source), own[2]

    return Kernel(terms, (*PAIR, _EXTENTS), (10,))


@kernel_factory
def dominant_axes() -> Kernel:
    """The dominant source and target, by steps of the power method, and the set's fault.

    Where no pair dominates, those steps do not converge, but any directions will do.
    """

    def axes(sums: Row, extents: Row) -> Row:
        profile = relative(sums[:9], largest(sums[:9]))
        target = unit(transformed(profile, longest(rows(profile))))
        source = unit(transformed(transposed(profile), target))
        fault = maximum(extents[4], select(sums[9] > 1.0, 2.0, 0.0))
        return *source, *unit(transformed(profile, source)), fault

    return Kernel(axes, (Operand("sums", (10,)), _EXTENTS), (7,))


def _rounding(of_arithmetic: float) -> float:
    """float32 numbers in double arithmetic have their own rounding alone. All beyond that is the shape."""
    return _SINGLE_ROUNDING if precision().single and not precision().narrow else of_arithmetic


def _in_frame(vector: Row, axis: Row) -> Row:
    """The components in a frame along the axis. A vector that is parallel to within rounding becomes so."""
    along, *across = transformed(transposed(matrix_of(frame_along(axis))), vector)
    is_parallel = largest(across) <= _rounding(3 * precision().unit) * abs(along)
    return along, *(snap(select(is_parallel, 0.0, x), x) for x in across)


@kernel_factory
def framed_terms() -> Kernel:
    """The profile in the frames, the noise of all but its first entry, the weight, and the count of pairs."""

    def terms(source: Row, target: Row, weights: Row, extents: Row, axes: Row) -> Row:
        source, target, weight = _in_range(source, target, weights[0], extents)
        source = _in_frame(source, axes[:3])
        target = _in_frame(target, axes[3:6])
        spread = largest(source[1:]) * largest(target) + largest(target[1:]) * largest(source)
        noise = snap(_rounding(precision().tie) * weight * spread, 0.0)
        return *_outer(scaled(target, weight), source), noise, weight, select(weight >= 0.0, 1.0, 0.0)

    return Kernel(terms, (*PAIR, _EXTENTS, _AXES), (12,))


def _capped(profile: Row, noise: Lane, has_primary: Mask) -> Row:
    """The profile with a first entry no greater than it takes to align the axes to within rounding."""
    rest = maximum(largest(profile[1:]), noise)
    cap = snap(select(rest > 0.0, rest, 1.0), 0.0) * (2.0**30 if precision().single else 2.0**60)
    return select(has_primary, cap, minimum(profile[0], cap)), *profile[1:]


def _compliance(profile: Row, q: Row, frame: Row) -> Row:
    """The inverse of the loss's Hessian, for small turns of the targets' own axes."""
    size = snap(largest(profile), 0.0)
    # The symmetric factor's upper triangle would have the rounding of the huge first entry.
    stretch = product(relative(profile, size), transposed(matrix_of(q)))
    axes = rows(matrix_of(frame))
    columns = [solved(curvature(stretch), axis, lane(0.0)) for axis in axes]
    return tuple(dot(axes[min(i, j)], columns[max(i, j)]) / size for i in range(3) for j in range(3))


@kernel_factory
def framed_fit(full: bool) -> Kernel:
    """The rotation, and if `full` the sensitivity, from the sums of `framed_terms`."""

    def fit(sums: Row, extents: Row, axes: Row) -> Row:
        noise, weight, count = sums[9:]
        has_primary = extents[3] > 0.0
        profile = _capped(sums[:9], noise, has_primary)
        before = frame_along(axes[:3])
        after = frame_along(axes[3:6])
        turn, _, is_tied = nearest_turn(profile, noise, hamilton(conjugate(after), before))
        q = hamilton(after, hamilton(turn, conjugate(before)))
        has_fit = (largest(profile) > 0.0) & (axes[6] == 0.0)
        if not full:
            return _missing_unless(has_fit, q)
        sensitivity = scaled(_compliance(profile, turn, after), weight / count)
        sensitivity = relative(relative(sensitivity, extents[0]), extents[1])
        return *_missing_unless(has_fit, q), *_missing_unless(has_fit & ~(is_tied | has_primary), sensitivity)

    return Kernel(fit, (Operand("sums", (12,)), _EXTENTS, _AXES), (13 if full else 4,))


def _common_extents(extents: Row) -> Row:
    length = maximum(extents[0], extents[1])
    return length, length, extents[2]


@kernel_factory
def misfit_terms() -> Kernel:
    """The weighted square of the distance that is left. A sum of these has no cancellation."""

    def terms(source: Row, target: Row, weights: Row, extents: Row, q: Row) -> Row:
        source, target, weight = _in_range(source, target, weights[0], _common_extents(extents))
        turned = transformed(matrix_of(q), source)
        gap = [a - b for a, b in zip(target, turned)]
        return (dot(gap, gap) * weight,)

    return Kernel(terms, (*PAIR, _EXTENTS, _QUATERNION), (1,))


@kernel_factory
def residual() -> Kernel:
    """The root of the sum of `misfit_terms`, in the user's units. It is missing if the rotation is."""

    def root(sums: Row, extents: Row, q: Row) -> Row:
        length, _, weight = frozen(_common_extents(extents))
        return (sqrt(sums[0]) * sqrt(weight) * length,)

    return Kernel(root, (Operand("sums", (1,)), _EXTENTS, _QUATERNION), ())
