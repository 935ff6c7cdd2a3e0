"""What a fused function did, as plain data that can be compared, pickled and run as a kernel."""

import functools
import hashlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._math.lanes import Lane, Row, any_of, hint_degrees, is_recording, lane, own_checks, reject, select
from ..arrays import Operand
from ..kernel import Kernel, kernel_factory
from . import elementary

# An integer is the place of an earlier value, and a float is a constant.
Source = int | float


class Call(NamedTuple):
    """One of rotvec's operations, on one row of each operand."""

    kernel: Kernel
    name: str  # as the user knows it
    raises: bool  # whether an invalid row is one of the whole function, or only gives NaN here


class Instruction(NamedTuple):
    operation: str | Call  # a name is that of an elementary function, which gives one value
    sources: tuple[Source, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """Its values are the numbers of the operands' rows, and then those that each instruction gives."""

    operands: tuple[Operand, ...]
    instructions: tuple[Instruction, ...]
    results: tuple[Source, ...]  # the numbers of all results, one after the other
    shapes: tuple[tuple[int, ...], ...]  # of each result
    truths: tuple[bool, ...]  # whether each result holds truth values
    size: int  # the operations of its loop

    @functools.cached_property
    def _digest(self) -> str:
        whole = self.operands, self.instructions, self.results, self.shapes, self.truths
        return hashlib.sha256(repr(whole).encode()).hexdigest()

    def __repr__(self) -> str:
        """All that it computes, so `kernel_factory` never takes one program for another."""
        return self._digest

    def result_columns(self) -> list[slice]:
        """Where each result stands among the numbers of all."""
        ends = list(itertools.accumulate(map(math.prod, self.shapes)))
        return list(map(slice, [0, *ends], ends))


def _split(numbers: Sequence[Lane], widths: Sequence[int]) -> list[Row]:
    remaining = iter(numbers)
    return [tuple(itertools.islice(remaining, width)) for width in widths]


def called(call: Call, numbers: Sequence[Lane]) -> Row:
    """The numbers that the operation would give in a call of its own, and its checks."""
    missing = any_of(list(map(elementary.is_nan, numbers)))
    if is_recording():  # so that a missing row adds no NaN to a derivative
        numbers = [select(missing, 0.0, x) for x in numbers]
    with own_checks() as checks:
        results = call.kernel.function(*_split(numbers, call.kernel.widths()))

    is_bad = missing
    for condition, cause in checks.faults:
        if call.raises:
            reject(condition & ~missing, f"{cause}, in {call.name}")
        else:
            is_bad |= condition
    for condition in checks.degree_hints:
        hint_degrees(condition & ~is_bad)

    if call.kernel.dtype is np.bool_:
        return tuple(select((x > 0.0) & ~is_bad, 1.0, 0.0) for x in results)
    if is_recording():
        return tuple(select(is_bad, math.nan, x) for x in results)
    poison = select(is_bad, math.nan, 0.0)  # as in a loop, where the same addition turns -0.0 into 0.0
    return tuple(x + poison for x in results)


def performed(operation: str | Call, numbers: Sequence[Lane]) -> Row:
    if isinstance(operation, Call):
        return called(operation, numbers)
    return (elementary.evaluated(operation, *numbers),)


def _may_be_singular(instruction: Instruction, is_suspect: Sequence[bool]) -> bool:
    """Whether its values may be NaN or infinite in a good row. `is_suspect` says that of its sources."""
    operation, sources = instruction
    if isinstance(operation, Call):
        return any(is_suspect) or not operation.raises
    is_by_constant = isinstance(sources[-1], float) and sources[-1] > 0
    can_make_one = operation in elementary.SINGULAR and not is_by_constant
    return operation not in elementary.TRUTHS and (can_make_one or any(is_suspect))


def _needs_finite_slopes(instruction: Instruction, is_suspect: Sequence[bool]) -> bool:
    operation, sources = instruction
    is_scaling = operation == "multiply" and any(
        isinstance(source, float) and math.isfinite(source) for source in sources
    )
    return operation in elementary.CURVED and any(is_suspect) and not is_scaling


@kernel_factory
def kernel_of(program: Program) -> Kernel:
    """Several results come as one row."""

    def of_rows(*rows: Row) -> Row:
        values = [x for row in rows for x in row]
        suspects = [False] * len(values)  # whether each may be NaN or infinite

        def fetched(sources: Sequence[Source]) -> Row:
            return tuple(values[source] if isinstance(source, int) else lane(source) for source in sources)

        for instruction in program.instructions:
            operation, sources = instruction
            is_suspect = [suspects[x] if isinstance(x, int) else not math.isfinite(x) for x in sources]
            if is_recording() and _needs_finite_slopes(instruction, is_suspect):
                values.append(elementary.with_finite_slopes(str(operation), *fetched(sources)))
            else:
                values += performed(operation, fetched(sources))
            suspects += [_may_be_singular(instruction, is_suspect)] * (len(values) - len(suspects))
        return fetched(program.results)

    shape = program.shapes[0] if len(program.shapes) == 1 else (len(program.results),)
    return Kernel(of_rows, program.operands, shape, np.bool_ if all(program.truths) else None)
