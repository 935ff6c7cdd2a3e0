"""The arrays of a loop, as sequences of rows."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

Layout = tuple[np.dtype[Any], int]  # the type and the width of an array's rows

INDEX = ir.IntType(64)
BYTE = ir.IntType(8)
_ELEMENTS = {"d": ir.DoubleType(), "f": ir.FloatType(), "B": BYTE, "?": BYTE}
CACHE_LINE = 64
_PREFETCH_BYTES = 2048


def prefetch_line(builder: Any, address: Any, for_writing: bool) -> None:
    """Ask for the line of the cache that holds this byte."""
    word = ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [BYTE.as_pointer(), word, word, word])
    hint = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    builder.call(hint, [address, word(int(for_writing)), word(3), word(1)])


class Stream:
    """An array, and a buffer that stands in for its last rows if they do not fill the lanes.

    `step` is 1, or 0 for an array whose first rows stand for all.
    """

    def __init__(self, builder: Any, data: Any, layout: Layout, step: Any, lanes: int) -> None:
        dtype, self.width = layout
        self.builder = builder
        self.element = _ELEMENTS[dtype.char]
        self.row_bytes = dtype.itemsize * self.width
        self._lanes = lanes
        self._stride = builder.mul(step, INDEX(self.width))
        self._data = builder.bitcast(data, self.element.as_pointer())
        self._buffer = cgutils.alloca_once(builder, self.element, lanes * self.width)
        self._block: Any = None

    def _later(self, start: Any, rows: Any) -> Any:
        return self.builder.gep(start, [self.builder.mul(rows, self._stride)])

    def enter_block(self, first_row: Any, is_buffered: Any) -> None:
        self._block = self.builder.select(is_buffered, self._buffer, self._later(self._data, first_row))

    def row(self, index: Any) -> Any:
        """The address of a row of the present block."""
        return self._later(self._block, index)

    def prefetch(self, index: Any, rows: int, for_writing: bool) -> None:
        """Ask for so many later rows. The processor's own guess falls behind loads that come in bursts."""
        builder = self.builder
        start = builder.bitcast(self.row(index), BYTE.as_pointer())
        for offset in range(_PREFETCH_BYTES, _PREFETCH_BYTES + rows * self.row_bytes, CACHE_LINE):
            prefetch_line(builder, builder.gep(start, [INDEX(offset)]), for_writing)

    def fill_buffer(self, first_row: Any, rows: Any) -> None:
        # All bits set is a NaN: the padding is missing, never invalid.
        cgutils.memset(self.builder, self._buffer, INDEX(self._lanes * self.row_bytes), 0xFF)
        cgutils.raw_memcpy(
            self.builder, self._buffer, self._later(self._data, first_row), rows, self.row_bytes
        )

    def empty_buffer(self, first_row: Any, rows: Any) -> None:
        cgutils.raw_memcpy(
            self.builder, self._later(self._data, first_row), self._buffer, rows, self.row_bytes
        )
