"""Conversions of one rotation, for your own ``@numba.njit`` code.

De Graef's 42 names are here, from ``eu2om`` to ``cu2ho``, and `converter` makes any other. Each is
called as ``f(row, P=1)`` with a tuple or a small array, and returns a tuple of floats; a matrix is nine
numbers, row after row. The numbers are those of `rotvec.convert` in float64, bit for bit. A missing or
invalid row gives NaN.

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

import math as _math
from dataclasses import replace as _replace
from functools import cache as _cache
from typing import Any as _Any

from . import _BASIC, _graph
from ._driver import scalar as _scalar

_PAIRS = {f"{src}2{dst}": (src, dst) for src in _BASIC for dst in _BASIC if src != dst}
__all__ = ["converter", *_PAIRS]


@_cache
def converter(src: str, dst: str, *, degrees: bool = False) -> _Any:
    """Make the Numba function ``f(row, P=1)`` for any two representations."""
    ends = source, target = _graph.form(src, 1, degrees), _graph.form(dst, 1, degrees)

    def with_p(row: _Any, P: _Any) -> _Any:
        first, last = (_replace(end, P=P) if end.rep.depends_on_p else end for end in ends)
        return _graph.convert_row(row, first, last)

    return _scalar.jitted(f"{src}2{dst}", with_p, source.rep.shape, _math.prod(target.rep.shape))


def __getattr__(name: str) -> _Any:
    if name not in _PAIRS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return converter(*_PAIRS[name])


def __dir__() -> list[str]:
    return __all__
