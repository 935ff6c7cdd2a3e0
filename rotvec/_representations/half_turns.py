"""The one choice of axis for a half turn: z > 0; if z = 0, x > 0; if both are 0, y > 0."""

from collections.abc import Sequence

from .._math.lanes import Lane, Mask, Row, precision, select
from .._math.vectors import negated_if


def points_down(axis: Sequence[Lane], zero: float) -> Mask:
    """Whether the rule prefers the opposite axis. Components up to `zero` count as 0."""
    x, y, z = axis
    return select(abs(z) > zero, z, select(abs(x) > zero, x, y)) < 0.0


def settled_axis(axis: Sequence[Lane], half_turn: Mask, length: float = 1.0) -> Row:
    """The axis by the rule where `half_turn` holds, with the components that count as 0 made 0."""
    zero = precision().axis * length
    clean = [select(half_turn & (abs(component) <= zero), 0.0, component) for component in axis]
    return negated_if(half_turn & points_down(axis, zero), clean)
