"""A kernel as a Numba function of one row, for users' own loops."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, errors
from numba.extending import intrinsic

from .._math.lanes import Lane, Row, Trace
from .._math.precision import DOUBLE
from .compiler import inlinable
from .loop import checked

_NUMBER = numba.types.Integer, numba.types.Float


def _count_numbers(row_type: Any) -> float:
    """How many numbers a tuple holds, nested or not; NaN for any other type."""
    if isinstance(row_type, numba.types.BaseTuple):
        return sum(map(_count_numbers, row_type))
    return 1 if isinstance(row_type, _NUMBER) else math.nan


def _require(context: Any, builder: Any, condition: Any, message: str) -> None:
    with builder.if_then(builder.not_(condition), likely=False):
        context.call_conv.return_user_exc(builder, ValueError, (message,))


def _numbers(context: Any, builder: Any, value: Any, kind: Any, shape: tuple[int, ...]) -> list[Lane]:
    if isinstance(kind, numba.types.BaseTuple):
        parts = zip(cgutils.unpack_tuple(builder, value), kind)
        return [x for part, part_kind in parts for x in _numbers(context, builder, part, part_kind, shape)]
    if not isinstance(kind, numba.types.Array):
        return [Lane(context.cast(builder, value, kind, numba.float64))]
    array = context.make_array(kind)(context, builder, value)
    shape = shape if kind.ndim > 1 else (math.prod(shape),)
    for size, expected in zip(cgutils.unpack_tuple(builder, array.shape), shape):
        _require(
            context, builder, builder.icmp_signed("==", size, size.type(expected)), f"expected shape {shape}"
        )
    places = ([context.get_constant(numba.intp, i) for i in index] for index in np.ndindex(shape))
    pointers = (cgutils.get_item_pointer(context, builder, kind, array, place) for place in places)
    return [
        Lane(context.cast(builder, builder.load(p, align=1), kind.dtype, numba.float64)) for p in pointers
    ]


def jitted(name: str, function: Callable[[Row, Lane], Row], shape: tuple[int, ...], result_width: int) -> Any:
    """A Numba function `name(row, P=1)` that is inlined into its callers."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with Trace(builder, 1, DOUBLE).active() as trace:
            row, (sign,) = (
                _numbers(context, builder, *pair, shape) for pair in zip(arguments, signature.args)
            )
            _require(context, builder, (abs(sign) == 1.0).value, "P must be +1 or -1")
            result, _, _ = checked(lambda numbers: function(numbers, sign), [tuple(row)], trace)
        return context.make_tuple(builder, signature.return_type, [x.value for x in result])

    @intrinsic
    def body(context: Any, row: Any, P: Any) -> Any:
        is_array = isinstance(row, numba.types.Array) and isinstance(row.dtype, _NUMBER)
        if not ((is_array and row.ndim in (1, len(shape))) or _count_numbers(row) == math.prod(shape)):
            raise errors.TypingError(
                f"{name} takes a tuple or an array of {math.prod(shape)} numbers, not {row}"
            )
        return numba.types.UniTuple(numba.float64, result_width)(row, numba.float64), write

    def kernel(row: Any, P: int = 1) -> Any:
        return body(row, P)

    kernel.__name__ = kernel.__qualname__ = name
    return inlinable(kernel)
