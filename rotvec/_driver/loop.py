"""The loop around a kernel: load rows into vector registers, compute, store.

Left to itself, LLVM finishes an array with scalar code that may round differently. Here the last few rows
run through the same instructions by way of a padded buffer.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from .._math.lanes import Lane, Mask, Row, Trace, always, any_nan, any_of, operate, select
from .._math.listing import dry_run
from .._math.precision import SINGLE, Precision
from .layout.blocks import Blocks
from .layout.processor import target_processor
from .layout.stages import staged
from .layout.steps import Program, Recorder, Step, pruned
from .layout.streams import INDEX, Layout, Stream
from .layout.transposes import Tile, tiles

RowFunction = Callable[..., Row]

# Bits of a loop's return value.
INVALID = 1
LOOKS_LIKE_DEGREES = 2
# A row that is repeated for all others is passed this many times, which fills the lanes of any stage.
MOST_LANES = 32


def has_fma() -> bool:
    return target_processor().has_fma


def checked(function: RowFunction, rows: Sequence[Row], trace: Trace) -> tuple[Row, Mask, Mask]:
    """Run a kernel. Gives its result with NaN in bad rows, the invalid rows, and those hinted at."""
    missing = any_nan([x for row in rows for x in row])
    result = function(*rows)
    faulty = any_of([condition for condition, _ in trace.faults])
    bad = missing | faulty
    # The same addition turns -0.0 into 0.0.
    poison = select(bad, math.nan, 0.0)
    return tuple(x + poison for x in result), faulty & ~missing, any_of(trace.degree_hints) & ~bad


def _unchecked(function: RowFunction, rows: Sequence[Row], trace: Trace) -> tuple[Row, Mask, Mask]:
    return function(*rows), always(False), always(False)


def _roughly(
    evaluate: Callable[..., Any], function: RowFunction, rows: Sequence[Row], trace: Recorder
) -> tuple[Row, Mask, Mask]:
    """Evaluate in single-precision lanes. Rows near any special case are done again in double."""
    exact = Recorder(trace.program, SINGLE)

    def again() -> Row:
        with exact.active():
            wide = [tuple(operate("widen", x) for x in row) for row in rows]
            result, *masks = evaluate(function, wide, exact)
            numbers = *result, *(select(mask, 1.0, 0.0) for mask in masks)
        return tuple(operate("narrow", x) for x in numbers)

    result, invalid, hinted = evaluate(function, rows, trace)
    delicate = (any_of(trace.delicate) & ~any_nan([x for row in rows for x in row])) | invalid | hinted
    *redone, is_invalid, is_hinted = trace.where_needed(delicate, again, (*result, 0.0, 0.0))
    return tuple(redone), is_invalid > 0.0, is_hinted > 0.0


def _tiles(layout: Layout, precision: Precision) -> list[Tile]:
    dtype, width = layout
    processor = target_processor()
    return tiles(width, dtype.itemsize, processor.lanes(precision), processor)


def _loaded(trace: Recorder, place: int, layout: Layout) -> Row:
    columns: dict[int, Any] = {}
    for tile in _tiles(layout, trace.precision):
        load = trace.add("load", (), len(tile.columns), (place, tile))
        for column, value in zip(tile.columns, load.results):
            columns.setdefault(column, value)
    return tuple(map(Lane, columns.values()))


def _store(trace: Recorder, row: Row, layout: Layout) -> None:
    if layout[0].itemsize == 1:
        row = tuple(select(x > 0.0, x, 0.0) for x in row)
    for tile in _tiles(layout, trace.precision):
        trace.add("store", [row[column].value for column in tile.columns], 0, tile)


def steps_of(
    function: RowFunction, inputs: Sequence[Layout], output: Layout, precision: Precision, is_checked: bool
) -> list[Step]:
    """All that is done to a row. It is read whole before any of it is written, so `out` may be an input."""
    evaluate: Callable[..., Any] = checked if is_checked else _unchecked
    if precision.rough:
        evaluate = partial(_roughly, evaluate)
    trace = Recorder(Program(), precision)
    with trace.active():
        rows = [_loaded(trace, place, layout) for place, layout in enumerate(inputs)]
        result, invalid, hinted = evaluate(function, rows, trace)
        for bit, mask in ((INVALID, invalid), (LOOKS_LIKE_DEGREES, hinted)):
            trace.add("flag", [mask.value], 0, bit)
        _store(trace, result, output)
    return pruned(trace.program.steps, set())


def _write_rows(builder: Any, blocks: Blocks, streams: Sequence[Stream], count: Any) -> None:
    """Blocks of the rows that fill the lanes, and then one of the buffers, if any rows are left."""
    *sources, sink = streams
    most = INDEX(blocks.most_rows)
    fewest = INDEX(blocks.fewest_rows)
    rest = builder.urem(count, fewest)
    direct = builder.sub(count, rest)
    direct_blocks = builder.udiv(builder.add(direct, INDEX(blocks.most_rows - 1)), most)
    has_rest = builder.zext(builder.icmp_unsigned("!=", rest, INDEX(0)), INDEX)
    for source in sources:
        source.fill_buffer(direct, rest)
    with cgutils.for_range(builder, builder.add(direct_blocks, has_rest)) as block:
        is_buffered = builder.icmp_unsigned("==", block.index, direct_blocks)
        first = builder.mul(block.index, most)
        left = builder.sub(direct, first)
        rows = builder.select(builder.icmp_unsigned("<", left, most), left, most)
        for stream in streams:
            stream.enter_block(first, is_buffered)
        blocks.write_block(streams, builder.select(is_buffered, fewest, rows))
    sink.empty_buffer(direct, rest)


def make_loop(
    function: RowFunction, inputs: Sequence[Layout], output: Layout, precision: Precision, is_checked: bool
) -> tuple[Any, Any]:
    """A Numba function `loop(arrays, out, repeated)` over flat contiguous arrays, and its signature.

    Bit i of `repeated` says that array i holds one row, MOST_LANES times, to be used for all rows.
    """
    array_types = [numba.types.Array(numba.from_dtype(t), 1, "C", readonly=True) for t, _ in inputs]
    out_type = numba.types.Array(numba.from_dtype(output[0]), 1, "C")
    signature = numba.int64(numba.types.Tuple(array_types), out_type, numba.int64)

    def write(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        processor = target_processor()
        stages = staged(steps_of(function, inputs, output, precision, is_checked), processor.registers)
        blocks = Blocks(builder, stages, precision, processor)
        arrays, out, repeated = arguments
        streams = []
        for i, array in enumerate(cgutils.unpack_tuple(builder, arrays)):
            data = context.make_array(array_types[i])(context, builder, array).data
            step = builder.and_(builder.lshr(builder.not_(repeated), INDEX(i)), INDEX(1))
            streams.append(Stream(builder, data, inputs[i], step, blocks.fewest_rows))
        out = context.make_array(out_type)(context, builder, out)
        streams.append(Stream(builder, out.data, output, INDEX(1), blocks.fewest_rows))
        _write_rows(builder, blocks, streams, builder.udiv(out.nitems, INDEX(output[1])))
        return blocks.raised_flags()

    body = intrinsic(lambda context, arrays, out, repeated: (signature, write))

    def loop(arrays: Any, out: Any, repeated: int) -> int:
        return body(arrays, out, repeated)

    return loop, signature


def identity(
    function: RowFunction, inputs: Sequence[Layout], output: Layout, precision: Precision, is_checked: bool
) -> str:
    """All that `make_loop` would take from these arguments. Loops with one identity are the same code."""
    widths = [width for _, width in inputs]
    precisions = (precision, SINGLE) if precision.rough else (precision,)  # as in `_roughly`
    digests = [dry_run(function, widths, each).digest for each in precisions]
    return f"{digests} {inputs} {output} {precision} {is_checked}"
