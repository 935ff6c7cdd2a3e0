"""Exact conversion between doubles and decimal digits, in compiled code.

Reading follows Clinger's fast path and then Eisel and Lemire; printing follows Giulietti's Schubfach.
"""

from typing import Any

import numpy as np

from ..._driver.compiler import inlined
from .words import high_word, leading_zeros

U = np.uint64
_FIRST_POWER = -342
_LAST_POWER = 324
_EXACT_POWERS = np.array([float(10**k) for k in range(23)])


def _power_table(round_up: bool) -> Any:
    """The first 128 bits of each power of ten, as a high and a low word."""
    words = []
    for k in range(_FIRST_POWER, _LAST_POWER + 1):
        shift = 127 - ((k * 1741647) >> 19)
        bits, rest = divmod(10 ** max(k, 0) << max(shift, 0), 10 ** max(-k, 0) << max(-shift, 0))
        words.append(divmod(bits + (round_up and rest > 0), 1 << 64))
    return np.array(words, U)


_POWERS_BELOW = _power_table(False)
_POWERS_ABOVE = _power_table(True)


@inlined
def _times_power(word: Any, table: Any, exponent: int) -> Any:
    """The upper two words of a word times the 128 bits of 10^exponent."""
    high = table[exponent - _FIRST_POWER, 0]
    low = table[exponent - _FIRST_POWER, 1]
    carried = high_word(word, low)
    middle = word * high + carried
    return high_word(word, high) + U(middle < carried), middle


@inlined
def _binary_exponent(exponent: int) -> int:
    """The exponent of the greatest power of two that does not exceed 10^exponent."""
    return (exponent * 1741647) >> 19


@inlined
def to_double(digits: Any, exponent: int) -> Any:
    """The double nearest to digits × 10^exponent, or -1 in the rare cases that need more bits."""
    if digits <= U(1 << 53) and -22 <= exponent <= 22:
        if exponent < 0:
            return np.int64(digits) / _EXACT_POWERS[U(-exponent)]
        return np.int64(digits) * _EXACT_POWERS[U(exponent)]
    if digits == U(0):
        return 0.0
    if not _FIRST_POWER <= exponent <= _LAST_POWER:
        return -1.0
    zeros = leading_zeros(digits)
    high, middle = _times_power(digits << U(zeros), _POWERS_BELOW, exponent)
    dropped = U(10) + (high >> U(63))
    half = U(1) << (dropped - U(1))
    rest = high & ((U(1) << dropped) - U(1))
    biased = _binary_exponent(exponent) + np.int64(dropped) - zeros + 1076
    near_tie = (rest == half and middle == U(0)) or (rest == half - U(1) and middle >= ~U(2))
    if near_tie or not 0 < biased < 2046:
        return -1.0
    # The mantissa's leading bit, and a carry out of it, add to the exponent.
    return U((U(biased - 1) << U(52)) + (high >> dropped) + U(rest >= half)).view(np.float64)


@inlined
def _scaled_to_odd(word: Any, exponent: int) -> Any:
    high, middle = _times_power(word, _POWERS_ABOVE, exponent)
    return np.int64(high | U(middle > U(1)))


@inlined
def shortest_digits(value: float) -> tuple[Any, Any]:
    """The fewest digits, perhaps followed by zeros, and the power of ten that give back a positive double."""
    bits = int(np.float64(value).view(np.int64))
    biased = bits >> 52
    fraction = bits & ((1 << 52) - 1)
    mantissa = fraction + (1 << 52 if biased else 0)
    binary = max(biased, 1) - 1075
    lopsided = 1 if fraction == 0 and biased > 1 else 0  # the double below is nearer than the one above
    exponent = (binary * 1262611 - lopsided * 524031) >> 22
    shift = binary + _binary_exponent(-exponent) + 1
    # In quarters of the last digit: the value, and the ends of the interval that rounds to it.
    centre = _scaled_to_odd(U(4 * mantissa << shift), -exponent)
    lower = _scaled_to_odd(U((4 * mantissa - 2 + lopsided) << shift), -exponent) + (mantissa & 1)
    upper = _scaled_to_odd(U((4 * mantissa + 2) << shift), -exponent) - (mantissa & 1)
    digits = centre >> 2
    tens = np.int64(U(centre) // U(40))
    if tens > 0 and (lower <= 40 * tens) != (40 * tens + 40 <= upper):
        return tens + (1 if 40 * tens + 40 <= upper else 0), exponent + 1
    if (lower <= 4 * digits) != (4 * digits + 4 <= upper):
        return digits + (1 if 4 * digits + 4 <= upper else 0), exponent
    return digits + (1 if (centre & 3) + (digits & 1) > 2 else 0), exponent


# From 1e-4 to 1e7, the spacing of doubles times the power of ten that brings it between 1 and 10 is exact
# with 60 bits after the point. Both are listed by the last six bits of the biased exponent.
_ORDINARY_EXPONENTS = sorted(range(1009, 1073), key=lambda biased: biased % 64)
_DECIMALS = np.array([-((biased - 1075) * 1262611 >> 22) for biased in _ORDINARY_EXPONENTS])
_SPACINGS = np.array(
    [10 ** int(k) << 60 >> 1075 - biased for k, biased in zip(_DECIMALS, _ORDINARY_EXPONENTS)], U
)


@inlined
def seventeen_digits(value: float) -> tuple[Any, Any]:
    """The shortest digits of a number from 1e-4 to 1e7, padded to 17, and how many precede its point.

    Other numbers give nonsense. There is no branch, since which case holds is as good as random.
    """
    bits = np.float64(value).view(np.uint64)
    place = bits >> U(52) & U(63)
    spacing = _SPACINGS[place]
    mantissa = (bits << U(11) | U(1 << 63)) >> U(7)  # times 16, so that the point falls between two words
    below = high_word(mantissa, spacing)
    fraction = mantissa * spacing
    nearest = below + U((fraction | (below & U(1))) > U(1 << 63))  # a tie goes to the even one
    # A multiple of ten is shorter, if one lies within half a spacing. None lies at just that distance.
    ten_below = below // U(10) * U(10)
    beyond = (below - ten_below) << U(60) | fraction >> U(4)
    is_ten_above = U(10 << 60) - beyond < spacing >> U(1)
    has_shorter = is_ten_above | (beyond < spacing >> U(1))
    shorter = ten_below + U(10) * U(is_ten_above)
    digits = nearest + (shorter - nearest) * U(has_shorter)
    lacks_one = digits < U(10**16)
    return digits * (U(1) + U(9) * U(lacks_one)), 17 - lacks_one - _DECIMALS[place]
