"""The instructions for the arithmetic of a step."""

import math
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
        is_simple = abs(math.frexp(value)[0]) in (0.0, 0.5)  # zero or a power of two, which LLVM may fold
        if self.processor.loads_constants or is_simple:
            return super().constant(value)
        return self._fenced(super().constant(value))

    def _fenced(self, number: Any) -> Any:
        """The same number, of which LLVM knows nothing. That takes no instruction."""
        name = f"llvm.arithmetic.fence.v{self.lanes}f{self.bits}"
        signature = ir.FunctionType(self.numbers, [self.numbers])
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, signature, name), [number]
        )

    def _kept_wide(self, mask: Any) -> Any:
        if self.processor.has_mask_registers:
            return mask
        return self.builder.bitcast(self._fenced(self.builder.bitcast(mask, self.numbers)), self.masks)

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

    def _not(self, mask: Any) -> Any:
        return self.builder.xor(mask, self._all_rows)

    def _masked(self, step: Step, mask: Any, *numbers: Any) -> Any:
        builder = self.builder
        if step.operation == "select" and (self.processor.blends_by_sign or not step.operands[0].is_full):
            return builder.select(builder.icmp_signed("<", mask, self._no_rows), *numbers)
        first, *others = (builder.bitcast(x, self.masks) for x in numbers)
        if step.operation == "negate if":
            bits = builder.xor(first, builder.and_(mask, self._sign))
        else:
            bits = builder.and_(first, self._not(mask) if step.operation == "zero if" else mask)
        if step.operation == "select":
            bits = builder.or_(bits, builder.and_(others[0], self._not(mask)))
        return builder.bitcast(bits, self.numbers)

    def write(self, step: Step, values: Sequence[Any]) -> Any:
        builder = self.builder
        operation = step.operation
        if operation in COMPARISONS:
            return self._kept_wide(builder.sext(self.emit(operation, *values), self.masks))
        match operation, *values:
            case "select" | "negate if" | "keep if" | "zero if", *_:
                return self._masked(step, *values)
            case "and not", mask, excluded:
                return builder.and_(mask, self._not(excluded))
            case "mantissa bit", number:
                shift = self._integer(self.bits - 1 - step.detail)
                return self._kept_wide(builder.shl(builder.bitcast(number, self.masks), shift))
            case "minimum", first, second:
                return builder.select(self.emit("<", first, second), first, second)
            case "maximum", first, second:
                return builder.select(self.emit("<", second, first), first, second)
            case "widen", number:
                return builder.fpext(number, self.numbers)
            case "narrow", number:
                return builder.fptrunc(number, self.numbers)
        return self.emit(operation, *values)
