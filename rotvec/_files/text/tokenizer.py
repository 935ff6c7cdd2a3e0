"""The compiled loop that turns lines of text into columns of numbers.

Every block ends with a line feed and every scan stops at one, so nothing is read past the end.
"""

from typing import Any

import numpy as np
from numba import types

from ..._driver.compiler import compiled, inlined, readable
from .decimals import U, to_double

TAB, LF, CR, SPACE, QUOTE, HASH, PLUS, MINUS, ZERO, A, E, N = b'\t\n\r "#+-0aen'
# A cell that is not a plain number is marked as odd, and holds  start × CELL_SPAN + length  for Python.
CELL_SPAN = 1 << 24
# Bits of the last entry of a dialect.
KEEP_EMPTY_ROWS = 1
ALLOW_REMARKS = 2

_BYTES = readable(types.uint8)
ARGUMENTS = (
    _BYTES,
    types.UniTuple(types.int64, 4),
    types.float64[:, ::1],
    types.boolean[:, ::1],
    types.int32[::1],
)


@inlined
def at(data: Any, i: int) -> Any:
    return np.int64(data[U(i)])  # unsigned, to spare the test for a negative index


@inlined
def ends_line(byte: int) -> bool:
    return byte == LF or byte == CR


@inlined
def _skip_blanks(data: Any, i: int, delimiter: int) -> int:
    while at(data, i) == SPACE or (at(data, i) == TAB and delimiter != TAB):
        i += 1
    return i


@inlined
def _end_of_line(data: Any, i: int) -> int:
    while not ends_line(at(data, i)):
        i += 1
    return i


@inlined
def _digits(data: Any, i: int, total: Any) -> tuple[int, Any]:
    while U(at(data, i) - ZERO) < U(10):
        total = total * U(10) + U(at(data, i) - ZERO)
        i += 1
    return i, total


@inlined
def number(data: Any, i: int, mark: int, other_mark: int) -> tuple[int, float, bool]:
    """Where a number ends, its value, and whether there was one that could be read exactly."""
    negative = at(data, i) == MINUS
    start = i + 1 if negative or at(data, i) == PLUS else i
    i, digits = _digits(data, start, U(0))
    count = i - start
    exponent = 0
    if at(data, i) == mark or at(data, i) == other_mark:
        point = i + 1
        i, digits = _digits(data, point, digits)
        count += i - point
        exponent = point - i
    if count == 0:
        is_nan = (
            i == start and at(data, i) | 32 == N and at(data, i + 1) | 32 == A and at(data, i + 2) | 32 == N
        )
        return i + 3 * is_nan, np.nan, is_nan
    while count > 19 and start < i and at(data, start) <= ZERO:  # leading zeros take no room
        count -= at(data, start) == ZERO
        start += 1
    if at(data, i) | 32 == E:
        sign = at(data, i + 1)
        start = i + 2 if sign == MINUS or sign == PLUS else i + 1
        i, power = _digits(data, start, U(0))
        if not 0 < i - start < 5:
            return i, 0.0, False
        exponent += int(np.int64(power)) * (-1 if sign == MINUS else 1)
    value = to_double(digits, exponent)
    return i, -value if negative else value, count <= 19 and value >= 0.0


@inlined
def _ends_cell(byte: int, delimiter: int) -> bool:
    return byte == delimiter or ends_line(byte) or (byte == TAB and delimiter == SPACE)


@inlined
def _end_of_odd_cell(data: Any, i: int, delimiter: int) -> int:
    """Where a cell ends, or -1 if it opens a quote that the line does not close."""
    quotable = at(data, i) == QUOTE
    quoted = False
    while not (ends_line(at(data, i)) if quoted else _ends_cell(at(data, i), delimiter)):
        quoted = quoted != (quotable and at(data, i) == QUOTE)
        i += 1
    return -1 if quoted else i


@inlined
def _cell(data: Any, start: int, delimiter: int, mark: int, other_mark: int) -> tuple[int, float, bool]:
    """Where a cell ends, its value, and whether it is a plain number."""
    quoted = at(data, start) == QUOTE
    if not quoted:
        mark = -1 if mark == delimiter else mark
        other_mark = -1 if other_mark == delimiter else other_mark
    i, value, plain = number(data, start + quoted, mark, other_mark)
    if quoted:
        plain = plain and at(data, i) == QUOTE
        i += plain
    if delimiter != SPACE:
        i = _skip_blanks(data, i, delimiter)
    if plain and _ends_cell(at(data, i), delimiter):
        return i, value, True
    i = _end_of_odd_cell(data, start, delimiter)
    return i, float(start * CELL_SPAN + i - start), False


@inlined
def _is_blank_or_comment(data: Any, i: int, delimiter: int, keep_empty_rows: bool) -> bool:
    if at(data, i) == HASH:  # but between separators, #N/A, #DIV/0! and #12 are cells
        return delimiter == SPACE or at(data, i + 1) <= SPACE
    while not keep_empty_rows and (at(data, i) == delimiter or at(data, i) == SPACE):
        i += 1
    return ends_line(at(data, i))


@compiled(_BYTES)
def count_lines(data: Any) -> int:
    count = 1
    for i in range(len(data) - 1):
        count += (at(data, i) == LF) | ((at(data, i) == CR) & (at(data, i + 1) != LF))
    return count


@compiled(*ARGUMENTS)
def parse(data: Any, dialect: Any, values: Any, odd: Any, starts: Any) -> tuple[int, int]:
    """Fill `values` and `odd`, both (columns, rows), and each row's offset in `starts`.

    Returns the number of good rows, and 0; or, if the next row is broken, its number of cells, with -1
    for an open quote.
    """
    delimiter, mark, other_mark, flags = dialect
    width = len(values)
    row = 0
    i = 0
    while i < len(data):
        starts[row] = i
        i = _skip_blanks(data, i, delimiter)
        if _is_blank_or_comment(data, i, delimiter, flags & KEEP_EMPTY_ROWS != 0):
            i = _end_of_line(data, i)
        else:
            column = cells = 0
            while True:
                end, value, plain = _cell(data, i, delimiter, mark, other_mark)
                if column >= width and not plain and end != i and flags & ALLOW_REMARKS:
                    i = _end_of_line(data, i)
                    cells = width
                    break
                if end < 0:
                    return row, -1
                if column < width:
                    values[U(column), U(row)] = value
                    if not plain:
                        odd[U(column), U(row)] = True
                column += 1
                if column <= width or end > i:  # empty cells may trail
                    cells = column
                i = end if ends_line(at(data, end)) else _skip_blanks(data, end + 1, delimiter)
                if ends_line(at(data, i if delimiter == SPACE else end)):
                    break
            if cells != width:
                return row, cells
            row += 1
        i += 1
    return row, 0
