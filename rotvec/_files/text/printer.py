"""Columns to lines of text, with the fewest digits that give back every bit."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import types

from ..._driver.arrays import Array
from ..._driver.compiler import compiled, inlined
from .decimals import U, shortest_digits

_LF, _MINUS, _POINT, _ZERO, _E = b"\n-.0e"
_NAN, _INF = np.frombuffer(b"nan", np.uint8), np.frombuffer(b"inf", np.uint8)
_PAIRS = np.frombuffer("".join(f"{i:02}" for i in range(100)).encode(), np.uint8)
_TENS = np.array([10**k for k in range(19)], np.int64)
_LONGEST_NUMBER = len("-2.2250738585072014e-308")
_FORMULA_STARTS = ("=", "+", "-", "@")


def one_line(text: object) -> str:
    """Text without the line ends, tabs and other control characters that would break a header or a row."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+", " ", str(text)).strip()


def inert(text: object) -> str:
    """One line that a spreadsheet shows as text: an apostrophe goes before what would start a formula."""
    line = one_line(text)
    return f"'{line}" if line.lstrip("'\"").startswith(_FORMULA_STARTS) else line


def restored(text: str) -> str:
    """Undo the apostrophe of `inert`."""
    return text[1:] if text[:1] == "'" and text.lstrip("'\"").startswith(_FORMULA_STARTS) else text


def csv_cell(text: object) -> str:
    line = inert(text)
    return '"' + line.replace('"', '""') + '"' if re.search(r'[",;|#]', line) else line


@inlined
def _put_digits(out: Any, end: int, digits: Any, count: int) -> Any:
    """Write the last `count` digits so that they stop before `end`, and return the digits left."""
    for _ in range(count >> 1):
        pair, digits, end = U(2) * (digits % U(100)), digits // U(100), end - 2
        out[U(end)], out[U(end + 1)] = _PAIRS[pair], _PAIRS[pair + U(1)]
    if count & 1:
        out[U(end - 1)], digits = U(_ZERO) + digits % U(10), digits // U(10)
    return digits


@inlined
def _digit_count(number: int) -> int:
    count = 9 if number >= 10**8 else 1
    while number >= _TENS[U(count)]:
        count += 1
    return count


@inlined
def _put_integer(out: Any, i: int, number: int) -> int:
    count = _digit_count(number)
    _put_digits(out, i + count, U(number), count)
    return i + count


@inlined
def _put_fraction(out: Any, i: int, digits: int, count: int, decimals: int) -> int:
    whole = max(count - decimals, 1)
    out[U(i + whole)] = _POINT
    end = i + whole + 1 + decimals
    _put_digits(out, i + whole, _put_digits(out, end, U(digits), decimals), whole)
    while out[U(end - 1)] == _ZERO:
        end -= 1
    return end - 1 if out[U(end - 1)] == _POINT else end


@inlined
def _put_number(out: Any, i: int, value: float) -> int:
    if value == value and math.copysign(1.0, value) < 0:
        out[U(i)], i, value = _MINUS, i + 1, -value
    if not value < math.inf:
        for j in range(3):
            out[i + j] = _INF[j] if value == math.inf else _NAN[j]
        return i + 3
    if value < 1e16 and value == np.int64(value):
        return _put_integer(out, i, np.int64(value))
    digits, exponent = shortest_digits(value)
    count = _digit_count(digits)
    if exponent < 0 and count + exponent > -5:
        return _put_fraction(out, i, digits, count, -exponent)
    i, exponent = _put_fraction(out, i, digits, count, count - 1), exponent + count - 1
    out[i], out[i + 1] = _E, _MINUS
    return _put_integer(out, i + (2 if exponent < 0 else 1), abs(exponent))


@compiled(
    types.float64[:, ::1],
    types.boolean[::1],
    types.uint8[::1],
    types.int64[::1],
    types.int64,
    types.uint8[::1],
)
def _print(table: Any, is_text: Any, words: Any, bounds: Any, delimiter: int, out: Any) -> int:
    """In a column of text, the table holds the number of a word."""
    i = 0
    for row in range(table.shape[1]):
        for column in range(table.shape[0]):
            value = table[column, row]
            if is_text[column]:
                for j in range(bounds[int(value)], bounds[int(value) + 1]):
                    out[i], i = words[j], i + 1
            else:
                i = _put_number(out, i, value)
            out[U(i)], i = delimiter, i + 1
        out[U(i - 1)] = _LF
    return i


def is_numeric(column: Array) -> bool:
    return column.dtype.kind in "fiub"


def _fits_a_double(column: Array) -> bool:
    if column.dtype.kind in "iu" and column.size:
        return int(column.min()) >= -(2**53) and int(column.max()) <= 2**53
    return is_numeric(column)


def lines(columns: Sequence[Array], delimiter: str) -> memoryview:
    """Print columns of one length side by side."""
    table = np.empty((len(columns), len(columns[0])))
    is_text = np.array([not _fits_a_double(column) for column in columns])
    words: list[bytes] = []
    room = table.size * (_LONGEST_NUMBER + 1)
    for i, column in enumerate(columns):
        if is_text[i]:
            distinct, numbers = np.unique(column.astype(str), return_inverse=True)
            cells = [(word if is_numeric(column) else csv_cell(word)).encode() for word in distinct.tolist()]
            table[i] = numbers + len(words)
            words += cells
            room += int(np.array(list(map(len, cells)), np.int64)[numbers].sum())
        else:
            table[i] = column
    bounds = np.cumsum([0, *map(len, words)], dtype=np.int64)
    out = np.empty(room + 1, np.uint8)
    size = _print(
        table, is_text, np.frombuffer(bytearray().join(words), np.uint8), bounds, ord(delimiter), out
    )
    return out[:size].data
