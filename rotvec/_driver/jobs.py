"""A kernel's loop over NumPy arrays of any layout: blocks, copies, threads, masks and invalid rows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InvalidRotationError, warn
from .._options import either
from . import arrays
from .arrays import FLOAT64, Array, Block, Operand
from .kernel import Kernel
from .loop import INVALID, LOOKS_LIKE_DEGREES, MOST_LANES
from .small import MOST_NUMBERS, run_small
from .threads import share, thread_count

# Numbers in a block that is used where it lies: milliseconds of work, so Ctrl-C is heard between blocks.
_DIRECT_BLOCK = 1 << 21
# Numbers in a block that is copied: it stays in the processor's cache, and bounds the extra memory.
_COPIED_BLOCK = 1 << 17
# Up to this many numbers, as in an ordinary map, cutting into blocks costs more than it saves.
_SINGLE_BLOCK = 1 << 18
# With fewer numbers each, threads cost more to start than they save.
_NUMBERS_PER_THREAD = 1 << 19


def warn_of_degrees() -> None:
    remedy = either("degrees=True", "--degrees")
    warn(f"some Euler angles are well beyond 4π and look like degrees; if they are, pass {remedy}")


def run_in_numpy(kernel: Kernel, values: Sequence[Any], out: Any, invalid: str, workers: int | None) -> Any:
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

    def claim(self, out: Array, invalid: str) -> Array:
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
