"""Arrays whose components are not last, which is what `axis=` says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from . import arrays, labels
from .arrays import Array, Operand
from .kernel import Kernel, kernel_factory

_LARGE = 1 << 17  # numbers, beyond which a loop of its own is worth compiling


def _axes_after(count: int, axis: int) -> int:
    """How many axes follow `count` axes of components. A negative axis that leaves no room means the end."""
    return max(-axis - count, 0)


@dataclass
class Layout:
    """Where a caller has the components, in arrays of the namespace `xp`."""

    axis: int
    xp: Any
    _following: int | None = None  # the axes after the components of the first operand, for a negative axis

    def __post_init__(self) -> None:
        if isinstance(self.axis, bool) or not isinstance(self.axis, Integral):
            raise TypeError(f"axis must be an integer or None, not {self.axis!r}")

    def _to_end(self, array: Any, start: int, count: int) -> Any:
        if labels.has_named_dimensions(array):
            return array.transpose(..., *array.dims[start : start + count])
        return self.xp.moveaxis(array, tuple(range(start, start + count)), tuple(range(-count, 0)))

    def rows_of(self, array: Any, operand: Operand) -> Any:
        """The operand with its components last. Plain numbers and one row alone stay as they are."""
        shape = tuple(array.shape)
        count = len(operand.shape)
        if count == 0 or shape == operand.shape:
            return array
        start = self.axis if self.axis >= 0 else len(shape) - count - _axes_after(count, self.axis)
        if start < 0 or shape[start : start + count] != operand.shape:
            raise ValueError(
                f"{operand.label} must have the shape {operand.shape} from axis {self.axis}, but has {shape}"
            )
        if self._following is None:
            self._following = len(shape) - start - count
        return self._to_end(array, start, count)

    def _start_in(self, result: Any, count: int) -> int:
        leading = result.ndim - count
        if leading == 0:
            return 0
        following = _axes_after(count, self.axis) if self._following is None else self._following
        start = self.axis if self.axis >= 0 else leading - following
        if not 0 <= start <= leading:
            raise ValueError(f"axis {self.axis} is out of range for a result with {leading} leading axes")
        return start

    def rows_of_out(self, out: Any, count: int) -> Any:
        """The caller's output array with its `count` axes of components last, if it can have so many."""
        if not (isinstance(out, np.ndarray) and 0 < count <= out.ndim):
            return out
        return self._to_end(out, self._start_in(out, count), count)

    def laid_out(self, result: Any, count: int) -> Any:
        """A result that has `count` axes of components last, as the caller has the operands."""
        if count == 0:
            return result
        start = self._start_in(result, count)
        return self.xp.moveaxis(result, tuple(range(-count, 0)), tuple(range(start, start + count)))


def with_shape(value: Any, operand: Operand) -> Any:
    """An operand whose axes can be moved, and that is still lazy, masked or named if it was."""
    is_kept = arrays.is_lazy(value) or arrays.is_masked(value) or labels.has_named_dimensions(value)
    return value if is_kept else operand.array_of(value)


@kernel_factory
def by_component(kernel: Kernel) -> Kernel:
    """The same, with an operand for each component of its only one, so that they are read where they lie."""
    return replace(
        kernel,
        function=lambda *components: kernel.function(sum(components, ())),
        operands=(Operand("component", ()),) * kernel.widths()[0],
    )


def separate_components(kernel: Kernel, rows: Sequence[Any]) -> list[Array]:
    """The operands for `by_component`, if there is one large array whose components each lie together."""
    array = rows[0]
    if len(rows) > 1 or type(array) is not np.ndarray or array.size < _LARGE:
        return []
    components = [array[(..., *index)] for index in np.ndindex(kernel.operands[0].shape)]
    is_worthwhile = 1 < len(components) <= arrays.MOST_OPERANDS and components[0].flags.c_contiguous
    return components if is_worthwhile else []
