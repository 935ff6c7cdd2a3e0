"""Functions of one rotation, for your own ``@numba.njit`` code.

De Graef's 42 conversions are here, from ``eu2om`` to ``cu2ho``, and `converter` makes any other. Each is
called as ``f(row, P=1)`` with a tuple or a small array, and returns a tuple of floats; a matrix is nine
numbers, row after row. These work on quaternions, with angles in radians:

- ``compose(a, b, P=1)``, ``inverse(a, P=1)`` and ``slerp(a, b, t, P=1)`` give a quaternion.
- ``apply(rot, vector, sense, P=1)`` gives a vector. `sense` is "active" or "passive".
- ``angle(a, P=1)`` and ``distance(a, b, P=1)`` give a float.

The numbers are those of rotvec's functions of the same names in float64, bit for bit. A missing or invalid
row gives NaN. For any other operation, use the ``kernel`` of a function that is decorated with `rotvec.fuse`.

Examples
--------
>>> import numba
>>> from rotvec.kernels import eu2ax
>>> @numba.njit
... def largest_angle(eulers):
...     return max([eu2ax(row)[3] for row in eulers])
>>> largest_angle(np.array([[0.25, 0.0, 0.0], [0.0, 0.0, 0.0]]))
0.25
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Protocol as _Protocol

from numpy.typing import ArrayLike as _ArrayLike

from ._operations import one_row as _one_row

__all__ = [
    "angle", "apply", "compose", "converter", "distance", "inverse", "slerp",
    "eu2om", "eu2ax", "eu2ro", "eu2qu", "eu2ho", "eu2cu",
    "om2eu", "om2ax", "om2ro", "om2qu", "om2ho", "om2cu",
    "ax2eu", "ax2om", "ax2ro", "ax2qu", "ax2ho", "ax2cu",
    "ro2eu", "ro2om", "ro2ax", "ro2qu", "ro2ho", "ro2cu",
    "qu2eu", "qu2om", "qu2ax", "qu2ro", "qu2ho", "qu2cu",
    "ho2eu", "ho2om", "ho2ax", "ho2ro", "ho2qu", "ho2cu",
    "cu2eu", "cu2om", "cu2ax", "cu2ro", "cu2qu", "cu2ho",
]  # fmt: skip


class _Kernel(_Protocol):
    def __call__(self, row: _ArrayLike, P: int = 1) -> tuple[float, ...]: ...


class _Composition(_Protocol):
    def __call__(self, a: _ArrayLike, b: _ArrayLike, P: int = 1) -> tuple[float, ...]: ...


class _Inversion(_Protocol):
    def __call__(self, a: _ArrayLike, P: int = 1) -> tuple[float, ...]: ...


class _Interpolation(_Protocol):
    def __call__(self, a: _ArrayLike, b: _ArrayLike, t: float, P: int = 1) -> tuple[float, ...]: ...


class _Action(_Protocol):
    def __call__(self, rot: _ArrayLike, vector: _ArrayLike, sense: str, P: int = 1) -> tuple[float, ...]: ...


class _Angle(_Protocol):
    def __call__(self, a: _ArrayLike, P: int = 1) -> float: ...


class _Distance(_Protocol):
    def __call__(self, a: _ArrayLike, b: _ArrayLike, P: int = 1) -> float: ...


# Each is made when first used.
compose: _Composition
inverse: _Inversion
slerp: _Interpolation
apply: _Action
angle: _Angle
distance: _Distance
# fmt: off
eu2om: _Kernel; eu2ax: _Kernel; eu2ro: _Kernel; eu2qu: _Kernel; eu2ho: _Kernel; eu2cu: _Kernel
om2eu: _Kernel; om2ax: _Kernel; om2ro: _Kernel; om2qu: _Kernel; om2ho: _Kernel; om2cu: _Kernel
ax2eu: _Kernel; ax2om: _Kernel; ax2ro: _Kernel; ax2qu: _Kernel; ax2ho: _Kernel; ax2cu: _Kernel
ro2eu: _Kernel; ro2om: _Kernel; ro2ax: _Kernel; ro2qu: _Kernel; ro2ho: _Kernel; ro2cu: _Kernel
qu2eu: _Kernel; qu2om: _Kernel; qu2ax: _Kernel; qu2ro: _Kernel; qu2ho: _Kernel; qu2cu: _Kernel
ho2eu: _Kernel; ho2om: _Kernel; ho2ax: _Kernel; ho2ro: _Kernel; ho2qu: _Kernel; ho2cu: _Kernel
cu2eu: _Kernel; cu2om: _Kernel; cu2ax: _Kernel; cu2ro: _Kernel; cu2qu: _Kernel; cu2ho: _Kernel
# fmt: on


def converter(src: str, dst: str, *, degrees: bool = False) -> _Kernel:
    """Make the Numba function ``f(row, P=1)`` for any two representations."""
    return _one_row.converter(src, dst, degrees)


if not _TYPE_CHECKING:  # which would take any name for right

    def __getattr__(name: str) -> _Kernel:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return converter(*name.split("2")) if "2" in name else _one_row.operation(name)


def __dir__() -> list[str]:
    return __all__
