"""rotvec's operations on stand-ins. To `run`, those are the arrays of one more library."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import arrays, foreign
from ..arrays import Operand
from ..kernel import Kernel
from ..run import Invalid
from .places import called_operation
from .program import Call
from .recorder import computed_row
from .stand_ins import StandIn, entries_of, holds_stand_in


def _adopted(value: Any, operand: Operand) -> StandIn:
    """A constant is read as the operation would read it, with its units and its names."""
    is_plain = holds_stand_in(value) or foreign.is_tensor(value)
    return StandIn(entries_of(value if is_plain else operand.array_of(value)))


class StandIns:
    xp = np

    def owns(self, values: Sequence[Any]) -> bool:
        return holds_stand_in(values)

    def gathered(self, values: Sequence[Any], operands: Sequence[Operand]) -> tuple[list[StandIn], Any]:
        return list(map(_adopted, values, operands)), np.float64

    def cast(self, array: StandIn, dtype: Any) -> StandIn:
        return array.astype(dtype)

    def run(self, kernel: Kernel, values: Sequence[Any], invalid: Invalid, workers: int | None) -> StandIn:
        """Operands with leading axes of their own broadcast, and each of their rows is one instruction."""
        call = Call(kernel, called_operation() or "another fused function", raises=invalid == "raise")
        inputs, _ = self.gathered(values, kernel.operands)
        leading = arrays.common_shape([array.shape for array in inputs], kernel.operands)
        widened = [
            np.broadcast_to(x.entries, leading + each.shape) for x, each in zip(inputs, kernel.operands)
        ]
        rows = [
            computed_row(call, [number for array in widened for number in array[(*index, ...)].flat])
            for index in np.ndindex(leading)
        ]
        return StandIn(np.array(rows, object).reshape(leading + kernel.shape))
