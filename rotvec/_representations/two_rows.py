"""6d: the first two rows of om, which learning systems use since no rotation is a seam for them."""

from .._math.angles import Unit
from .._math.lanes import Row, fma, leave_to_double, precision, reject
from .._math.vectors import cross, dot, normalized
from .base import Representation, connect, register
from .matrix import tidy


def _across(vector: Row, unit_vector: Row) -> Row:
    along = -dot(vector, unit_vector)
    return tuple(fma(along, u, x) for u, x in zip(unit_vector, vector))


def accept(rows: Row, unit: Unit) -> Row:
    """Gram-Schmidt, in two passes, since rounding spoils the first for rows that are nearly parallel."""
    first, first_is_zero, first_is_infinite = normalized(rows[:3])
    second, second_is_zero, second_is_infinite = normalized(rows[3:])
    reject(first_is_infinite | second_is_infinite, "a row is infinite")
    reject(first_is_zero | second_is_zero, "a row is zero")
    second = _across(second, first)
    reject(dot(second, second) <= precision().unit ** 2, "the two rows are parallel")
    leave_to_double(dot(second, second) < 1e-3)
    return *first, *normalized(_across(second, first))[0]


register(Representation("6d", (6,), ("g11", "g12", "g13", "g21", "g22", "g23"), accept))
connect("6d", "om", lambda rows, unit: (*rows, *cross(rows[:3], rows[3:])))
connect("om", "6d", lambda g, unit: tidy(g, unit)[:6])
