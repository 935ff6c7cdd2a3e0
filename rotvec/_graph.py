"""Routes through the graph of representations, fused into one function of a row."""

from __future__ import annotations

import heapq
import itertools
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ._math.angles import DEGREES, RADIANS, Unit
from ._math.lanes import Mask, Real, Row, always, is_recording, precision, select_row
from ._math.precision import DOUBLE
from ._math.vectors import largest, scaled
from ._representations import base, near_identity
from ._representations.base import BASIC, Axial, Edge, Representation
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


_QUATERNION = form("qu")
_MATRIX = form("om")


def _with_p(row: Row, axis: slice, P: Real) -> Row:
    return *row[: axis.start], *(x * P for x in row[axis]), *row[axis.stop :]


def _with_quaternion_before_matrix(names: tuple[str, ...]) -> tuple[str, ...]:
    """A recording goes around the axis near the identity. That takes 4 numbers, where a matrix has 9."""
    for step in range(1, len(names) - 1):
        if names[step : step + 2] == ("ax", "om"):
            return (*names[: step + 1], "qu", *names[step + 1 :])
    return names


def _route(source: Representation, target: Representation) -> tuple[list[Representation], list[Edge]]:
    names = _shortest(source.name, target.name)
    if len(names) == 1 and source.depends_on_p and not source.axial:
        # The rule for half turns is applied at the basic node that this one hangs off.
        names = (source.name, *base.edges[source.name], source.name)
    if is_recording():
        names = _with_quaternion_before_matrix(names)
    route = list(map(lookup, names))
    edges = [base.edges[a][b][0] for a, b in itertools.pairwise(names)]
    for step in reversed(range(len(names) - 2)):
        if both := base.fused.get(names[step : step + 3]):
            edges[step : step + 2] = [both]
            route[step + 1 : step + 2] = []
    return route, edges


@dataclass
class _Walk:
    """A row on its way along a route.

    The first node that has an axis takes the source's P, and the last takes the target's.
    """

    source: Form
    target: Form
    unit: Unit
    canonical: bool
    with_axis: list[Representation]
    half_turn: Mask

    @property
    def _tolerance(self) -> float:
        # Without an axis in the target, finding half turns serves only to keep gimbal lock exact.
        return (precision() if self.target.rep.depends_on_p else DOUBLE).half_turn

    def sign_at(self, node: Representation) -> Real:
        entering = self.source.P if node is self.with_axis[0] else 1.0
        return entering * (self.target.P if node is self.with_axis[-1] else 1.0)

    def _settled(self, row: Row, node: Representation, axial: Axial) -> Row:
        has_several = len(self.with_axis) > 1
        if has_several:
            self.half_turn |= axial.near_half_turn(row, self.unit, self._tolerance / 4)
        target = self.target.rep
        if not (target.depends_on_p or (target.angles and has_several)):
            return row
        settled = axial.settle(row, self.unit, self.half_turn)
        if is_recording() and target.is_vectorial:  # the axis of the identity is not seen, and holds a slope
            return select_row(self.half_turn, settled, row)
        return settled

    def visit(self, row: Row, node: Representation) -> Row:
        if node.axial is None:
            return row
        if node is self.with_axis[0]:
            row = _with_p(row, node.axial.axis, self.source.P)
            # Half turns are recognised here, before later edges add their rounding.
            self.half_turn = node.axial.near_half_turn(row, self.unit, self._tolerance)
        if node is self.with_axis[-1]:
            row = _with_p(row, node.axial.axis, self.target.P)
            if self.canonical:
                row = self._settled(row, node, node.axial)
        return row

    def along(self, row: Row, route: list[Representation], edges: list[Edge]) -> Row:
        rows = [self.visit(row, route[0])]
        for step, (node, edge) in enumerate(zip(route[1:], edges)):
            row = edge(rows[-1], self.unit)
            if is_recording() and step and _passes_the_axis(route[step - 1 : step + 2]):
                vector, is_small = near_identity.rotation_vector(rows[-2], route[step - 1], self.unit)
                vector = scaled(vector, self.sign_at(route[step]))
                row = near_identity.where_small(is_small, vector, row, node, self.unit)
            rows.append(self.visit(row, node))
        return rows[-1]


def _passes_the_axis(nodes: list[Representation]) -> bool:
    before, middle, after = nodes
    return middle.name == "ax" and near_identity.has_series(before) and near_identity.has_series(after)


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
    walk = _Walk(source, target, unit, canonical, [node for node in route if node.axial], always(False))
    row = walk.along(row, route, edges)
    if source.rep is target.rep and source.rep.is_vectorial and not is_recording():
        # A vector that was canonical keeps its bits, which the way through `ax` has rounded.
        unmoved = largest([new - old for new, old in zip(row, given)]) <= 1e-9 * largest(given)
        row = select_row(unmoved & ~walk.half_turn, given, row)
    return row
