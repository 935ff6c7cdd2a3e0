"""Kernels of one operand over arrays whose components are not last."""

import contextlib
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from .._errors import InvalidRotationError
from . import arrays
from .arrays import Operand
from .kernel import Kernel
from .run import run

_LARGE = 1 << 17  # numbers, beyond which a loop of its own is worth compiling


def _by_component(kernel: Kernel) -> Kernel:
    """The same, with an operand for each component, so that they are read where they lie."""
    width = int(np.prod(kernel.operands[0].shape))
    return replace(
        kernel,
        function=lambda *components: kernel.function(sum(components, ())),
        operands=(Operand("component", ()),) * width,
        name=f"{kernel.name} by component",
    )


def _moved(array: Any, count: int, start: int, to_end: bool) -> Any:
    places = list(range(start, start + count)), list(range(-count, 0))
    return np.moveaxis(array, *places[:: 1 if to_end else -1])


def run_along(kernel: Kernel, value: Any, axis: int, *, out: Any, **options: Any) -> Any:
    (operand,) = kernel.operands
    is_kept = arrays.is_lazy(value) or arrays.is_masked(value)
    array, count = (
        value if is_kept else arrays.real_array(value, operand.label, operand.form),
        len(operand.shape),
    )
    if isinstance(axis, bool) or not isinstance(axis, Integral):
        raise TypeError(f"axis must be an integer or None, not {axis!r}")
    start = axis + array.ndim if axis < 0 else axis
    if start < 0 or array.shape[start : start + count] != operand.shape:
        raise ValueError(
            f"{operand.label} must have the shape {operand.shape} from axis {axis}, but has {array.shape}"
        )
    rows, result = _moved(array, count, start, to_end=True), None
    if out is not None:
        fits = isinstance(out, np.ndarray) and out.ndim == array.ndim - count + len(kernel.shape)
        run(kernel, rows, out=_moved(out, len(kernel.shape), start, to_end=True) if fits else out, **options)
        return out
    components = (
        [] if is_kept or array.size < _LARGE else [rows[(..., *i)] for i in np.ndindex(operand.shape)]
    )
    if components and components[0].flags.c_contiguous:
        with contextlib.suppress(InvalidRotationError):  # it is raised below, with its row whole
            result = run(_by_component(kernel), *components, **options)
    result = run(kernel, rows, **options) if result is None else result
    return _moved(result, len(kernel.shape), start, to_end=False)
