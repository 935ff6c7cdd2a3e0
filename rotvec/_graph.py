"""Routes through the graph of representations, fused into one function of a row."""

import heapq
import itertools
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ._math.angles import DEGREES, RADIANS, Unit
from ._math.lanes import Real, Row, precision, select_row
from ._math.precision import DOUBLE
from ._math.vectors import largest
from ._representations import base
from ._representations.base import BASIC, Edge, Representation
from ._representations.names import lookup


@cache
def _shortest(source: str, target: str) -> tuple[str, ...]:
    queue: list[tuple[int, int, tuple[str, ...]]] = [(0, 0, (source,))]
    while True:
        steps, cost, route = heapq.heappop(queue)
        if route[-1] == target:
            return route
        for node, (_, extra) in list(base.edges[route[-1]].items()):
            if node == target or (node in BASIC and node not in route):
                heapq.heappush(queue, (steps + 1, cost + extra, (*route, node)))


def path(src: str, dst: str) -> tuple[str, ...]:
    """The representations that a conversion passes through: the fewest edges, then the cheapest.

    Examples
    --------
    >>> rotvec.path("eu", "cu")
    ('eu', 'qu', 'ho', 'cu')
    """
    return _shortest(lookup(src).name, lookup(dst).name)


@dataclass(frozen=True, repr=False, eq=False)
class Form:
    """A representation with its P and unit: all that is needed to read a row of numbers.

    `form` makes one of each, so that they compare and hash at once.
    """

    rep: Representation
    P: Real = 1.0
    degrees: bool = False

    def __repr__(self) -> str:
        return f"{self.rep.name}{self.rep.fingerprint} P={self.P} degrees={self.degrees}"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_form, (self.rep.register_again, self.rep.name, self.P, self.degrees)

    @property
    def unit(self) -> Unit:
        return DEGREES if self.degrees else RADIANS

    def to_quaternion(self, row: Row) -> Row:
        """The unit quaternion for P = +1, with q0 ≥ 0."""
        return convert_row(row, self, _QUATERNION, canonical=False)

    def to_matrix(self, row: Row) -> Row:
        return convert_row(row, self, _MATRIX, canonical=False)

    def from_quaternion(self, q: Row) -> Row:
        """The canonical row of a quaternion for P = +1, of any length and sign."""
        return convert_row(q, _QUATERNION, self)


def _restore_form(register: Callable[[], None] | None, name: str, P: float, degrees: bool) -> Form:
    if register:
        register()
    return form(name, P, degrees)


_forms: dict[tuple[str, Any, bool], Form] = {}


def form(rep: str, P: Any = 1, degrees: bool = False) -> Form:
    """Check a caller's options. Those without effect are dropped, so that they share one compiled loop."""
    if (
        type(rep) is str
        and type(P) is int
        and type(degrees) is bool
        and (known := _forms.get((rep, P, degrees)))
    ):
        return known
    found = lookup(rep)
    if isinstance(P, bool) or not isinstance(P, numbers.Real) or P not in (1, -1):
        raise ValueError(f"P must be +1 or -1, not {P!r}")
    if not isinstance(degrees, int | np.bool_) or degrees not in (True, False):
        raise ValueError(f"degrees must be True or False, not {degrees!r}")
    key = found.name, float(P) if found.depends_on_p else 1.0, bool(degrees and found.angles)
    return _forms.setdefault((rep, P, bool(degrees)), _forms.setdefault(key, Form(found, *key[1:])))


_QUATERNION, _MATRIX = form("qu"), form("om")


def _with_p(row: Row, axis: slice, P: Real) -> Row:
    return *row[: axis.start], *(x * P for x in row[axis]), *row[axis.stop :]


def _route(source: Representation, target: Representation) -> tuple[list[Representation], list[Edge]]:
    names = _shortest(source.name, target.name)
    if len(names) == 1 and source.depends_on_p and not source.axial:
        # The rule for half turns is applied at the basic node that this one hangs off.
        names = (source.name, *base.edges[source.name], source.name)
    route, edges = list(map(lookup, names)), [base.edges[a][b][0] for a, b in itertools.pairwise(names)]
    for step in reversed(range(len(names) - 2)):
        if both := base.fused.get(names[step : step + 3]):
            edges[step : step + 2], route[step + 1 : step + 2] = [both], []
    return route, edges


def convert_row(row: Row, source: Form, target: Form, canonical: bool = True) -> Row:
    """Check a row and walk it along its route. Without `canonical`, it is only a step to other work."""
    unit = target.unit if target.rep.angles else source.unit
    if source.rep.angles and source.unit is not unit:
        ratio = unit.half_turn / source.unit.half_turn
        row = tuple(x * ratio if i in source.rep.angles else x for i, x in enumerate(row))
    row = given = source.rep.accept(row, unit)
    if canonical and source.rep.tidy is target.rep.tidy:  # no edge on the way would do it
        row = source.rep.tidy(row, unit)

    route, edges = _route(source.rep, target.rep)
    with_axis = [node for node in route if node.axial]
    for step, node in enumerate(route):
        if step:
            row = edges[step - 1](row, unit)
        if node.axial is None:
            continue
        if node is with_axis[0]:
            row = _with_p(row, node.axial.axis, source.P)
            # Half turns are recognised here, before later edges add their rounding. Without an axis
            # in the target, that serves only to keep gimbal lock exact.
            tolerance = (precision() if target.rep.depends_on_p else DOUBLE).half_turn
            half_turn = node.axial.near_half_turn(row, unit, tolerance)
        if node is with_axis[-1]:
            row = _with_p(row, node.axial.axis, target.P)
            if canonical and len(with_axis) > 1:
                half_turn |= node.axial.near_half_turn(row, unit, tolerance / 4)
            if canonical and (target.rep.depends_on_p or (target.rep.angles and len(with_axis) > 1)):
                row = node.axial.settle(row, unit, half_turn)
    if source.rep is target.rep and source.rep.is_vectorial:
        # A vector that was canonical keeps its bits, which the way through `ax` has rounded.
        unmoved = largest([new - old for new, old in zip(row, given)]) <= 1e-9 * largest(given)
        row = select_row(unmoved & ~half_turn, given, row)
    return row
