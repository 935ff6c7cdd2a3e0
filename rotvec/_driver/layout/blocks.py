"""Writing the stages of a loop, each as a short loop of its own over a block of rows."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from ..._math.precision import SINGLE, Precision
from .instructions import Instructions
from .processor import Processor
from .stages import Stage, slots_of
from .steps import Step, Value
from .streams import BYTE, INDEX, Stream
from .transposes import Tile, load_columns, store_columns

# In a longer block, the reading and the writing of large arrays no longer overlap with the arithmetic.
_BLOCK_ROWS = 32
_LEAST_BLOCK_REGISTERS = 8  # over which the start of each stage's loop is shared
_SCRATCH_BYTES = 16 << 10  # half of a small first cache


@contextlib.contextmanager
def _rows_below(builder: Any, end: Any, step: int) -> Iterator[Any]:
    """A loop up to a positive multiple of its step, which LLVM leaves as short as it is."""
    before = builder.block
    body = builder.append_basic_block("stage")
    builder.branch(body)
    builder.position_at_end(body)
    index = builder.phi(INDEX)
    index.add_incoming(INDEX(0), before)
    yield index
    following = builder.add(index, INDEX(step))
    index.add_incoming(following, builder.block)
    after = builder.append_basic_block("staged")
    # The end is the first multiple of the step to have all the end's bits. Told plainly, LLVM would reason
    # about the number of turns, for a time that grows with the square of the number of stages.
    goes_on = builder.icmp_unsigned("!=", builder.and_(following, end), end)
    module = builder.module
    hints = ir.values.MDValue(module, [], name=str(len(module.metadata)))
    hints.operands = hints, module.add_metadata(["llvm.loop.unroll.disable"])  # LLVM wants itself first
    builder.cbranch(goes_on, body, after).set_metadata("llvm.loop", hints)
    builder.position_at_end(after)


class Blocks:
    """What the stages of a loop share: the memory for the values that they hand on, and the flags."""

    def __init__(
        self, builder: Any, stages: Sequence[Stage], precision: Precision, processor: Processor
    ) -> None:
        self.builder = builder
        self.stages = stages
        self.register = Instructions(builder, processor.lanes(precision), precision, processor)
        self.fewest_rows = self.register.lanes * max(stage.copies for stage in stages)
        self._slots = slots_of(stages)
        slot_count = 1 + max(self._slots.values(), default=0)
        wanted = max(_BLOCK_ROWS, _LEAST_BLOCK_REGISTERS * self.register.lanes)
        fitting = _SCRATCH_BYTES // (slot_count * self.register.bits // 8)
        self.most_rows = self.fewest_rows * max(1, min(wanted, fitting) // self.fewest_rows)
        registers = slot_count * self.most_rows // self.register.lanes
        scratch = cgutils.alloca_once(builder, self.register.numbers, registers)
        self.scratch = builder.bitcast(scratch, self.register.real.as_pointer())
        self._flags: dict[int, Any] = {}

    def offset_of(self, value: Value) -> Any:
        """Where in the scratch memory a value of the block's first row waits."""
        return INDEX(self._slots[value] * self.most_rows)

    def raise_flag(self, bit: int, mask: Any) -> None:
        builder = self.builder
        if bit not in self._flags:
            self._flags[bit] = cgutils.alloca_once(builder, self.register.masks)  # which starts as zero
        builder.store(builder.or_(builder.load(self._flags[bit]), mask), self._flags[bit])

    def raised_flags(self) -> Any:
        builder = self.builder
        bits = INDEX(0)
        for bit, seen in self._flags.items():
            is_raised = self.register.holds_anywhere(builder.load(seen))
            bits = builder.or_(bits, builder.select(is_raised, INDEX(bit), INDEX(0)))
        return bits

    def write_block(self, streams: Sequence[Stream], rows: Any) -> None:
        """Run all stages over some multiple of the fewest rows. The last stream is the result."""
        for stage in self.stages:
            lanes = stage.copies * self.register.lanes
            with _rows_below(self.builder, rows, lanes) as row:
                if stage is self.stages[0]:
                    for source in streams[:-1]:
                        source.prefetch(row, lanes, for_writing=False)
                if stage is self.stages[-1]:
                    streams[-1].prefetch(row, lanes, for_writing=True)
                _Turn(self, streams, row, lanes).write(stage.steps, stage.handed_on)


class _Turn:
    """One turn of a stage's loop."""

    def __init__(self, blocks: Blocks, streams: Sequence[Stream], row: Any, lanes: int) -> None:
        self.builder = blocks.builder
        self.blocks = blocks
        self.streams = streams
        self.row = row
        self.scratch = self.builder.gep(blocks.scratch, [row])
        self.usual = Instructions(self.builder, lanes, blocks.register.precision, blocks.register.processor)
        self.exact = Instructions(self.builder, lanes, SINGLE, blocks.register.processor)
        self.alignment = blocks.register.processor.register_bytes
        self.at_hand: dict[Value, Any] = {}

    def _instructions_for(self, value: Value) -> Instructions:
        return self.usual if value.precision.rough == self.usual.precision.rough else self.exact

    def _slot(self, value: Value) -> Any:
        kind = self.usual.masks if value.is_mask else self.usual.numbers
        address = self.builder.gep(self.scratch, [self.blocks.offset_of(value)])
        return self.builder.bitcast(address, kind.as_pointer())

    def _fetched(self, value: Value) -> Any:
        if value in self.at_hand:
            return self.at_hand[value]
        if value.constant is None:
            self.at_hand[value] = self.builder.load(self._slot(value), align=self.alignment)
        else:
            self.at_hand[value] = self._instructions_for(value).constant(value.constant)
        return self.at_hand[value]

    def write(self, steps: Sequence[Step], handed_on: Sequence[Value] = ()) -> None:
        for step in steps:
            results = self._results(step, [self._fetched(value) for value in step.operands])
            for value, result in zip(step.results, results, strict=True):
                self.at_hand[value] = result
                if value in handed_on:
                    self.builder.store(result, self._slot(value), align=self.alignment)

    def _results(self, step: Step, operands: Sequence[Any]) -> Sequence[Any]:
        match step.operation:
            case "rare":
                return self._rarely(step, *operands)
            case "load":
                return self._load(*step.detail)
            case "store":
                self._store(step.detail, operands)
            case "flag":
                self.blocks.raise_flag(step.detail, self.usual.folded(operands[0]))
            case _:
                return [self._instructions_for(step.results[0]).write(step, operands)]
        return []

    def _rarely(self, step: Step, condition: Any, *usual: Any) -> Sequence[Any]:
        builder = self.builder
        is_needed = self._instructions_for(step.operands[0]).holds_anywhere(condition)
        skipped_from = builder.block
        outside = dict(self.at_hand)
        with builder.if_then(is_needed, likely=False):
            self.write(step.body)
            special = [self._fetched(value) for value in step.detail]
            computed_in = builder.block
        self.at_hand = outside
        merged = [builder.phi(x.type) for x in special]
        for phi, new, old in zip(merged, special, usual):
            phi.add_incoming(new, computed_in)
            phi.add_incoming(old, skipped_from)
        return merged

    def _load(self, place: int, tile: Tile) -> Sequence[Any]:
        stream = self.streams[place]
        columns = load_columns(self.builder, stream.row(self.row), stream.width, tile, self.usual.lanes)
        return [self.builder.fpext(column, self.usual.numbers) for column in columns]

    def _store(self, tile: Tile, numbers: Sequence[Any]) -> None:
        stream = self.streams[-1]
        convert = self.builder.fptoui if stream.element == BYTE else self.builder.fptrunc
        columns = [convert(x, self.usual.widen(stream.element)) for x in numbers]
        store_columns(self.builder, stream.row(self.row), stream.width, tile, columns)
