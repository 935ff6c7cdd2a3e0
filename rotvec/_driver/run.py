"""Running a kernel as a ufunc would: the options of all operations, and which arrays go which way."""

import contextlib
from collections.abc import Sequence
from contextvars import ContextVar
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from .._errors import InvalidRotationError
from . import arrays, axes, dtypes, labels
from .arrays import Array
from .jobs import run_in_numpy
from .kernel import Kernel
from .small import run_small
from .threads import check_workers

Invalid = Literal["raise", "nan"]

# While a fused function is recorded, this takes the calls that hold its stand-ins.
library_of_stand_ins: ContextVar[Any] = ContextVar("library_of_stand_ins", default=None)


class Options(TypedDict, total=False):
    """The keywords that every row-wise operation shares with `convert`."""

    out: Array | None
    invalid: Invalid
    workers: int | None
    axis: int | None
    dtype: Any
    xp: Any


def run(
    kernel: Kernel,
    *values: Any,
    out: Array | None = None,
    invalid: Invalid = "raise",
    workers: int | None = None,
    axis: int | None = None,
    dtype: Any = None,
    xp: Any = None,
    **unknown: object,
) -> Any:
    """Apply a kernel to every row of its broadcast operands."""
    if unknown:
        raise TypeError(
            f"unexpected keyword {next(iter(unknown))!r}; see the function's help for those it takes"
        )
    if not isinstance(invalid, str) or invalid not in ("raise", "nan"):
        raise ValueError(f'invalid must be "raise" or "nan", not {invalid!r}')
    if workers is not None:
        check_workers(workers)
    is_plain = axis is None and dtype is None and (xp is None or xp is np)
    if is_plain and (small := run_small(kernel, values, out, invalid)) is not None:
        return small
    if axis is not None:
        rows, layout = components_last(kernel, values, axis, xp, dtype)
        return _run_laid_out(kernel, rows, layout, out, invalid=invalid, workers=workers, dtype=dtype, xp=xp)
    float_name = None if dtype is None else dtypes.float_name(dtype, kernel)
    if library := _library_for(values, xp):
        return _run_in_library(library, kernel, values, out, invalid, workers, float_name)
    if float_name:
        kernel = dtypes.in_type(kernel, float_name)
        if (small := run_small(kernel, values, out, invalid)) is not None:
            return small
    paired = labels.paired(values, [len(operand.shape) for operand in kernel.operands])
    if any(map(arrays.is_lazy, paired)):
        from .lazy import run_lazily

        return run_lazily(run, kernel, paired, out, invalid, workers)
    return run_in_numpy(kernel, paired, out, invalid, workers)


def run_on_own(kernel: Kernel, *values: Any, **options: Unpack[Options]) -> Any:
    """`run`, for operands that the caller did not lay out. So `axis` is for the result alone."""
    axis = options.pop("axis", None)
    if axis is None:
        return run(kernel, *values, **options)
    library = _library_for(values, options.get("xp"))
    layout = axes.Layout(axis, library.xp if library else np)
    return _run_laid_out(kernel, values, layout, options.pop("out", None), **options)


def _library_for(values: Sequence[Any], xp: Any) -> Any:
    """What computes with these operands, if not NumPy."""
    fusing = library_of_stand_ins.get()
    if fusing and fusing.owns(values):
        return fusing
    if xp is None or xp is np:
        return None
    from .libraries import library_of

    return library_of(xp)


def _run_in_library(
    library: Any,
    kernel: Kernel,
    values: Sequence[Any],
    out: Any,
    invalid: Invalid,
    workers: int | None,
    float_name: str | None,
) -> Any:
    if out is not None:
        raise TypeError(
            "out cannot be used with xp, nor inside a fused function, since writing in place would hide it "
            "from gradients; assign the result"
        )
    values = labels.paired(values, [len(operand.shape) for operand in kernel.operands])
    if float_name:
        inputs, _ = library.gathered(values, kernel.operands)
        values = [library.cast(array, getattr(library.xp, float_name)) for array in inputs]
    return library.run(kernel, values, invalid, workers)


def components_last(
    kernel: Kernel, values: Sequence[Any], axis: int, xp: Any, dtype: Any
) -> tuple[list[Any], axes.Layout]:
    """The operands of a call with `axis`, as `run` takes them without it, and the way back for a result."""
    library = _library_for(values, xp)
    layout = axes.Layout(axis, library.xp if library else np)
    if library:
        inputs, own_type = library.gathered(values, kernel.operands)
        if dtype is None:  # or those that were NumPy's would now have a say in it
            pairs = zip(inputs, kernel.operands)
            inputs = [
                array if operand.parameter else library.cast(array, own_type) for array, operand in pairs
            ]
    else:
        inputs = list(map(axes.with_shape, values, kernel.operands))
    return list(map(layout.rows_of, inputs, kernel.operands)), layout


def _run_laid_out(
    kernel: Kernel, rows: Sequence[Any], layout: axes.Layout, out: Any, /, **options: Any
) -> Any:
    count = len(kernel.shape)
    if out is not None:
        run(kernel, *rows, out=layout.rows_of_out(out, count), **options)
        return out
    if components := axes.separate_components(kernel, rows):
        with contextlib.suppress(InvalidRotationError):  # it is raised below, with its row whole
            return layout.laid_out(run(axes.by_component(kernel), *components, **options), count)
    return layout.laid_out(run(kernel, *rows, **options), count)
