"""Coordinates that were printed with too few significant digits to tell neighbouring points apart."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..._driver.arrays import Array
from ..._files.contract import Chunk

_DIGITS = (5, 4)  # Channel 5 prints five, and some exporters four
_COARSE = 0.8  # of a step: a last digit that is worth more puts points in the wrong cell


def _restored(printed: Array, exact: Array, step: float) -> Array:
    """The header's values where they round to the printed ones, and the last digit is coarse."""
    for digits in _DIGITS:
        last_digit = 10 ** (np.floor(np.log10(np.maximum(exact, step))) + 1 - digits)
        multiples = printed / last_digit
        is_rounded = np.abs(multiples - np.rint(multiples)) < 1e-6
        if (is_rounded & (np.abs(printed - exact) <= 0.51 * last_digit)).all():
            return np.where(last_digit > _COARSE * step, exact, printed)
    return printed


def with_lost_digits(
    chunks: Iterator[Chunk], width: int, height: int, steps: Sequence[float | None]
) -> Iterator[Chunk]:
    """For rows that run in the order of the header's grid."""
    first_row = 0
    for scan, done in chunks:
        for axis, count, step in zip("xy", (width, height), steps):
            printed = getattr(scan, axis)
            if printed is None or not step or not 0 < step < np.inf or min(width, height) < 1:
                continue
            if count < _COARSE * 10 ** (min(_DIGITS) - 1):
                continue
            row, column = np.divmod(np.arange(first_row, first_row + len(scan)), width)
            exact = step * (column if axis == "x" else row % height)
            if np.abs(printed - exact).max(initial=0) > 0.3 * step:
                scan = scan._replace(**{axis: _restored(printed, exact, step)})
        first_row += len(scan)
        yield Chunk(scan, done)
