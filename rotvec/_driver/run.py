"""Running a kernel over arrays, as a ufunc would."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from .._errors import InvalidRotationError, warn
from .._options import either
from . import arrays, axes, dtypes, labels
from .arrays import FLOAT64, Array, Block, Operand
from .kernel import Kernel
from .loop import INVALID, LOOKS_LIKE_DEGREES, MOST_LANES
from .small import MOST_NUMBERS, run_small
from .threads import check_workers, share, thread_count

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


# Numbers in a block that is used where it lies: milliseconds of work, so Ctrl-C is heard between blocks.
_DIRECT_BLOCK = 1 << 21
# Numbers in a block that is copied: it stays in the processor's cache, and bounds the extra memory.
_COPIED_BLOCK = 1 << 17
# Up to this many numbers, as in an ordinary map, cutting into blocks costs more than it saves.
_SINGLE_BLOCK = 1 << 18
# With fewer numbers each, threads cost more to start than they save.
_NUMBERS_PER_THREAD = 1 << 19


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
    return _run_any(kernel, paired, out, invalid, workers)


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


def warn_of_degrees() -> None:
    remedy = either("degrees=True", "--degrees")
    warn(f"some Euler angles are well beyond 4π and look like degrees; if they are, pass {remedy}")


def _run_any(kernel: Kernel, values: Sequence[Any], out: Any, invalid: Invalid, workers: int | None) -> Any:
    inputs = [operand.array_of(value) for value, operand in zip(values, kernel.operands)]
    masks = [arrays.masked_rows(v, o) for v, o in zip(values, kernel.operands) if arrays.is_masked(v)]
    is_few = all(array.size <= MOST_NUMBERS for array in inputs)
    if not masks and any(type(value) is not np.ndarray for value in values) and is_few:
        inputs = [array if array.dtype.kind == "f" else array.astype(FLOAT64) for array in inputs]
        if (small := run_small(kernel, inputs, out, invalid)) is not None:
            return small
    leading = arrays.common_shape([array.shape for array in inputs], kernel.operands)
    single = kernel.is_single([array.dtype for array in inputs])
    job = _Job(kernel, inputs, leading, single, workers)
    if out is None:
        result = np.empty(leading + kernel.shape, kernel.result_dtype(single))
    else:
        result = job.claim(out, invalid)
    flags = job.fill(result)
    if flags & INVALID and invalid == "raise":
        job.raise_if_invalid()
    if flags & LOOKS_LIKE_DEGREES:
        warn_of_degrees()

    if masks or arrays.is_masked(out):
        mask = np.zeros(result.shape, bool)
        for rows in masks:
            mask |= rows.reshape(rows.shape + (1,) * len(kernel.shape))
        if not arrays.is_masked(out):
            return np.ma.MaskedArray(result, mask)
        out.mask = mask
    if out is not None:
        return out
    return result if result.ndim else result[()]


class _Copier:
    """The blocks of one operand as flat arrays, for one thread."""

    def __init__(self, view: Array, operand: Operand, dtype: np.dtype[Any]) -> None:
        self._view = view
        self._operand = operand
        self._dtype = dtype
        self._last: tuple[Array, Array] | None = None

    def _copied(self, part: Array) -> Array:
        leading = part.shape[: part.ndim - len(self._operand.shape)]
        if not (leading and _is_plain(part[(0,) * len(leading) + (...,)], self._dtype)):
            return np.ascontiguousarray(part, self._dtype).ravel()
        # NumPy copies a row much faster as one item than number by number.
        rows = part.reshape(*leading, -1)
        items = rows.view(f"V{rows.shape[-1] * rows.itemsize}")[..., 0]
        if items.strides[-1] == 0:
            return np.repeat(items[..., 0], items.shape[-1]).view(self._dtype)
        return np.ascontiguousarray(items).ravel().view(self._dtype)

    def flat(self, box: Block) -> Array:
        part = self._view[(*box, ...)]
        if _is_plain(part, self._dtype):
            return part.ravel()
        # An operand that is broadcast along the blocks is the same in each.
        if self._last is None or not arrays.is_same_view(part, self._last[0]):
            self._last = part, self._copied(part)
        return self._last[1]


@dataclass
class _Job:
    kernel: Kernel
    inputs: list[Array]
    leading: tuple[int, ...]
    single: bool
    workers: int | None

    def claim(self, out: Array, invalid: Invalid) -> Array:
        """Check the caller's output array, and make it safe to write even where it overlaps an input."""
        shape = self.leading + self.kernel.shape
        dtype = self.kernel.result_dtype(self.single)
        arrays.check_out(out, shape, dtype)
        result = np.asarray(out)
        shared = [i for i, array in enumerate(self.inputs) if np.may_share_memory(array, result)]
        if invalid == "raise" and (shared or arrays.is_masked(out) or isinstance(out, np.memmap)):
            self.raise_if_invalid()
        for i in shared:
            if not arrays.is_same_view(self.inputs[i], result):
                self.inputs[i] = self.inputs[i].copy()
        return result

    def _broadcast(self) -> list[Array]:
        shapes = [self.leading + operand.shape for operand in self.kernel.operands]
        return [a if a.shape == shape else np.broadcast_to(a, shape) for a, shape in zip(self.inputs, shapes)]

    def fill(self, result: Array) -> int:
        """Compute every row. Returns the loops' flags."""
        rows = math.prod(self.leading)
        if rows == 0:
            return 0
        loop = self.kernel.loop(self.single)
        input_dtypes = self.kernel.input_dtypes(self.single)
        result_dtype = self.kernel.result_dtype(self.single)
        views = self._broadcast()
        repeated = {
            i: np.tile(array.astype(input_dtypes[i]).ravel(), MOST_LANES)
            for i, array in enumerate(self.inputs)
            if array.size * rows == views[i].size and rows > 1
        }
        bits = sum(1 << i for i in repeated)
        streamed = [(view, input_dtypes[i]) for i, view in enumerate(views) if i not in repeated]
        direct = all(_is_plain(*pair) for pair in [*streamed, (result, result_dtype)])
        flags = [0]

        def work(boxes: Iterator[Block]) -> None:
            copiers = list(map(_Copier, views, self.kernel.operands, input_dtypes))
            for box in boxes:
                flat = tuple(
                    repeated[i] if i in repeated else copiers[i].flat(box) for i in range(len(views))
                )
                target = result[(*box, ...)]
                buffer = target if _is_plain(target, result_dtype) else np.empty(target.shape, result_dtype)
                if found := loop(flat, buffer.ravel(), bits):
                    flags.append(found)
                if buffer is not target:
                    target[...] = buffer

        numbers = result.size + sum(view.size for view, _ in streamed)
        if numbers <= _SINGLE_BLOCK:
            work(iter([()]))
        else:
            threads = max(1, min(thread_count(self.workers), numbers // _NUMBERS_PER_THREAD))
            # As many blocks for each thread, so that they finish together.
            count = threads * math.ceil(numbers / threads / (_DIRECT_BLOCK if direct else _COPIED_BLOCK))
            share(work, arrays.blocks(self.leading, math.ceil(rows / count)), threads)
        return int(np.bitwise_or.reduce(flags)) if flags[1:] else 0

    def raise_if_invalid(self) -> None:
        """Look for invalid rows without writing anything."""
        diagnosis = self.kernel.diagnosis
        views = self._broadcast()
        count = done = 0
        first = None
        for box in arrays.blocks(self.leading, _SINGLE_BLOCK):
            parts = [view[(*box, ...)] for view in views]
            faults = np.empty(self.kernel.operands[0].leading_shape(parts[0].shape), np.float32)
            _Job(diagnosis, parts, faults.shape, self.single, self.workers).fill(faults)
            count += int(np.count_nonzero(faults > 0))  # a missing row has NaN
            if count and first is None:
                offset = int(np.argmax(faults > 0))
                first = done + offset, int(faults.flat[offset])
            done += faults.size
        if first:
            index = tuple(map(int, np.unravel_index(first[0], self.leading)))
            values = [view[index].tolist() for view in views]
            cause = self.kernel.causes(self.single)[first[1] - 1]
            raise InvalidRotationError(count, index, values if values[1:] else values[0], cause)


def _is_plain(array: Array, dtype: np.dtype[Any]) -> bool:
    return array.dtype == dtype and array.flags.c_contiguous
