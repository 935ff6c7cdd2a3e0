"""Printing columns as lines of text, with the fewest digits that give back every bit."""

import math
from collections.abc import Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numba import types

from ..._driver.arrays import Array, is_numeric
from ..._driver.compiler import compiled, inlined
from ..._driver.threads import in_order, slices
from .decimals import U, seventeen_digits, shortest_digits
from .escaping import csv_cell
from .words import leading_zeros, put_word, trailing_zeros, word_at

_LF, _MINUS, _POINT, _ZERO, _E = b"\n-.0e"
_NAN = U(int.from_bytes(b"nan", "little"))
_INF = U(int.from_bytes(b"inf", "little"))
_TENS = np.array([10**k for k in range(19)], np.int64)
_ZEROS = U(0x3030303030303030)
BLOCK_ROWS = 1 << 15  # whose text the processor's cache holds
_TILE = 64  # rows
_LONG = -1  # in place of the lengths of a short number
_LONGEST_NUMBER = len("-2.2250738585072014e-308")


@inlined
def _spread(number: int) -> Any:
    """The eight digits of a number below 1e8, one to a byte, the first lowest. All are split at once."""
    fours = U(number) * U(109951163) >> U(40)  # each product and shift is a division
    word = fours | (U(number) - fours * U(10_000)) << U(32)
    twos = (word * U(10486) >> U(20)) & U(0x7F0000007F)
    word = twos | (word - twos * U(100)) << U(16)
    ones = (word * U(103) >> U(10)) & U(0x000F000F000F000F)
    return ones | (word - ones * U(10)) << U(8)


@inlined
def _put_last(out: Any, i: int, digits: Any, count: int) -> int:
    """Write the last 1 to 8 digits of a word. Up to seven bytes after them are overwritten."""
    put_word(out, i, (digits | _ZEROS) >> U(64 - 8 * count))
    return i + count


@inlined
def _put_padded(out: Any, i: int, number: int, count: int) -> int:
    """Write a number with zeros before it, as 1 to 24 digits."""
    if count > 16:  # divided unsigned, to spare the correction for negative numbers
        high = int(np.int64(U(number) // U(10**16)))
        i = _put_last(out, i, _spread(high), count - 16)
        number -= high * 10**16
        count = 16
    if count > 8:
        high = int(np.int64(U(number) // U(10**8)))
        i = _put_last(out, i, _spread(high), count - 8)
        number -= high * 10**8
        count = 8
    return _put_last(out, i, _spread(number), count)


@inlined
def _put_text(out: Any, i: int, words: Any, start: int, end: int) -> int:
    """Write `words[start:end]`. Up to seven bytes after them are overwritten."""
    stop = i + end - start
    while i < stop:
        put_word(out, i, word_at(words, start))
        i += 8
        start += 8
    return stop


@inlined
def _digit_count(number: int) -> int:
    estimate = (64 - leading_zeros(U(number | 1))) * 1233 >> 12  # log10(2) is 1233 / 4096
    return estimate + ((number | 1) >= _TENS[U(estimate)])


@inlined
def _without_last_zeros(out: Any, end: int) -> int:
    while out[U(end - 1)] == _ZERO:
        end -= 1
    return end


@inlined
def _put_fraction(out: Any, i: int, digits: int, decimals: int) -> int:
    """Write digits / 10^decimals, without zeros at the end."""
    whole = np.int64(U(digits) // U(_TENS[U(min(decimals, 18))]))
    i = _put_padded(out, i, whole, _digit_count(whole))
    fraction = digits - whole * _TENS[U(min(decimals, 18))]
    if fraction == 0:
        return i
    out[U(i)] = _POINT
    return _without_last_zeros(out, _put_padded(out, i + 1, fraction, decimals))


@inlined
def _prepare_long(values: Any, digits: Any, points: Any, lengths: Any) -> None:
    """Find the digits of numbers from 1e-4 to 1e7, in a loop so short that its turns overlap."""
    for i in range(len(values)):
        size = abs(values[i])
        digits[i], points[i] = seventeen_digits(size)
        lengths[i] = _LONG * ((size >= 1e-4) & (size < 1e7))


@inlined
def _put_long(out: Any, i: int, digits: Any, point: int) -> int:
    """Write what `seventeen_digits` gave, without zeros at the end. Up to 22 bytes are overwritten."""
    first_eight = digits // U(10**9)
    first_sixteen = digits // U(10)
    first = _spread(np.int64(first_eight))
    second = _spread(np.int64(first_sixteen - first_eight * U(10**8)))
    last = digits - first_sixteen * U(10)
    zeros = leading_zeros(second) if second else 64 + leading_zeros(first)
    count = 16 - (zeros >> 3) * (last == 0) + (last != 0)
    start = i + 1 if point > 0 else i + 2 - point
    put_word(out, i, _ZEROS)
    put_word(out, start, first | _ZEROS)
    put_word(out, start + 8, second | _ZEROS)
    out[U(start + 16)] = last + U(_ZERO)
    if point <= 0:
        out[U(i + 1)] = _POINT
        return start + count
    # The digits before the point move one place to the left.
    before = (U(1) << U(8 * point)) - U(1)
    put_word(out, i, (first & before) | (first << U(8) & ~before) | _ZEROS)
    out[U(i + point)] = _POINT
    return start + count if count > point else i + point


@inlined
def _prepare_short(values: Any, wholes: Any, fractions: Any, lengths: Any) -> None:
    """Spell numbers below 1e7 of up to six decimals, as most measured ones are, in a loop that vectorizes.

    Each gets a word before its point and one from there on. Their lengths are packed; 0 means another kind.
    """
    for i in range(len(values)):
        size = min(abs(values[i]), 1e7) if values[i] == values[i] else 1e7
        millionths = np.int64(size * 1e6 + 0.5)
        whole = np.int64(size)
        is_short = (millionths / 1e6 == size) & (size < 1e7)
        negative = np.float64(values[i]).view(np.int64) < 0
        digits = _spread(whole)
        decimals = _spread(millionths - whole * 10**6)
        skipped = (trailing_zeros(digits | U(1 << 56)) & 56) - 8 * negative  # a leading zero becomes the sign
        wholes[i] = ((digits | _ZEROS) >> U(skipped & 63)) - U(negative) * U(_ZERO - _MINUS)
        fractions[i] = ((decimals | _ZEROS) >> U(8)) - U(_ZERO - _POINT)
        kept = 7 - (leading_zeros(decimals) >> 3) if decimals else 0
        lengths[i] = 8 - (skipped >> 3) + (kept << 8) if is_short else 0


@inlined
def _put_unusual(out: Any, i: int, size: float) -> int:
    """Write any number but for its sign."""
    if not size < math.inf:
        put_word(out, i, _INF if size == math.inf else _NAN)
        return i + 3
    is_whole = size < 1e16 and size == np.int64(size)
    is_rounded = size < 1 and np.int64(size * 1e15 + 0.5) / 1e15 == size  # as in a rounded quaternion
    digits, exponent = (np.int64(size), 0) if is_whole else shortest_digits(size)
    if is_rounded:
        digits = np.int64(size * 1e15 + 0.5)
        exponent = -15
    count = _digit_count(digits)
    is_plain = is_whole or is_rounded or (exponent < 0 and count + exponent > -5)
    i = _put_fraction(out, i, digits, -exponent if is_plain else count - 1)
    if is_plain:
        return i
    exponent += count - 1
    out[U(i)] = _E
    out[U(i + 1)] = _MINUS
    return _put_last(out, i + 1 + (exponent < 0), _spread(abs(exponent)), _digit_count(abs(exponent)))


@compiled(
    types.float64[:, ::1],
    types.boolean[::1],
    types.uint8[::1],
    types.int64[::1],
    types.int64,
    types.uint64[:, :, ::1],
    types.uint8[::1],
)
def _print(table: Any, is_text: Any, words: Any, bounds: Any, delimiter: int, tile: Any, out: Any) -> int:
    """Print a table into `out`, and return the length of the text.

    In a column of text, the table holds the number of a word. A delimiter of 0 is none.
    """
    i = 0
    for first in range(0, table.shape[1], _TILE):
        count = min(_TILE, table.shape[1] - first)
        for column in range(len(table)):
            values = table[column][first : first + count]
            # Computed numbers have more decimals. This guess costs only time where it is wrong.
            ends = (values[0] + values[count - 1]) * 1e6
            if abs(ends - np.rint(ends)) > 1e-3:
                _prepare_long(values, tile[column, 0], tile[column, 1], tile[column, 2])
            elif not is_text[column]:
                _prepare_short(values, tile[column, 0], tile[column, 1], tile[column, 2])
        for row in range(count):
            for column in range(len(table)):
                lengths = int(np.int64(tile[column, 2, row]))
                if is_text[column]:
                    word = U(table[column, U(first + row)])
                    i = _put_text(out, i, words, bounds[word], bounds[word + U(1)])
                elif lengths > 0:
                    put_word(out, i, tile[column, 0, row])
                    put_word(out, i + (lengths & 0xFF), tile[column, 1, row])
                    i += (lengths & 0xFF) + (lengths >> 8)
                else:
                    value = table[column, U(first + row)]
                    out[U(i)] = _MINUS  # and kept only if it is due, since a branch on signs is mispredicted
                    i += (value == value) & (math.copysign(1.0, value) < 0)
                    if lengths == _LONG:
                        i = _put_long(out, i, tile[column, 0, row], np.int64(tile[column, 1, row]))
                    else:
                        i = _put_unusual(out, i, abs(value))
                out[U(i)] = delimiter
                i += delimiter != 0
            i += delimiter == 0
            out[U(i - 1)] = _LF
    return i


def _fits_a_double(column: Array) -> bool:
    if column.dtype.kind in "iu" and column.size:
        return int(column.min()) >= -(2**53) and int(column.max()) <= 2**53
    return is_numeric(column)


class Words(NamedTuple):
    """A column of text, as it is to be printed."""

    choices: list[bytes]
    indices: Array


def _as_words(column: Array) -> Words:
    distinct, indices = np.unique(column.astype(str), return_inverse=True)
    return Words([(w if is_numeric(column) else csv_cell(w)).encode() for w in distinct.tolist()], indices)


def _printable(column: Array | Words | bytes, rows: int) -> Array | Words:
    if isinstance(column, bytes):
        return Words([column], np.zeros(rows, np.intp))
    return column if isinstance(column, Words) or _fits_a_double(column) else _as_words(column)


def format_rows(columns: Sequence[Array | Words | bytes], delimiter: str) -> memoryview:
    """Print columns of one length side by side. Bytes stand in every row."""
    first = next(column for column in columns if not isinstance(column, bytes))
    rows = len(first.indices if isinstance(first, Words) else first)
    ready = [_printable(column, rows) for column in columns]
    table = np.empty((len(ready), rows))
    words: list[bytes] = []
    room = table.size
    for i, column in enumerate(ready):
        if isinstance(column, Words):
            table[i] = column.indices + len(words)
            words += column.choices
            room += int(np.array(list(map(len, column.choices)), np.int64)[column.indices].sum())
        else:
            table[i] = column
            room += len(column) * _LONGEST_NUMBER
    is_text = np.array([isinstance(column, Words) for column in ready])
    padding = bytes(8)  # since the text is read eight bytes at a time
    text = np.frombuffer(bytearray().join([*words, padding]), np.uint8)
    bounds = np.cumsum([0, *map(len, words)], dtype=np.int64)
    tile = np.empty((len(ready), 3, _TILE), U)
    out = np.empty(room + 16, np.uint8)
    return out[: _print(table, is_text, text, bounds, ord(delimiter or "\0"), tile, out)].data


def write(file: BinaryIO, columns: Sequence[Array], delimiter: str, workers: int | None) -> None:
    def printed(rows: slice) -> memoryview:
        return format_rows([column[rows] for column in columns], delimiter)

    file.writelines(in_order(printed, slices(len(columns[0]), BLOCK_ROWS), workers))


def short_degrees(angles: Array) -> list[Array]:
    """The columns of angles rounded to a millionth of a degree, which print quickly, with 0 for NaN."""
    rounded = angles.astype(np.float64, copy=False).round(6)
    rounded[np.isnan(rounded)] = 0
    return list(rounded.T)
