"""Products, powers and angles of rotations."""

from __future__ import annotations

import math
from functools import partial
from typing import Unpack

from numpy.typing import ArrayLike

from .._convert import has_rough_gradient, rotations
from .._driver.arrays import Array, Operand
from .._driver.entrances import row_wise
from .._driver.kernel import Kernel, kernel_factory
from .._driver.run import Options, run
from .._graph import Form, convert_row, form
from .._math.angles import Unit
from .._math.lanes import Lane, Row, is_recording, reject
from .._math.vectors import conjugate, hamilton, length, scaled

_FACTOR = Operand("t", (), parameter=True, is_pure=True)


def rotation_angle(q: Row, unit: Unit) -> Lane:
    return 2.0 * unit.acute(length(q[1:]), abs(q[0]))


def difference(given: Form, a: Row, b: Row) -> Row:
    """The quaternion of om(b) om(a)ᵀ."""
    return hamilton(given.to_quaternion(b), conjugate(given.to_quaternion(a)))


def pair_of(given: Form) -> tuple[Operand, Operand]:
    return rotations(given, "a"), rotations(given, "b")


def _raised(row: Row, exponent: Lane, given: Form) -> Row:
    reject(abs(exponent) == math.inf, "t is infinite")
    if is_recording():  # the axis has no derivative at the identity, but the rotation vector has
        vector = form("rv", given.P, given.degrees)
        return convert_row(scaled(convert_row(row, given, vector), exponent), vector, given)
    pair = form("ax", given.P, given.degrees)
    *axis, turn = convert_row(row, given, pair)
    return convert_row((*axis, turn * exponent), pair, given)


def composed(given: Form, a: Row, b: Row) -> Row:
    return given.from_quaternion(hamilton(given.to_quaternion(a), given.to_quaternion(b)))


@kernel_factory
def _compose(given: Form) -> Kernel:
    return Kernel(
        partial(composed, given), pair_of(given), given.rep.shape, rough_gradient=has_rough_gradient(given)
    )


@row_wise("a", "b")
def compose(
    a: ArrayLike,
    b: ArrayLike,
    rep: str = "qu",
    *,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """The rotation whose matrix is ``om(a) @ om(b)``, for either P.

    Like every operation, this broadcasts the leading axes, returns canonical rows in the representation
    `rep`, and takes `P`, `degrees`, `out`, `invalid`, `workers`, `axis`, `dtype` and `xp` as `convert` does.

    Examples
    --------
    >>> rotvec.compose([0, 0, 30], [10, 20, 0], "eu", degrees=True)
    array([10., 20., 30.])
    """
    return run(_compose(form(rep, P, degrees)), a, b, **options)


def inverted(given: Form, a: Row) -> Row:
    return given.from_quaternion(conjugate(given.to_quaternion(a)))


@kernel_factory
def _inverse(given: Form) -> Kernel:
    return Kernel(partial(inverted, given), (rotations(given, "a"),), given.rep.shape)


@row_wise("a")
def inverse(
    a: ArrayLike, rep: str = "qu", *, P: int = 1, degrees: bool = False, **options: Unpack[Options]
) -> Array:
    """The rotation whose matrix is the transpose of ``om(a)``."""
    return run(_inverse(form(rep, P, degrees)), a, **options)


@kernel_factory
def _power(given: Form) -> Kernel:
    return Kernel(lambda a, t: _raised(a, t[0], given), (rotations(given, "a"), _FACTOR), given.rep.shape)


@row_wise("a", "t")
def power(
    a: ArrayLike,
    t: ArrayLike,
    rep: str = "qu",
    *,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """Turn `t` times the canonical angle about the canonical axis. ``t = 1 / m`` gives the m-th root.

    Examples
    --------
    >>> rotvec.power([0, 0, 1, 90], [0.5, 3], "ax", degrees=True)
    array([[ 0.,  0.,  1., 45.],
           [ 0.,  0., -1., 90.]])
    """
    return run(_power(form(rep, P, degrees)), a, t, **options)


def between(given: Form, a: Row, b: Row, t: Row) -> Row:
    start = given.to_quaternion(a)
    step = _raised(hamilton(given.to_quaternion(b), conjugate(start)), t[0], form("qu"))
    return given.from_quaternion(hamilton(step, start))


@kernel_factory
def _slerp(given: Form) -> Kernel:
    return Kernel(partial(between, given), (*pair_of(given), _FACTOR), given.rep.shape)


@row_wise("a", "b", "t")
def slerp(
    a: ArrayLike,
    b: ArrayLike,
    t: ArrayLike,
    rep: str = "qu",
    *,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """Go the shortest way from `a` (t = 0) to `b` (t = 1) at constant speed. Other t extrapolate."""
    return run(_slerp(form(rep, P, degrees)), a, b, t, **options)


@kernel_factory
def _angle(given: Form, degrees: bool) -> Kernel:
    pair = form("ax", 1, degrees)
    return Kernel(lambda a: convert_row(a, given, pair)[3:], (rotations(given, "a"),), ())


@row_wise("a")
def angle(
    a: ArrayLike, rep: str = "qu", *, P: int = 1, degrees: bool = False, **options: Unpack[Options]
) -> Array:
    """The rotation angle ω in [0, π], of shape (...)."""
    return run(_angle(form(rep, P, degrees), bool(degrees)), a, **options)


@kernel_factory
def _distance(given: Form, degrees: bool) -> Kernel:
    unit = form("ax", 1, degrees).unit
    return Kernel(lambda a, b: (rotation_angle(difference(given, a, b), unit),), pair_of(given), ())


@row_wise("a", "b")
def distance(
    a: ArrayLike,
    b: ArrayLike,
    rep: str = "qu",
    *,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """The angle, in [0, π], of the rotation that takes `a` to `b`, of shape (...).

    Examples
    --------
    >>> float(rotvec.distance([45, 0, 0], [-45, 0, 0], "eu", degrees=True).round(12))
    90.0
    """
    return run(_distance(form(rep, P, degrees), bool(degrees)), a, b, **options)
