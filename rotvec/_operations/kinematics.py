"""The kernels and functions of `rotvec.vectorial`.

Every tangent here has the form  t I + s (u×) + e u uᵀ  for the unit axis u. The excess e along the axis
is a difference of nearly equal numbers at small angles, where a power series takes its place.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from numbers import Integral
from typing import Unpack

from numpy.polynomial.polynomial import polyder
from numpy.typing import ArrayLike

from .._convert import conversion
from .._driver.arrays import Array, Operand
from .._driver.entrances import row_wise
from .._driver.kernel import Kernel, kernel_factory
from .._driver.run import Options, run
from .._graph import Form, form
from .._math import series
from .._math.angles import RADIANS
from .._math.lanes import Lane, Row, fma, is_recording, reject, select, select_row, snap_row, sqrt
from .._math.polynomials import horner
from .._math.vectors import cross, direction_and_length, dot, scaled, transformed
from .._representations.fitted import fit
from .._representations.near_identity import small_part, truncated
from .._representations.vectorial import accept, generators, register_generator

_P = Operand("p", (3,), is_pure=True)


def _vectorial(rep: str) -> Form:
    given = form(rep)
    if not given.rep.is_vectorial:
        raise ValueError(
            f"{rep!r} is not a vectorial parameterization; expected rv, gibbs, mrp, unit-det, "
            "sin, tan or cayley with a number, or a name given to rotvec.vectorial.register"
        )
    return given


def _positive_integer(value: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise ValueError(f"{name} must be a positive integer, not {value!r}")
    return int(value)


def _axial_matrix(axis: Row, across: Lane, twist: Lane, excess: Lane) -> Row:
    x, y, z = axis
    tx, ty, tz = scaled(axis, twist)
    ex, ey, ez = scaled(axis, excess)
    return (
        fma(ex, x, across), fma(ex, y, -tz), fma(ex, z, ty),
        fma(ex, y, tz), fma(ey, y, across), fma(ey, z, -tx),
        fma(ex, z, -ty), fma(ey, z, tx), fma(ez, z, across),
    )  # fmt: skip


def tangent_row(p: Row, given: Form, root: int, inverted: bool) -> Row:
    """K of the `root`-th root, which is H for 1; or H⁻¹. Equations (23), (27) and (79)."""
    generator = generators[given.rep.name]
    axis, length = direction_and_length(accept(p, RADIANS))
    angle = generator.angle(length, RADIANS)
    RADIANS.require_finite(angle)
    sine, cosine = RADIANS.sincos(angle / (2 * root))
    slope = generator.slope(angle, length)
    ratio = generator.series()
    if inverted:
        along = slope
        across = 0.5 * length * (cosine / sine)
        twist = -0.5 * length
        along_series = series.slope_of_odd(ratio)
        across_series = series.product(ratio, series.quotient(series.cosine(0.5), series.sinc(0.5)))
    else:
        chord = select(length > 0.0, 2.0 * sine / length, 0.0)
        along = 1.0 / (root * slope)
        across = chord * cosine
        twist = chord * sine
        along_series = series.power(series.slope_of_odd(ratio), -1) / root
        across_series = series.quotient(series.sinc(1 / root), ratio) / root
    small = angle < generator.series_reach()
    square = angle * angle
    excess = select(
        small, square * horner(square, (along_series - across_series)[1:].tolist()), along - across
    )
    reject(~(abs(excess) < math.inf), "the tangent is singular there")
    matrix = _axial_matrix(axis, select(small, horner(square, across_series.tolist()), across), twist, excess)
    if not is_recording():
        return matrix

    # A tape guards its quotients, and needs a way around the axis at the identity.
    if not inverted:
        reject((slope == 0.0) & ~small, "the tangent is singular there")
    chord_ratio = series.quotient(series.sinc(0.5 / root), ratio) / root
    twist_series = series.constant(-0.5) if inverted else series.product(chord_ratio, chord_ratio) / 2
    vector, is_small = small_part(p, ratio)
    per_length = truncated(dot(vector, vector), series.inverse_ratio(ratio))
    square = dot(vector, vector) * per_length * per_length
    excess = truncated(square, (along_series - across_series)[1:]) * per_length * per_length
    near = _axial_matrix(vector, truncated(square, across_series), truncated(square, twist_series), excess)
    return select_row(is_small, near, matrix)


def tangent_drift(p: Row, pdot: Row) -> Row:
    """Ḣ ṗ for the rotation vector: the angular acceleration is this plus H p̈.

    It follows from H = I + a (p×) + b (p×)², with a = (1 - cos φ) / φ² and b = (φ - sin φ) / φ³.
    """
    square = dot(p, p)
    angle = sqrt(square)
    sine, cosine = RADIANS.sincos(angle)
    a = (1.0 - cosine) / square
    b = (angle - sine) / (angle * square)
    a_series = -series.cosine(1.0)[1:]
    b_series = -series.sinc(1.0)[1:]
    is_small = square < 4.0
    # The slopes are by φ², which grows at the rate 2 p·ṗ.
    a_slope = select(is_small, horner(square, polyder(a_series).tolist()), (0.5 * sine / angle - a) / square)
    b_slope = select(is_small, horner(square, polyder(b_series).tolist()), (0.5 * a - 1.5 * b) / square)
    b = select(is_small, horner(square, b_series.tolist()), b)
    growth = 2.0 * dot(p, pdot)
    normal = cross(p, pdot)
    terms = zip(normal, cross(p, normal), cross(pdot, normal))
    return tuple(dot(term, (growth * a_slope, growth * b_slope, b)) for term in terms)


@kernel_factory
def tangent_kernel(given: Form, root: int, inverted: bool) -> Kernel:
    return Kernel(lambda p: tangent_row(p, given, root, inverted), (_P,), (3, 3))


@kernel_factory
def _mapped(given: Form, inverted: bool) -> Kernel:
    vector = Operand("omega" if inverted else "pdot", (3,))
    return Kernel(lambda p, v: transformed(tangent_row(p, given, 1, inverted), v), (_P, vector), (3,))


@row_wise("p")
def tangent(p: ArrayLike, rep: str, **options: Unpack[Options]) -> Array:
    """The tangent H, of shape (..., 3, 3), with ω = H ṗ and Ṙ = ω × R.

    Examples
    --------
    >>> float(rotvec.vectorial.tangent([1e-8, 0, 0], "rv")[2, 1])
    5e-09
    """
    return run(tangent_kernel(_vectorial(rep), 1, False), p, **options)


@row_wise("p")
def tangent_inverse(p: ArrayLike, rep: str, **options: Unpack[Options]) -> Array:
    """H⁻¹, of shape (..., 3, 3), from its own closed form."""
    return run(tangent_kernel(_vectorial(rep), 1, True), p, **options)


@row_wise("p")
def root_tangent(p: ArrayLike, rep: str, m: int, **options: Unpack[Options]) -> Array:
    """K, of shape (..., 3, 3): K ṗ is the spin of the m-th root of R, the turn by φ/m about the same axis."""
    return run(tangent_kernel(_vectorial(rep), _positive_integer(m, "m"), False), p, **options)


@row_wise("p", "pdot")
def angular_velocity(p: ArrayLike, pdot: ArrayLike, rep: str, **options: Unpack[Options]) -> Array:
    """The spin ω = H ṗ, of shape (..., 3), in the fixed frame."""
    return run(_mapped(_vectorial(rep), False), p, pdot, **options)


@row_wise("p", "omega")
def rate(p: ArrayLike, omega: ArrayLike, rep: str, **options: Unpack[Options]) -> Array:
    """The derivative ṗ = H⁻¹ ω, of shape (..., 3)."""
    return run(_mapped(_vectorial(rep), True), p, omega, **options)


@kernel_factory
def _shadow(given: Form) -> Kernel:
    def turned_back(p: Row) -> Row:
        axis, length = direction_and_length(accept(p, RADIANS))
        back = generators[given.rep.name].shadow(length)
        return snap_row(scaled(axis, back), p) if back is length else scaled(axis, back)

    return Kernel(turned_back, (_P,), (3,))


@row_wise("p")
def shadow(p: ArrayLike, rep: str, **options: Unpack[Options]) -> Array:
    """Rescale: the vector of the same rotation with the angle φ - 2π about the same axis.

    A shadow that the parameterization cannot hold, such as that of the identity in "mrp", is an invalid
    row. `rotvec.compose` needs no rescaling, since its results never pass a half turn.

    Examples
    --------
    >>> rotvec.vectorial.shadow([2, 0, 0], "mrp")
    array([-0.5,  0. ,  0. ])
    """
    return run(_shadow(_vectorial(rep)), p, **options)


@row_wise("p")
def cayley(p: ArrayLike, order: int = 1, **options: Unpack[Options]) -> Array:
    """The Cayley transform R = (I + p×)ᵐ (I - p×)⁻ᵐ of order m, of shape (..., 3, 3), for p = n tan(φ/2m)."""
    return run(conversion(form(f"cayley{_positive_integer(order, 'order')}"), form("om")), p, **options)


def register(name: str, function: Callable[[float], float], *, max_angle: float = math.pi) -> None:
    """Add the representation n p(φ) for your own generating function.

    The name then works wherever a representation is asked for, and in this module.

    Parameters
    ----------
    name : str
        A new name of letters, digits, hyphens and underscores.
    function : callable
        p(φ) for a float φ in radians: any Python function that is odd, smooth, proportional to φ near 0,
        and growing up to `max_angle`. It is sampled once. Its inverse and derivative are worked out.
    max_angle : float
        The largest angle to cover: beyond π for kinematics past a half turn, and short of any pole.

    Examples
    --------
    >>> rotvec.vectorial.register("sinh", np.sinh)
    >>> rotvec.convert([0, 0, 1, 1.0], "ax", "sinh").round(6)
    array([0.      , 0.      , 1.175201])
    """
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][\w-]*", name):
        raise ValueError(
            f"name must be a letter and then letters, digits, hyphens or underscores, not {name!r}"
        )
    register_generator(name, fit(function, max_angle), from_user=True)
