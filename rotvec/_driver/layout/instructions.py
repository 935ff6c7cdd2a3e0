"""The instructions for the arithmetic of a step."""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from ..._math.lanes import Trace
from ..._math.precision import Precision
from .processor import Processor
from .steps import COMPARISONS, Step
from .transposes import part_of


class Instructions(Trace):
    """Writes steps for one or more registers full of rows.

    A mask is an integer as wide as a number, and true where it is negative. Left to itself, LLVM packs
    masks into fewer bits and spreads them again, which takes more instructions than their use does.
    """

    def __init__(self, builder: Any, lanes: int, precision: Precision, processor: Processor) -> None:
        super().__init__(builder, lanes, precision)
        self.processor = processor
        self.numbers = self.widen(self.real)
        self.masks = self.widen(ir.IntType(self.bits))
        self._no_rows = self.masks(None)
        self._all_rows = self._integer(-1)
        self._sign = self._integer(-1 << self.bits - 1)

    def _integer(self, value: int) -> Any:
        return self.splat(self.masks.element, value)

    def constant(self, value: float) -> Any:
        if isinstance(value, bool):
            return self._all_rows if value else self._no_rows
        return super().constant(value)

    def _opaque(self, mask: Any) -> Any:
        """The same mask, of which LLVM knows nothing; unless there are registers for it to be packed into."""
        if self.processor.has_mask_registers:
            return mask
        name = f"llvm.arithmetic.fence.v{self.lanes}f{self.bits}"
        signature = ir.FunctionType(self.numbers, [self.numbers])
        fence = cgutils.get_or_insert_function(self.builder.module, signature, name)
        fenced = self.builder.call(fence, [self.builder.bitcast(mask, self.numbers)])
        return self.builder.bitcast(fenced, self.masks)

    def folded(self, mask: Any) -> Any:
        """A mask of one register, in which some lane is true if some row is."""
        while mask.type.count > self.processor.lanes(self.precision):
            half = mask.type.count // 2
            mask = self.builder.or_(*(part_of(self.builder, mask, first, half) for first in (0, half)))
        return mask

    def holds_anywhere(self, mask: Any) -> Any:
        builder = self.builder
        mask = self.folded(mask)
        bits = builder.bitcast(builder.icmp_signed("<", mask, mask.type(None)), ir.IntType(mask.type.count))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    def _on_bits(self, instruction: Any, number: Any, mask: Any) -> Any:
        return self.builder.bitcast(instruction(self.builder.bitcast(number, self.masks), mask), self.numbers)

    def _masked(self, operation: str, mask: Any, *numbers: Any) -> Any:
        builder = self.builder
        if operation == "select":
            return builder.select(builder.icmp_signed("<", mask, self._no_rows), *numbers)
        if operation == "negate if":
            return self._on_bits(builder.xor, numbers[0], builder.and_(mask, self._sign))
        kept = mask if operation == "keep if" else builder.xor(mask, self._all_rows)
        return self._on_bits(builder.and_, numbers[0], kept)

    def write(self, step: Step, values: Sequence[Any]) -> Any:
        builder = self.builder
        operation = step.operation
        if operation in COMPARISONS:
            return self._opaque(builder.sext(self.emit(operation, *values), self.masks))
        match operation, *values:
            case "select" | "negate if" | "keep if" | "zero if", *_:
                return self._masked(operation, *values)
            case "and not", mask, excluded:
                return builder.and_(mask, builder.xor(excluded, self._all_rows))
            case "mantissa bit", number:
                shift = self._integer(self.bits - 1 - step.detail)
                return self._opaque(builder.shl(builder.bitcast(number, self.masks), shift))
            case "minimum", first, second:
                return builder.select(self.emit("<", first, second), first, second)
            case "maximum", first, second:
                return builder.select(self.emit("<", second, first), first, second)
            case "widen", number:
                return builder.fpext(number, self.numbers)
            case "narrow", number:
                return builder.fptrunc(number, self.numbers)
        return self.emit(operation, *values)
