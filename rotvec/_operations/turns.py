"""Rotations from an axis and an angle that are given apart."""

from __future__ import annotations

from typing import Unpack

from numpy.typing import ArrayLike

from .._driver.arrays import Array, Operand
from .._driver.entrances import row_wise
from .._driver.kernel import Kernel, kernel_factory
from .._driver.run import Options, run
from .._graph import Form, convert_row, form
from .._math.lanes import Row, lane

_NAMED_AXES = {
    "x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1),
    "-x": (-1, 0, 0), "-y": (0, -1, 0), "-z": (0, 0, -1),
}  # fmt: skip


@kernel_factory
def _turn(name: str | None, pair: Form, target: Form) -> Kernel:
    # Like the numbers of a rotation vector, the angle is converted if it comes with a unit.
    angle = Operand("angle", (), form=form("rv", 1, pair.degrees))
    if name is None:
        operands = Operand("axis", (3,)), angle
        return Kernel(lambda axis, turn: convert_row(axis + turn, pair, target), operands, target.rep.shape)

    def about_named(turn: Row) -> Row:
        return convert_row((*map(lane, _NAMED_AXES[name]), *turn), pair, target)

    return Kernel(about_named, (angle,), target.rep.shape)


# These are two, since a compiled graph must know beforehand whether the axis is an array or an option.
@row_wise("angle")
def _about_name(
    name: str, angle: ArrayLike, rep: str, P: int, degrees: bool, **options: Unpack[Options]
) -> Array:
    if name.lower() not in _NAMED_AXES:
        raise ValueError(
            f'axis must be "x", "y" or "z", with or without a minus, or vectors, not {name!r}; '
            "for a sequence of turns, use convert"
        )
    return run(_turn(name.lower(), form("ax", P, degrees), form(rep, P, degrees)), angle, **options)


@row_wise("vector", "angle")
def _about_vector(
    vector: ArrayLike, angle: ArrayLike, rep: str, P: int, degrees: bool, **options: Unpack[Options]
) -> Array:
    return run(_turn(None, form("ax", P, degrees), form(rep, P, degrees)), vector, angle, **options)


def about(
    axis: str | ArrayLike,
    /,
    angle: ArrayLike,
    rep: str = "qu",
    *,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """The turn by `angle`, of shape (...), about an axis.

    The axis is "x", "y" or "z", with or without a minus, or vectors of shape (..., 3) and any length. The
    result is that of `convert` from "ax", so it depends on `P`. With ``P=-1`` a body turns counterclockwise
    about the axis, as in SciPy.

    Examples
    --------
    >>> rotvec.about("z", [30, 60], "eu", P=-1, degrees=True).round(9)
    array([[30.,  0.,  0.],
           [60.,  0.,  0.]])
    """
    if isinstance(axis, str):
        return _about_name(axis, angle, rep, P, degrees, **options)
    return _about_vector(axis, angle, rep, P, degrees, **options)
