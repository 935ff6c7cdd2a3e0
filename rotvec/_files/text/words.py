"""Machine instructions on 64-bit words that Numba does not offer."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_WORD, _BYTE = ir.IntType(64), ir.IntType(8)
_GROUP = ir.VectorType(_BYTE, 64)


def _instruction(signature: Any, emit: Any) -> Any:
    return signature, lambda context, builder, signature, arguments: emit(builder, *arguments)


@intrinsic
def high_word(context: Any, a: Any, b: Any) -> Any:
    """The upper half of a 128-bit product."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        wide = ir.IntType(128)
        return builder.trunc(
            builder.lshr(builder.mul(builder.zext(a, wide), builder.zext(b, wide)), wide(64)), _WORD
        )

    return _instruction(types.uint64(types.uint64, types.uint64), emit)


@intrinsic
def leading_zeros(context: Any, word: Any) -> Any:
    return _instruction(
        types.int64(types.uint64), lambda builder, word: builder.ctlz(word, cgutils.false_bit)
    )


@intrinsic
def trailing_zeros(context: Any, word: Any) -> Any:
    return _instruction(
        types.int64(types.uint64), lambda builder, word: builder.cttz(word, cgutils.false_bit)
    )


@intrinsic
def count_bits(context: Any, word: Any) -> Any:
    return _instruction(types.int64(types.uint64), lambda builder, word: builder.ctpop(word))


def _load(context: Any, builder: Any, array_type: Any, array: Any, start: Any, kind: Any, size: int) -> Any:
    array = context.make_array(array_type)(context, builder, array)
    if context.enable_boundscheck:
        for index in (start, builder.add(start, _WORD(size - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.load(builder.bitcast(builder.gep(array.data, [start]), kind.as_pointer()), align=1)


@intrinsic
def word_at(context: Any, data: Any, start: Any) -> Any:
    """Eight bytes, the first of them lowest."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _load(context, builder, data, arguments[0], arguments[1], _WORD, 8)

    return types.uint64(data, types.int64), write


@intrinsic
def bytes_equal(context: Any, data: Any, start: Any, value: Any) -> Any:
    """A bit for each of 64 bytes, set where it has the value."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        group = _load(context, builder, data, arguments[0], arguments[1], _GROUP, 64)
        first = builder.insert_element(_GROUP(None), builder.trunc(arguments[2], _BYTE), _WORD(0))
        repeated = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(None))
        return builder.bitcast(builder.icmp_unsigned("==", group, repeated), _WORD)

    return types.uint64(data, types.int64, types.int64), write
