"""A kernel as a Numba function of one row, for users' own loops."""

import itertools
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, errors
from numba.extending import intrinsic

from .._math.lanes import Lane, Row, Trace
from .._math.precision import DOUBLE
from .compiler import inlinable
from .kernel import Kernel
from .loop import checked

Shape = tuple[int, ...]

_NUMBER = numba.types.Integer, numba.types.Float, numba.types.Boolean


class Outcome(NamedTuple):
    """One result. It is a number if it has no shape, and else a flat tuple."""

    shape: Shape
    is_truth: bool = False

    @property
    def numba_type(self) -> Any:
        entry = numba.boolean if self.is_truth else numba.float64
        return numba.types.UniTuple(entry, math.prod(self.shape)) if self.shape else entry

    def value_of(self, context: Any, builder: Any, numbers: Sequence[Lane]) -> Any:
        entries = [(x > 0.0).value if self.is_truth else x.value for x in numbers]
        return context.make_tuple(builder, self.numba_type, entries) if self.shape else entries[0]


def _count_numbers(row_type: Any) -> float:
    """How many numbers a tuple holds, nested or not; NaN for any other type."""
    if isinstance(row_type, numba.types.BaseTuple):
        return sum(map(_count_numbers, row_type))
    return 1 if isinstance(row_type, _NUMBER) else math.nan


def _check_types(name: str, row_types: Sequence[Any], shapes: Sequence[Shape]) -> None:
    for row, shape in zip(row_types, shapes):
        is_array = isinstance(row, numba.types.Array) and isinstance(row.dtype, _NUMBER)
        if not (
            (is_array and shape and row.ndim in (1, len(shape))) or _count_numbers(row) == math.prod(shape)
        ):
            expected = f"a tuple or an array of {math.prod(shape)} numbers" if shape else "a number"
            raise errors.TypingError(f"{name} takes {expected}, not {row}")


def _require(context: Any, builder: Any, condition: Any, message: str) -> None:
    with builder.if_then(builder.not_(condition), likely=False):
        context.call_conv.return_user_exc(builder, ValueError, (message,))


def _numbers(context: Any, builder: Any, value: Any, kind: Any, shape: Shape, label: str) -> Row:
    if isinstance(kind, numba.types.BaseTuple):
        parts = zip(cgutils.unpack_tuple(builder, value), kind)
        return tuple(
            x for part, part_kind in parts for x in _numbers(context, builder, part, part_kind, shape, label)
        )
    if not isinstance(kind, numba.types.Array):
        return (Lane(context.cast(builder, value, kind, numba.float64)),)
    array = context.make_array(kind)(context, builder, value)
    shape = shape if kind.ndim > 1 else (math.prod(shape),)
    for size, expected in zip(cgutils.unpack_tuple(builder, array.shape), shape):
        _require(
            context,
            builder,
            builder.icmp_signed("==", size, size.type(expected)),
            f"{label} must have the shape {shape}",
        )
    places = ([context.get_constant(numba.intp, i) for i in index] for index in np.ndindex(shape))
    pointers = (cgutils.get_item_pointer(context, builder, kind, array, place) for place in places)
    loaded = (context.unpack_value(builder, kind.dtype, pointer, align=1) for pointer in pointers)
    return tuple(Lane(context.cast(builder, number, kind.dtype, numba.float64)) for number in loaded)


def of_one_row(
    name: str, function: Callable[..., Row], shapes: Sequence[Shape], outcomes: Sequence[Outcome]
) -> Any:
    """`body(rows, P)` for Numba code: it takes a tuple of the operands, and computes `function(P, *rows)`."""
    labels = [f"operand {place} of {name}" for place in range(1, len(shapes) + 1)]
    result_types = [outcome.numba_type for outcome in outcomes]
    result_type = numba.types.Tuple(result_types) if result_types[1:] else result_types[0]

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with Trace(builder, 1, DOUBLE).active() as trace:
            given = zip(cgutils.unpack_tuple(builder, arguments[0]), signature.args[0], shapes, labels)
            rows = [_numbers(context, builder, *each) for each in given]
            sign = Lane(arguments[1])
            _require(context, builder, (abs(sign) == 1.0).value, "P must be +1 or -1")
            numbers = iter(checked(lambda *each: function(sign, *each), rows, trace)[0])
            results = [
                outcome.value_of(context, builder, list(itertools.islice(numbers, math.prod(outcome.shape))))
                for outcome in outcomes
            ]
        return context.make_tuple(builder, result_type, results) if results[1:] else results[0]

    @intrinsic
    def body(context: Any, rows: Any, P: Any) -> Any:
        _check_types(name, rows, shapes)
        return result_type(rows, numba.float64), write

    return body


def named(name: str, function: Callable[..., Any]) -> Any:
    """A Numba function that is inlined into its callers."""
    function.__name__ = function.__qualname__ = name
    return inlinable(function)


def of_kernel(name: str, kernel: Kernel, outcomes: Sequence[Outcome], defaults: dict[str, Any]) -> Any:
    """A Numba function of the operands. Their labels are the names of its parameters."""
    shapes = [operand.shape for operand in kernel.operands]
    body = of_one_row(name, lambda _, *rows: kernel.function(*rows), shapes, outcomes)
    names = ", ".join(operand.label for operand in kernel.operands)
    # Numba reads the parameters from the code itself. These are those of a Python function, so mere names.
    function = eval(
        f"lambda {names}: _rotvec_body(({names},), 1)", {"_rotvec_body": body, "__name__": __name__}
    )
    flat = [tuple(np.ravel(value).astype(float).tolist()) for value in defaults.values()]
    function.__defaults__ = tuple(numbers if numbers[1:] else numbers[0] for numbers in flat)
    return named(name, function)


def text_test(text: str) -> Any:
    """`test(value)` for Numba code, as `value == text`. Unlike that, it costs nothing for a constant."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=arguments[0])
        is_equal = cgutils.alloca_once_value(builder, cgutils.false_bit)
        is_narrow = builder.icmp_signed("==", given.kind, given.kind.type(1))
        is_as_long = builder.icmp_signed("==", given.length, given.length.type(len(text)))
        with builder.if_then(builder.and_(is_narrow, is_as_long)):
            letters = ir.IntType(8 * len(text))
            found = builder.load(builder.bitcast(given.data, letters.as_pointer()), align=1)
            expected = letters(int.from_bytes(text.encode("ascii"), sys.byteorder))
            builder.store(builder.icmp_unsigned("==", found, expected), is_equal)
        return builder.load(is_equal)

    return intrinsic(lambda context, value: (numba.boolean(numba.types.unicode_type), write))
