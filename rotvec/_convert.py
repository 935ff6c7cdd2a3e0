"""Conversion of arrays between representations."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._driver.arrays import Array, Operand
from ._driver.entrances import numpy_only, row_wise
from ._driver.kernel import Kernel, kernel_factory
from ._driver.run import Invalid, run
from ._graph import Form, convert_row, form
from ._math.lanes import Row, select, withdraw_faults

# The routes that keep their bound in single-precision lanes, with a margin: see benchmarks/accuracy.py.
_ROUGH_SOURCES = ("eu", "om", "ax", "ro", "qu", "ho")
_ROUGH_TARGETS = ("eu", "om", "ax", "ro", "qu")
# Those that learning systems use. Single-precision lanes find all their special cases.
_ROUGH_GRADIENTS = ("qu", "qu-xyzw", "om", "om-active", "rv", "6d")


def has_rough_gradient(given: Form) -> bool:
    return given.rep.name in _ROUGH_GRADIENTS and not given.degrees


def rotations(given: Form, name: str = "") -> Operand:
    """The operand for an array of rotations."""
    return Operand(
        f"{name} ({given.rep.name!r})" if name else f"{given.rep.name!r} input", given.rep.shape, form=given
    )


@kernel_factory
def conversion(source: Form, target: Form) -> Kernel:
    is_route = source.rep is not target.rep and not (source.degrees or target.degrees)
    rough = is_route and source.rep.name in _ROUGH_SOURCES and target.rep.name in _ROUGH_TARGETS
    return Kernel(
        lambda row: convert_row(row, source, target),
        (rotations(source),),
        target.rep.shape,
        rough=rough,
        rough_gradient=is_route and has_rough_gradient(source) and has_rough_gradient(target),
    )


@row_wise("arr")
def convert(
    arr: ArrayLike,
    src: str,
    dst: str,
    *,
    P: int = 1,
    degrees: bool = False,
    out: Array | None = None,
    invalid: Invalid = "raise",
    workers: int | None = None,
    axis: int | None = None,
    dtype: Any = None,
    xp: Any = None,
) -> Array:
    """Convert rotations from one representation to another.

    Parameters
    ----------
    arr : array_like, shape (..., 3), (..., 4) or (..., 3, 3)
        The rotations. A row with a NaN is missing and gives a row of NaN. In a structured array, the
        fields are the components.
    src, dst : str
        The representations of the input and the output. If they are the same, the result is the canonical
        form. The seven basic ones are:

        - "eu": Bunge's Euler angles (φ1, Φ, φ2)
        - "om": the orientation matrix, 3 × 3, from sample to crystal; it is the transpose of SciPy's
        - "ax": a unit axis and an angle (n1, n2, n3, ω)
        - "ro": the Rodrigues vector as a unit axis and tan(ω/2)
        - "qu": the unit quaternion (w, x, y, z)
        - "ho": the homochoric vector, in a ball of equal volumes
        - "cu": the cubochoric vector, in a cube of equal volumes

        Others are "rv" (rotation vector), "mrp", "gibbs", "6d", "qu-xyzw", "om-active", "polar", "kocks",
        "roe", "canova", and Euler sequences such as "zyx" and "xyz-extrinsic".
    P : {1, -1}
        Libraries disagree on the sign of a quaternion's x, y and z, and of every axis. Use -1 to match SciPy,
        MTEX and DAMASK, and +1 to match orix. The wrong one gives the inverse rotation, with no error.
    degrees : bool
        Whether every angle in the input and the output is in degrees.
    out : ndarray, optional
        Where to put the result. It may be `arr`, which an error then leaves whole.
    invalid : {"raise", "nan"}
        What becomes of rows that are not rotations.
    workers : int, optional
        The most threads to use. By default, large arrays use every core open to the process.
    axis : int, optional
        Where the components start, in the input and the output, if not at the end: with 0, (3, N) Euler
        angles give (3, 3, N) matrices. In an operation with several inputs, it holds for each that has
        components and is more than one row.
    dtype : {float32, float64}, optional
        The type as which the input is read, and that of the result. It is `astype` without the copy.
    xp : module, optional
        An array library, such as `torch` or `jax.numpy`, in which to compute, with gradients. The result is
        then its array, on the input's device and of its floating-point type.

    Returns
    -------
    ndarray
        The same leading shape; float32 for float32 input, otherwise float64. A masked array gives
        a masked array, and a Dask array a lazy one.

    Raises
    ------
    InvalidRotationError
        If a row is invalid and `invalid` is "raise".

    Examples
    --------
    >>> rotvec.convert([90, 0, 0], "eu", "ax", degrees=True)
    array([ 0.,  0., -1., 90.])
    """
    kernel = conversion(form(src, P, degrees), form(dst, P, degrees))
    return run(kernel, arr, out=out, invalid=invalid, workers=workers, axis=axis, dtype=dtype, xp=xp)


@numpy_only
def jacobian(
    arr: ArrayLike,
    src: str,
    dst: str,
    *,
    P: int = 1,
    degrees: bool = False,
    out: Array | None = None,
    invalid: Invalid = "raise",
    workers: int | None = None,
    axis: int | None = None,
    dtype: Any = None,
) -> Array:
    """The derivative of each number of ``convert(arr, src, dst)`` by each number of its row of `arr`.

    After the leading axes come those of a row of `dst`, and then those of a row of `src`. Where no derivative
    exists, as for Euler angles at gimbal lock, the result is finite. The other arguments are as in `convert`.

    Examples
    --------
    >>> rotvec.jacobian([0, 0, 0], "rv", "qu")
    array([[0. , 0. , 0. ],
           [0.5, 0. , 0. ],
           [0. , 0.5, 0. ],
           [0. , 0. , 0.5]])
    """
    from ._driver.derivatives import jacobian_of

    kernel = jacobian_of(conversion(form(src, P, degrees), form(dst, P, degrees)), 0)
    return run(kernel, arr, out=out, invalid=invalid, workers=workers, axis=axis, dtype=dtype)


@kernel_factory
def _validity(given: Form) -> Kernel:
    def valid(row: Row) -> Row:
        given.to_quaternion(row)
        return (select(withdraw_faults() == 0.0, 1.0, 0.0),)

    return Kernel(valid, (rotations(given),), (), np.bool_)


@row_wise("arr")
def is_valid(
    arr: ArrayLike,
    rep: str,
    *,
    P: int = 1,
    degrees: bool = False,
    out: Array | None = None,
    invalid: Invalid = "raise",
    workers: int | None = None,
    axis: int | None = None,
    dtype: Any = None,
    xp: Any = None,
) -> Array:
    """Tell which rows are rotations, imperfect ones included. Missing and invalid rows give False.

    Examples
    --------
    >>> rotvec.is_valid([[2, 0, 0, 0], [0, 0, 0, 0], [np.nan, 0, 0, 0]], "qu")
    array([ True, False, False])
    """
    kernel = _validity(form(rep, P, degrees))
    return run(kernel, arr, out=out, invalid=invalid, workers=workers, axis=axis, dtype=dtype, xp=xp)


class _Conversion(Protocol):
    def __call__(
        self,
        arr: ArrayLike,
        *,
        P: int = 1,
        degrees: bool = False,
        out: Array | None = None,
        invalid: Invalid = "raise",
        workers: int | None = None,
        axis: int | None = None,
        dtype: Any = None,
        xp: Any = None,
    ) -> Array: ...


def _named(src: str, dst: str) -> _Conversion:
    def function(
        arr: ArrayLike,
        *,
        P: int = 1,
        degrees: bool = False,
        out: Array | None = None,
        invalid: Invalid = "raise",
        workers: int | None = None,
        axis: int | None = None,
        dtype: Any = None,
        xp: Any = None,
    ) -> Array:
        kernel = conversion(form(src, P, degrees), form(dst, P, degrees))
        return run(kernel, arr, out=out, invalid=invalid, workers=workers, axis=axis, dtype=dtype, xp=xp)

    function.__name__ = function.__qualname__ = f"{src}2{dst}"
    function.__doc__ = f'The same as ``convert(arr, "{src}", "{dst}", ...)``.'
    return row_wise("arr")(function)


eu2om = _named("eu", "om")
eu2ax = _named("eu", "ax")
eu2ro = _named("eu", "ro")
eu2qu = _named("eu", "qu")
eu2ho = _named("eu", "ho")
eu2cu = _named("eu", "cu")
om2eu = _named("om", "eu")
om2ax = _named("om", "ax")
om2ro = _named("om", "ro")
om2qu = _named("om", "qu")
om2ho = _named("om", "ho")
om2cu = _named("om", "cu")
ax2eu = _named("ax", "eu")
ax2om = _named("ax", "om")
ax2ro = _named("ax", "ro")
ax2qu = _named("ax", "qu")
ax2ho = _named("ax", "ho")
ax2cu = _named("ax", "cu")
ro2eu = _named("ro", "eu")
ro2om = _named("ro", "om")
ro2ax = _named("ro", "ax")
ro2qu = _named("ro", "qu")
ro2ho = _named("ro", "ho")
ro2cu = _named("ro", "cu")
qu2eu = _named("qu", "eu")
qu2om = _named("qu", "om")
qu2ax = _named("qu", "ax")
qu2ro = _named("qu", "ro")
qu2ho = _named("qu", "ho")
qu2cu = _named("qu", "cu")
ho2eu = _named("ho", "eu")
ho2om = _named("ho", "om")
ho2ax = _named("ho", "ax")
ho2ro = _named("ho", "ro")
ho2qu = _named("ho", "qu")
ho2cu = _named("ho", "cu")
cu2eu = _named("cu", "eu")
cu2om = _named("cu", "om")
cu2ax = _named("cu", "ax")
cu2ro = _named("cu", "ro")
cu2qu = _named("cu", "qu")
cu2ho = _named("cu", "ho")
