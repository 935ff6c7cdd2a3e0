"""The work on one row, as a list of steps.

LLVM cannot see from one stage of a loop into the next, so what is repeated, trivial or unused is taken
out here. No number changes a bit by that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._math.lanes import Lane, Mask, Real, Row, Trace, lane, select_row
from ..._math.precision import Precision

COMPARISONS = ("<", "<=", "==", "either_nan")
_LOGIC = ("&", "|", "^", "and not")
_GIVING_MASKS = (*COMPARISONS, *_LOGIC, "mantissa bit")


@dataclass(eq=False, slots=True, repr=False)
class Value:
    """A number or a mask for each row."""

    precision: Precision
    is_mask: bool
    is_full: bool = True  # of a mask: whether all its bits tell the truth, or only the sign
    constant: float | None = None
    source: Step | None = None


@dataclass(eq=False, slots=True)
class Step:
    """An operation of lanes, or one of "load", "store", "flag" and "rare".

    A rare step gives its operands but the first. If that one holds for some row, it runs its body, and gives
    the values in its detail instead.
    """

    operation: str
    operands: tuple[Value, ...]
    results: tuple[Value, ...]
    detail: Any = None
    body: list[Step] = field(default_factory=list)


@dataclass
class Program:
    steps: list[Step] = field(default_factory=list)
    known: dict[Any, Value] = field(default_factory=dict)  # by what was done to get them


def _is_plus_zero(value: Value) -> bool:
    return value.constant == 0.0 and math.copysign(1.0, value.constant) > 0


def _operands_of(value: Value, operation: str) -> tuple[Value, ...]:
    """What a value was made from, if by this operation."""
    return value.source.operands if value.source and value.source.operation == operation else ()


class Recorder(Trace):
    """Writes steps where a `Trace` writes instructions. Recorders of two precisions may share a program."""

    def __init__(self, program: Program, precision: Precision) -> None:
        super().__init__(None, 2, precision)  # several lanes, as in a loop
        self.program = program

    def add(self, operation: str, operands: Sequence[Value], results: int, detail: Any = None) -> Step:
        step = Step(operation, tuple(operands), (), detail)
        is_mask = operation in _GIVING_MASKS
        is_full = all(x.is_full for x in operands) if operation in _LOGIC else operation != "mantissa bit"
        step.results = tuple(Value(self.precision, is_mask, is_full, source=step) for _ in range(results))
        self.program.steps.append(step)
        return step

    def _once(self, operation: str, *operands: Value, detail: Any = None) -> Value:
        key = operation, operands, detail
        if key not in self.program.known:
            self.program.known[key] = self.add(operation, operands, 1, detail).results[0]
        return self.program.known[key]

    def constant(self, value: float) -> Value:
        key = repr(value), self.precision.rough
        if key not in self.program.known:
            self.program.known[key] = Value(self.precision, isinstance(value, bool), constant=value)
        return self.program.known[key]

    def _negated(self, number: Value) -> Value:
        if number.constant is not None:
            return self.constant(-number.constant)
        inner = _operands_of(number, "negate")
        return inner[0] if inner else self._once("negate", number)

    def _negated_if(self, mask: Value, number: Value) -> Value:
        if inner := _operands_of(number, "negate if"):
            return self._negated_if(self._once("^", mask, inner[0]), inner[1])
        return self._once("negate if", mask, number)

    def _chosen(self, mask: Value, if_true: Value, if_false: Value) -> Value:
        """Most choices have a form that is cheaper than a blend of two registers."""
        if mask.constant is not None or if_true is if_false:
            return if_true if mask.constant else if_false
        if _operands_of(if_true, "negate") == (if_false,):
            return self._negated_if(mask, if_false)
        if _operands_of(mask, "<") == (if_true, if_false):
            return self._once("minimum", if_true, if_false)
        if _operands_of(mask, "<") == (if_false, if_true):
            return self._once("maximum", if_true, if_false)
        if mask.is_full and _is_plus_zero(if_false):
            return self._once("keep if", mask, if_true)
        if mask.is_full and _is_plus_zero(if_true):
            return self._once("zero if", mask, if_false)
        return self._once("select", mask, if_true, if_false)

    def _joined(self, operation: str, first: Value, second: Value) -> Value:
        """Two masks under "&" or "|"."""
        for mask, other in ((first, second), (second, first)):
            if mask.constant is not None:
                return other if mask.constant == (operation == "&") else mask
        inverted = _operands_of(second, "^")
        if operation == "&" and inverted and inverted[1].constant is True:
            return self._once("and not", first, inverted[0])
        return self._once(operation, first, second)

    def emit(self, operation: str, *values: Value) -> Value:
        first = values[0]
        last = values[-1]
        if operation == "select":
            return self._chosen(*values)
        if operation in ("&", "|"):
            return self._joined(operation, first, last)
        if operation == "negate" or (operation == "*" and last.constant == -1.0):
            return self._negated(first)
        is_neutral = (operation == "*" and last.constant == 1.0) or (operation == "-" and _is_plus_zero(last))
        if operation == "snap" or is_neutral:
            return first
        return self._once(operation, *values)

    def mantissa_bit(self, value: Value, position: int) -> Value:
        return self._once("mantissa bit", value, detail=position)

    def where_needed(
        self, condition: Mask, special: Callable[[], Sequence[Real]], usual: Sequence[Real]
    ) -> Row:
        program = self.program
        outer = Program(program.steps, program.known)
        body = program.steps = []
        program.known = dict(outer.known)
        chosen = [x.value for x in select_row(condition, special(), usual)]
        program.steps = outer.steps
        program.known = outer.known
        if condition.value.constant is False:
            return tuple(map(lane, usual))
        step = self.add("rare", [condition.value, *(lane(x).value for x in usual)], len(usual), chosen)
        step.body = body
        return tuple(map(Lane, step.results))


def pruned(steps: Sequence[Step], needed: set[Value]) -> list[Step]:
    """The steps that have an effect, or give a value that is needed. What they need joins that set."""
    kept = []
    for step in reversed(steps):
        if step.results and needed.isdisjoint(step.results):
            continue
        if step.operation == "rare":
            wanted = [i for i, result in enumerate(step.results) if result in needed]
            step.operands = step.operands[0], *(step.operands[1 + i] for i in wanted)
            step.results = tuple(step.results[i] for i in wanted)
            step.detail = [step.detail[i] for i in wanted]
            needed.update(step.detail)
            step.body = pruned(step.body, needed)
        needed.update(step.operands)
        kept.append(step)
    return kept[::-1]


def inputs_of(step: Step) -> list[Value]:
    """The results of earlier steps that a step may read, each once."""
    read = list(step.operands)
    if step.operation == "rare":
        own = {result for inner in step.body for result in inner.results}
        inner_reads = [value for inner in step.body for value in inputs_of(inner)]
        read += [value for value in (*inner_reads, *step.detail) if value not in own]
    return [value for value in dict.fromkeys(read) if value.constant is None]
