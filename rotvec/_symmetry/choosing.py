"""Choosing one among the symmetric equivalents of a rotation or a direction, in registers."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from .._math.lanes import Lane, Mask, Row, lane, maximum, minimum, precision, select_rare, select_row
from .._math.vectors import combination, scaled
from .given import AnyGroup
from .groups import Group, Table


def greatest(candidates: Iterable[Row], keys: Callable[[Row], Sequence[Lane]]) -> Row:
    """The candidate with the greatest keys, in order. Keys within rounding of each other are equal."""

    def better(best: Row, other: Row) -> Row:
        *earlier, last = (new - old for new, old in zip(keys(other), keys(best)))
        wins = last > precision().tie
        for lead in reversed(earlier):
            wins = (lead > precision().tie) | ((lead >= -precision().tie) & wins)
        return select_row(wins, other, best)

    return reduce(better, candidates)


def smallest_then_highest(q: Row) -> Row:
    """The keys of the tie rule: q0, then z, x and y, in the order of the rule for half turns."""
    return q[0], q[3], q[1], q[2]


def turned(operator: Sequence[float], q: Row) -> Row:
    """S q for a constant S."""
    w, x, y, z = operator
    return tuple(
        combination(row, q) for row in ((w, -x, -y, -z), (x, w, -z, y), (y, z, w, -x), (z, -y, x, w))
    )


def nearest_operator(q: Row, group: AnyGroup) -> tuple[Row, Mask]:
    """An S for which S q is the smallest turn, and whether another does as well."""
    best = tuple(map(lane, group.quaternions[0]))
    score = abs(q[0])
    runner_up = lane(-1.0)
    for w, x, y, z in group.quaternions[1:].tolist():
        scalar = abs(combination((w, -x, -y, -z), q))
        best = select_row(scalar > score, (w, x, y, z), best)
        runner_up = maximum(runner_up, minimum(score, scalar))
        score = maximum(score, scalar)
    return best, score - runner_up <= precision().tie


def zone_operator(q: Row, group: Group) -> Row:
    """The one S for which S q lies in the fundamental zone."""

    def candidate(operator: Sequence[float]) -> Row:
        product = turned(operator, q)
        return *greatest((product, scaled(product, -1.0)), smallest_then_highest), *map(lane, operator)

    operator, tied = nearest_operator(q, group)
    operators = group.quaternions.tolist()
    return select_rare(tied, lambda: greatest(map(candidate, operators), smallest_then_highest)[4:], operator)


def mapped(matrix: Table, vector: Row) -> Row:
    return tuple(combination(row, vector) for row in matrix.tolist())


def into_sector(direction: Row, group: Group) -> Row:
    """The equivalent direction in the group's standard sector."""

    def folded(vector: Row) -> Row:
        for normal, mirror in group.folds:
            behind = combination((normal / abs(normal).max()).tolist(), vector) < 0.0
            vector = select_row(behind, mapped(mirror, vector), vector)
        return vector

    first, last = group.azimuths
    middle = math.radians(first + min(last - first, 180) / 2)
    towards = (math.cos(middle), math.sin(middle), 0)
    sideways = (math.sin(middle), -math.cos(middle), 0)
    images = (folded(mapped(turn, direction)) for turn in group.turns)
    return greatest(images, lambda v: (v[2], combination(towards, v), combination(sideways, v)))
