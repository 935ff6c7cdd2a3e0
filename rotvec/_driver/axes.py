"""Kernels over arrays whose components are not last, which is what `axis=` asks for."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from .._errors import InvalidRotationError
from . import arrays, labels
from .arrays import Operand
from .kernel import Kernel, kernel_factory

Run = Callable[..., Any]

_LARGE = 1 << 17  # numbers, beyond which a loop of its own is worth compiling


@kernel_factory
def _by_component(kernel: Kernel) -> Kernel:
    """The same, with an operand for each component, so that they are read where they lie."""
    return replace(
        kernel,
        function=lambda *components: kernel.function(sum(components, ())),
        operands=(Operand("component", ()),) * kernel.widths()[0],
    )


def check_axis(axis: Any) -> None:
    if isinstance(axis, bool) or not isinstance(axis, Integral):
        raise TypeError(f"axis must be an integer or None, not {axis!r}")


def _moved(array: Any, count: int, start: int, to_end: bool, xp: Any = np) -> Any:
    if count == 0:
        return array
    if labels.has_named_dimensions(array):
        return array.transpose(..., *array.dims[start : start + count])
    inner = tuple(range(start, start + count))
    last = tuple(range(-count, 0))
    return xp.moveaxis(array, inner, last) if to_end else xp.moveaxis(array, last, inner)


def _axes_after(count: int, axis: int) -> int:
    """How many axes follow `count` axes of components. A negative axis that leaves no room means the end."""
    return max(-axis - count, 0)


def _start(shape: tuple[int, ...], operand: Operand, axis: int) -> int | None:
    """The first axis of an operand's components; or None, for plain numbers and for one row alone."""
    count = len(operand.shape)
    if count == 0 or shape == operand.shape:
        return None
    start = axis if axis >= 0 else len(shape) - count - _axes_after(count, axis)
    if start < 0 or shape[start : start + count] != operand.shape:
        raise ValueError(
            f"{operand.label} must have the shape {operand.shape} from axis {axis}, but has {shape}"
        )
    return start


def _result_start(kernel: Kernel, ndim: int, axis: int, count: int) -> int:
    """Where the result's components go. A negative axis leaves as many after them as after `count` others."""
    leading = ndim - len(kernel.shape)
    if not kernel.shape or leading == 0:
        return leading
    start = axis if axis >= 0 else leading - _axes_after(count, axis)
    if not 0 <= start <= leading:
        raise ValueError(f"axis {axis} is out of range for a result with {leading} leading axes")
    return start


def _with_result_along(
    compute: Callable[[Any], Any], kernel: Kernel, axis: int, count: int, out: Any, xp: Any
) -> Any:
    """Call `compute(out)`, which has the components last, for a result that has them from `axis` on."""
    own = len(kernel.shape)
    if out is None:
        result = compute(None)
        return _moved(result, own, _result_start(kernel, result.ndim, axis, count), False, xp)
    fits = isinstance(out, np.ndarray) and out.ndim >= own
    compute(_moved(out, own, _result_start(kernel, out.ndim, axis, count), True) if fits else out)
    return out


def run_with_result_along(
    run: Run, kernel: Kernel, values: Sequence[Any], axis: int, out: Any, xp: Any
) -> Any:
    """`axis` is for the result alone. The operands have their components last."""
    return _with_result_along(
        lambda moved: run(kernel, *values, out=moved), kernel, axis, len(kernel.shape), out, xp
    )


def _run_by_component(run: Run, kernel: Kernel, rows: Sequence[Any]) -> Any:
    """The quick way for one large operand whose components each lie together, or else None."""
    array = rows[0]
    if rows[1:] or type(array) is not np.ndarray or array.size < _LARGE:
        return None
    components = [array[(..., *index)] for index in np.ndindex(kernel.operands[0].shape)]
    if components[0].flags.c_contiguous and len(components) <= arrays.MOST_OPERANDS:
        with contextlib.suppress(InvalidRotationError):  # the general way raises it, with its row whole
            return run(_by_component(kernel), *components)
    return None


def run_along(run: Run, kernel: Kernel, values: Sequence[Any], axis: int, out: Any, xp: Any) -> Any:
    """`run` has all other options already. The values are arrays of the namespace `xp`."""
    rows = []
    counts = []
    for value, operand in zip(values, kernel.operands):
        start = _start(tuple(value.shape), operand, axis)
        if start is not None:
            counts.append(len(operand.shape))
            value = _moved(value, len(operand.shape), start, True, xp)
        rows.append(value)

    def compute(moved_out: Any) -> Any:
        quick = _run_by_component(run, kernel, rows) if counts and moved_out is None else None
        return run(kernel, *rows, out=moved_out) if quick is None else quick

    return _with_result_along(compute, kernel, axis, counts[0] if counts else len(kernel.shape), out, xp)


def with_shape(value: Any, operand: Operand) -> Any:
    """An operand whose axes can be moved, and that is still lazy, masked or named if it was."""
    is_kept = arrays.is_lazy(value) or arrays.is_masked(value) or labels.has_named_dimensions(value)
    return value if is_kept else operand.array_of(value)
