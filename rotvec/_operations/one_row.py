"""The functions of `rotvec.kernels`. P is a lane here, so one function serves both signs."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from .._driver.scalar import Outcome, Shape, named, of_one_row, text_test
from .._graph import Form, convert_row, form
from .._math.angles import RADIANS
from .._math.lanes import Lane, Row, select_row
from .._math.vectors import transformed, transposed
from .algebra import between, composed, difference, inverted, rotation_angle

_QUATERNION = (4,)


def _with_p(given: Form, P: Lane) -> Form:
    return replace(given, P=P) if given.rep.depends_on_p else given


@cache
def converter(src: str, dst: str, degrees: bool) -> Any:
    source = form(src, 1, degrees)
    target = form(dst, 1, degrees)
    name = f"{src}2{dst}"

    def converted(P: Lane, row: Row) -> Row:
        return convert_row(row, _with_p(source, P), _with_p(target, P))

    body = of_one_row(name, converted, [source.rep.shape], [Outcome(target.rep.shape)])
    return named(name, lambda row, P=1: body((row,), P))


def _body(name: str, function: Callable[..., Row], shapes: list[Shape], result: Shape) -> Any:
    return of_one_row(
        name, lambda P, *rows: function(_with_p(form("qu"), P), *rows), shapes, [Outcome(result)]
    )


def _angle(given: Form, a: Row) -> Row:
    return convert_row(a, given, form("ax"))[3:]


def _distance(given: Form, a: Row, b: Row) -> Row:
    return (rotation_angle(difference(given, a, b), RADIANS),)


def _applied(given: Form, rotation: Row, vector: Row, is_active: Row) -> Row:
    g = given.to_matrix(rotation)
    return transformed(select_row(is_active[0] > 0.0, transposed(g), g), vector)


@cache
def _operations() -> dict[str, Callable[..., Any]]:
    compose = _body("compose", composed, [_QUATERNION, _QUATERNION], _QUATERNION)
    inverse = _body("inverse", inverted, [_QUATERNION], _QUATERNION)
    slerp = _body("slerp", between, [_QUATERNION, _QUATERNION, ()], _QUATERNION)
    angle = _body("angle", _angle, [_QUATERNION], ())
    distance = _body("distance", _distance, [_QUATERNION, _QUATERNION], ())
    turn = _body("apply", _applied, [_QUATERNION, (3,), ()], (3,))
    is_active = text_test("active")
    is_passive = text_test("passive")

    def apply(rot: Any, vector: Any, sense: str, P: int = 1) -> Any:
        if not (is_active(sense) or is_passive(sense)):
            raise ValueError('sense must be "passive" (g v) or "active" (gᵀ v)')
        return turn((rot, vector, is_active(sense)), P)

    return {
        "compose": lambda a, b, P=1: compose((a, b), P),
        "inverse": lambda a, P=1: inverse((a,), P),
        "slerp": lambda a, b, t, P=1: slerp((a, b, t), P),
        "angle": lambda a, P=1: angle((a,), P),
        "distance": lambda a, b, P=1: distance((a, b), P),
        "apply": apply,
    }


@cache
def operation(name: str) -> Any:
    return named(name, _operations()[name])
