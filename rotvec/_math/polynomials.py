"""Evaluation of fitted polynomials."""

from collections.abc import Sequence
from typing import NamedTuple

from .lanes import Lane, fma, lane, precision

# Chains longer than this are bound by latency, so their tail is split into even and odd terms.
_LONGEST_CHAIN = 9


def horner(x: Lane, coefficients: Sequence[float]) -> Lane:
    """Evaluate a polynomial whose coefficients run from the constant term upwards."""
    if len(coefficients) > _LONGEST_CHAIN:
        head = coefficients[:2]
        tail = coefficients[2:]
        square = x * x
        total = fma(horner(square, tail[1::2]), x, horner(square, tail[::2]))
    else:
        head = coefficients[:-1]
        total = lane(coefficients[-1])
    for coefficient in reversed(head):
        total = fma(total, x, coefficient)
    return total


class Fit(NamedTuple):
    """A function as a polynomial in (x - centre), with fewer terms for float32 results."""

    centre: float
    double: tuple[float, ...]
    single: tuple[float, ...]

    def __call__(self, x: Lane) -> Lane:
        return horner(x - self.centre, self.single if precision().single else self.double)
