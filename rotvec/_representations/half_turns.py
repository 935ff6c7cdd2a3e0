"""The one choice of axis for a half turn: z > 0; if z = 0, x > 0; if both are 0, y > 0."""

from collections.abc import Sequence

from .._math.lanes import Lane, Row, precision, select
from .._math.vectors import negated_if


def settled_axis(axis: Sequence[Lane], length: float = 1.0) -> Row:
    """The axis or its opposite, by the rule. Components within rounding of 0 become 0."""
    x, y, z = clean = [select(abs(n) <= precision().axis * length, 0.0, n) for n in axis]
    return negated_if(select(z == 0.0, select(x == 0.0, y, x), z) < 0.0, clean)
