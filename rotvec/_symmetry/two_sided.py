"""Choosing among the equivalents S q T, with symmetry on both sides, in registers."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from itertools import chain

import numpy as np

from .._math.lanes import Lane, Row, minimum, precision, select_row
from .._math.vectors import combination, conjugate, hamilton, negated_if
from .choosing import greatest, mapped, nearest_operator, smallest_then_highest
from .cosets import sign_families, transversal
from .domains import domain
from .given import AnyGroup
from .groups import Table
from .numpy_products import right_matrices


def times_each(q: Row, operators: Table) -> Iterator[Row]:
    """q T for each T. The first is the identity."""
    yield q
    for matrix in right_matrices(operators[1:]):
        yield mapped(matrix, q)


def differences(a: Row, b: Row, between: AnyGroup) -> Iterator[Row]:
    """b T a⁻¹ for each T. Since that is linear in T, four products serve for all."""
    inverse = conjugate(a)
    if len(between.quaternions) == 1:
        yield hamilton(b, inverse)
        return
    parts = [hamilton(turned, inverse) for turned in times_each(b, np.eye(4))]
    for operator in between.quaternions.tolist():
        yield tuple(combination(operator, column) for column in zip(*parts))


def _square_to_group(q: Row, group: AnyGroup) -> Lane:
    """The squared distance to the nearest operator. Unlike a cosine, it tells tiny angles apart."""
    frame, sizes = sign_families(group)
    components = [abs(x) for x in (q[0], *mapped(frame, q[1:]))]

    @cache
    def square(place: int, size: float) -> Lane:
        gap = components[place] - size
        return gap * gap

    @cache
    def total(first_sizes: tuple[float, ...]) -> Lane:
        last = square(len(first_sizes) - 1, first_sizes[-1])
        return total(first_sizes[:-1]) + last if len(first_sizes) > 1 else last

    return reduce(minimum, (total(tuple(row)) for row in sizes.tolist()))


def nearest_to_group(candidates: Iterable[Row], group: AnyGroup) -> Row:
    """The candidate q for which some S q is the smallest turn. Within rounding, the first is kept."""
    remaining = iter(candidates)
    best = next(remaining)
    least = None
    for candidate in remaining:
        if least is None:
            least = _square_to_group(best, group) - (2 * precision().unit) ** 2
        square = _square_to_group(candidate, group)
        best = select_row(square < least, candidate, best)
        least = minimum(least, square)
    return best


def smallest(q: Row, group: AnyGroup) -> Row:
    """An S q with the smallest angle, of either sign."""
    return hamilton(nearest_operator(q, group)[0], q)


def into_domain(q: Row, left: AnyGroup, right: AnyGroup, has_inverses: bool = False) -> Row:
    """The one S q T that lies in the fundamental zone."""
    zone = domain(left, right, has_inverses)
    q = smallest(nearest_to_group(times_each(q, transversal(right, left)), left), left)
    w, *vector = negated_if(q[0] < 0.0, q)
    axes = (mapped(matrix[1:, 1:], tuple(vector)) for matrix in zone.conjugations)
    q = w, *greatest(chain([tuple(vector)], axes), lambda v: (v[2], v[0], v[1]))
    return greatest(chain([q], (mapped(matrix, q) for matrix in zone.neighbors)), smallest_then_highest)


def in_fixed_order(a: Row, b: Row) -> tuple[Row, Row]:
    """The same two in an order that depends on their numbers alone, so that f(a, b) has f(b, a)'s bits."""
    is_reversed = b[-1] < a[-1]
    for x, y in zip(a[-2::-1], b[-2::-1]):
        is_reversed = (y < x) | ((y == x) & is_reversed)
    return select_row(is_reversed, b, a), select_row(is_reversed, a, b)
