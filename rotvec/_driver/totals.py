"""Sums of a kernel's results over sets of rows, in a compiled loop that stores no row's result."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from .._math.lanes import Lane, Mask, Real, Row, Trace, any_nan, any_of, lane, maximum, select, select_row
from .._math.listing import dry_run
from .._math.precision import DOUBLE, SINGLE
from .arrays import FLOAT64, Array
from .cache import Key
from .compiler import load_or_build
from .kernel import Kernel
from .layout.streams import CACHE_LINE, INDEX, prefetch_line
from .loop import INVALID, LOOKS_LIKE_DEGREES
from .run import run
from .threads import share, slices, thread_count

_LANES = 4
_RUN = 1024  # rows that are summed apart, which keeps the rounding of a long sum small
_TASK = 1 << 17  # rows that a thread takes at once
_PREFETCH_ROWS = 64

_WORD = ir.IntType(32)
_BYTES = ir.IntType(8).as_pointer()


class _Branching(Trace):
    """A block of rows skips a special case that none of them has."""

    def where_needed(
        self, condition: Mask, special: Callable[[], Sequence[Real]], usual: Sequence[Real]
    ) -> Row:
        builder = self.builder
        skipped_from = builder.block
        with builder.if_then(_has_any(builder, condition), likely=False):
            chosen = select_row(condition, special(), usual)
            computed_in = builder.block
        merged = [builder.phi(x.value.type) for x in chosen]
        for phi, new, old in zip(merged, chosen, usual):
            phi.add_incoming(new.value, computed_in)
            phi.add_incoming(lane(old).value, skipped_from)
        return tuple(map(Lane, merged))


class _Rows:
    """One set of an array of (sets, rows, numbers). An axis of length 1 serves for all."""

    def __init__(self, trace: Trace, array: Any, width: int, place: Any) -> None:
        builder = trace.builder
        shape = cgutils.unpack_tuple(builder, array.shape)
        strides = cgutils.unpack_tuple(builder, array.strides)
        is_single = [builder.icmp_signed("==", size, INDEX(1)) for size in shape[:2]]
        per_set, self._per_row = (
            builder.select(one, INDEX(0), step) for one, step in zip(is_single, strides)
        )
        self._first = builder.gep(builder.bitcast(array.data, _BYTES), [builder.mul(place, per_set)])
        self._element = array.data.type.pointee
        self._row_bytes = width * (8 if self._element == ir.DoubleType() else 4)
        self._width = width
        self._trace = trace

    def _address(self, row: Any, offset: Any) -> Any:
        builder = self._trace.builder
        start = builder.gep(self._first, [builder.mul(row, self._per_row)])
        return builder.gep(start, [builder.mul(offset, self._per_row)])

    def prefetch(self, row: Any) -> None:
        builder = self._trace.builder
        for later in range(_PREFETCH_ROWS, _PREFETCH_ROWS + _LANES, max(1, CACHE_LINE // self._row_bytes)):
            prefetch_line(builder, self._address(row, INDEX(later)), for_writing=False)

    def load(self, first: Any, offsets: Sequence[Any]) -> Row:
        """For each lane, the row at its offset from the first."""
        builder = self._trace.builder
        pointer = ir.VectorType(self._element, self._width).as_pointer()
        rows = [
            builder.load(builder.bitcast(self._address(first, each), pointer), align=1) for each in offsets
        ]
        columns = [
            _vector(builder, [builder.extract_element(row, _WORD(number)) for row in rows])
            for number in range(self._width)
        ]
        return tuple(Lane(builder.fpext(column, self._trace.widen(self._trace.real))) for column in columns)


def _vector(builder: Any, values: Sequence[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(values[0].type, len(values)), ir.Undefined)
    for position, value in enumerate(values):
        vector = builder.insert_element(vector, value, _WORD(position))
    return vector


def _joined(total: Lane, term: Lane, is_greatest: bool) -> Lane:
    return maximum(total, term) if is_greatest else total + term


def _terms(kernel: Kernel, rows: Sequence[Row], is_spare: Mask, trace: Trace) -> tuple[Row, Mask, Mask, Mask]:
    """The kernel's result, the rows to skip, the invalid rows, and those hinted at."""
    given = [x for row, operand in zip(rows, kernel.operands) if not operand.parameter for x in row]
    missing = any_nan(given) | is_spare
    result = kernel.function(*rows)
    invalid = any_of([condition for condition, _ in trace.faults]) & ~missing
    skipped = missing | invalid
    return result, skipped, invalid, any_of(trace.degree_hints) & ~skipped


def _has_any(builder: Any, mask: Mask) -> Any:
    bits = ir.IntType(_LANES)
    return builder.icmp_unsigned("!=", builder.bitcast(mask.value, bits), bits(0))


def _join_terms(builder: Any, slots: Sequence[Any], terms: Sequence[Lane], is_greatest: bool) -> None:
    for slot, term in zip(slots, terms, strict=True):
        builder.store(_joined(Lane(builder.load(slot)), term, is_greatest).value, slot)


class _Blocks:
    """A run of rows in blocks of one row for each lane. The last block may overlap the one before."""

    def __init__(self, builder: Any, start: Any, stop: Any) -> None:
        self._builder = builder
        last = builder.sub(builder.sub(stop, start), INDEX(1))
        self.offsets = [self._least(INDEX(place), last) for place in range(_LANES)]
        self._latest = builder.sub(builder.sub(stop, INDEX(1)), self.offsets[-1])

    def _least(self, a: Any, b: Any) -> Any:
        return self._builder.select(self._builder.icmp_signed("<", a, b), a, b)

    def block(self, wanted: Any) -> tuple[Any, Mask]:
        """The first row of the block that holds the wanted one, and the lanes that repeat a row."""
        builder = self._builder
        first = self._least(wanted, self._latest)
        lanes = _vector(builder, list(map(INDEX, range(_LANES))))
        is_early = builder.icmp_signed("<", lanes, _vector(builder, [builder.sub(wanted, first)] * _LANES))
        return first, Mask(
            builder.or_(is_early, builder.icmp_signed("!=", lanes, _vector(builder, self.offsets)))
        )


def _join_lanes(builder: Any, lanes: Any, pointer: Any, is_greatest: bool) -> None:
    with Trace(builder, 1, DOUBLE).active():
        terms = [Lane(builder.extract_element(lanes, _WORD(position))) for position in range(_LANES)]
        total = functools.reduce(
            lambda a, b: _joined(a, b, is_greatest), [*terms, Lane(builder.load(pointer))]
        )
    builder.store(total.value, pointer)


def _make_loop(kernel: Kernel, single: bool, varying: int, is_greatest: bool) -> tuple[Any, Any]:
    """A Numba function `loop(arrays, count, out)` and its signature. Only the first arrays vary in a set."""
    kinds = [
        numba.types.Array(numba.from_dtype(t), 3, "A", readonly=True) for t in kernel.input_dtypes(single)
    ]
    out_kind = numba.float64[::1]
    index = numba.int64

    def write(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        arrays, place, start, stop, out = arguments
        trace = _Branching(builder, _LANES, SINGLE if single else DOUBLE)
        sources = [
            _Rows(trace, context.make_array(kind)(context, builder, array), width, place)
            for kind, array, width in zip(kinds, cgutils.unpack_tuple(builder, arrays), kernel.widths())
        ]
        shared = [source.load(INDEX(0), [INDEX(0)] * _LANES) for source in sources[varying:]]
        slots = [cgutils.alloca_once_value(builder, trace.constant(0.0)) for _ in range(kernel.shape[0])]
        flags = cgutils.alloca_once_value(builder, INDEX(0))
        blocks = _Blocks(builder, start, stop)
        with trace.active(), cgutils.for_range_slice(builder, start, stop, INDEX(_LANES)) as (wanted, _):
            first, is_spare = blocks.block(wanted)
            for source in sources[:varying]:
                source.prefetch(first)
            rows = [source.load(first, blocks.offsets) for source in sources[:varying]]
            terms, skipped, invalid, hinted = _terms(kernel, rows + shared, is_spare, trace)
            with builder.if_else(_has_any(builder, skipped | hinted), likely=False) as (rarely, usually):
                with rarely:
                    _join_terms(builder, slots, [select(skipped, 0.0, x) for x in terms], is_greatest)
                    for mask, flag in ((invalid, INVALID), (hinted, LOOKS_LIKE_DEGREES)):
                        raised = builder.select(_has_any(builder, mask), INDEX(flag), INDEX(0))
                        builder.store(builder.or_(builder.load(flags), raised), flags)
                with usually:
                    _join_terms(builder, slots, terms, is_greatest)
        totals = context.make_array(out_kind)(context, builder, out).data
        for number, slot in enumerate(slots):
            _join_lanes(builder, builder.load(slot), builder.gep(totals, [INDEX(number)]), is_greatest)
        return builder.load(flags)

    signature = index(numba.types.Tuple(kinds), index, index, index, out_kind)
    add_run = intrinsic(lambda context, arrays, place, start, stop, out: (signature, write))

    def loop(arrays: Any, count: int, out: Any) -> int:
        flags = 0
        for place in range(len(out)):
            for start in range(0, count, _RUN):
                flags |= add_run(arrays, place, start, min(start + _RUN, count), out[place])
        return flags

    return loop, index(numba.types.Tuple(kinds), index, numba.float64[:, ::1])


@functools.lru_cache(maxsize=1024)
def _loop(kernel: Kernel, single: bool, varying: int, is_greatest: bool) -> Any:
    digest = dry_run(kernel.function, kernel.widths(), SINGLE if single else DOUBLE).digest
    parameters = [operand.parameter for operand in kernel.operands]
    identity = f"total {digest} {kernel.widths()} {parameters} {single} {varying} {is_greatest}"
    key = Key(identity, __name__, label=f"{kernel.name} {single} total")
    return load_or_build(key, lambda: _make_loop(kernel, single, varying, is_greatest))


def _as_sets(array: Array, dtype: np.dtype[Any], leading: tuple[int, ...], row_axes: int) -> Array:
    """The array as (sets, rows, numbers), with the numbers of a row side by side."""
    split = array.ndim - row_axes - 1
    tail = array.shape[split], math.prod(array.shape[split + 1 :])
    if array.dtype != dtype or not array.flags.aligned:
        array = array.astype(dtype)
    if array.shape[:split] != leading and math.prod(array.shape[:split]) != 1:
        array = np.broadcast_to(array, leading + array.shape[split:])
        split = len(leading)
    sets = array.reshape(math.prod(array.shape[:split]), *tail)
    return sets if tail[1] == 1 or sets.strides[2] == sets.itemsize else np.ascontiguousarray(sets)


def _part(array: Array, sets: slice, rows: slice) -> Array:
    return array[sets if len(array) > 1 else slice(None), rows if array.shape[1] > 1 else slice(None)]


class Sets:
    """Operands whose leading shapes broadcast to `shape`. Its last axis runs through the rows of a set."""

    def __init__(self, shape: tuple[int, ...], arrays: Sequence[Array], workers: int | None = None) -> None:
        self._shape = shape
        self._arrays = arrays
        self._workers = workers
        self.flags = 0  # of all loops so far

    def each(self, kernel: Kernel, *values: Array) -> Array:
        """A kernel's results for operands that have one row for a set."""
        return run(kernel, *values, workers=self._workers)

    def has_any(self, truths: Array) -> bool:
        return bool(truths.any())

    def total(self, kernel: Kernel, *shared: Array, is_greatest: bool = False) -> Array:
        """The sums of a kernel's results, or their greatest, in float64. A set of no rows gives 0.

        The kernel takes a row of each operand, and then the shared parameters, which have one row for a set.
        Missing and invalid rows are skipped. A NaN in a parameter does not make its row missing.
        """
        leading = self._shape[:-1]
        count = self._shape[-1]
        values = [*self._arrays, *(each[..., None, :] for each in shared)]
        single = kernel.is_single([array.dtype for array in values])
        loop = _loop(kernel, single, len(self._arrays), is_greatest)
        arrays = tuple(
            _as_sets(array, dtype, leading, len(operand.shape))
            for array, dtype, operand in zip(values, kernel.input_dtypes(single), kernel.operands)
        )
        totals = np.zeros((math.prod(leading), *kernel.shape), FLOAT64)
        if len(totals) * count <= _TASK:
            self.flags |= loop(arrays, count, totals)
        else:
            self._in_tasks(loop, arrays, totals, np.maximum if is_greatest else np.add)
        return totals.reshape(leading + kernel.shape)

    def _in_tasks(self, loop: Any, arrays: Sequence[Array], totals: Array, join: np.ufunc) -> None:
        """The tasks follow from the shape alone, so the rounding is the same on any number of threads."""
        count = self._shape[-1]

        tasks = list(itertools.product(slices(len(totals), max(1, _TASK // count)), slices(count, _TASK)))
        results: dict[int, tuple[Array, int]] = {}

        def work(numbers: Iterator[int]) -> None:
            for number in numbers:
                sets, rows = tasks[number]
                found = np.zeros_like(totals[sets])
                parts = tuple(_part(array, sets, rows) for array in arrays)
                results[number] = found, loop(parts, rows.stop - rows.start, found)

        share(work, iter(range(len(tasks))), min(thread_count(self._workers), len(tasks) // 2))
        with np.errstate(all="ignore"):
            for number, (sets, _) in enumerate(tasks):
                found, flags = results.pop(number)
                join(totals[sets], found, out=totals[sets])
                self.flags |= flags
