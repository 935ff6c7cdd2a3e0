"""Writing down what a function does with single numbers."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np

from ..._math.listing import dry_run
from ..._math.precision import DOUBLE
from . import elementary
from .program import Call, Instruction, Source, performed

MOST_OPERATIONS = 10_000


class Refusal(TypeError):
    """What a fused function cannot do. The place in the user's code is added to it on the way out."""


@dataclass(eq=False)
class Recorder:
    count: int = 0  # of the values so far
    size: int = 0  # the operations that a loop would have for them
    instructions: list[Instruction] = field(default_factory=list)
    last_refusal: Refusal | None = None  # since NumPy swallows some, and raises its own error

    def symbols(self, count: int, is_truth: bool = False) -> list[Symbol]:
        """The next values."""
        self.count += count
        return [Symbol(self, place, is_truth) for place in range(self.count - count, self.count)]

    def source_of(self, number: Number) -> Source:
        if not isinstance(number, Symbol):
            return float(number)
        if number.recorder is not self:
            refuse("a value of another fused function is used here; pass it as an operand")
        return number.place

    def add(self, operation: str | Call, numbers: Sequence[Number]) -> None:
        self.size += _size(operation, len(numbers))
        if self.size > MOST_OPERATIONS:
            refuse(
                f"a fused function may have {MOST_OPERATIONS:,} operations for a row, and this one passes "
                "that here; move long loops and large tables out of it, or call its .kernel in a Numba loop"
            )
        self.instructions.append(Instruction(operation, tuple(map(self.source_of, numbers))))
        self.last_refusal = None


current: ContextVar[Recorder | None] = ContextVar("recorder", default=None)


def _recorder() -> Recorder:
    recorder = current.get()
    if recorder is None:
        raise TypeError(
            "a value from inside a fused function has no numbers outside it; return it as a result"
        )
    return recorder


def refuse(message: str) -> NoReturn:
    recorder = _recorder()
    recorder.last_refusal = Refusal(message)
    raise recorder.last_refusal


@functools.lru_cache(1024)
def _size(operation: str | Call, count: int) -> int:
    return dry_run(lambda numbers: performed(operation, numbers), [count], DOUBLE).size


def _operator(name: str, is_reflected: bool = False) -> Any:
    def method(self: Symbol, other: Number) -> Symbol:
        return computed(name, other, self) if is_reflected else computed(name, self, other)

    return method


@dataclass(frozen=True, eq=False)
class Symbol:
    """A number that varies from row to row. With its arithmetic, NumPy's sums and products work on it."""

    recorder: Recorder
    place: int
    is_truth: bool

    __add__ = __radd__ = _operator("add")
    __mul__ = __rmul__ = _operator("multiply")
    __sub__ = _operator("subtract")
    __rsub__ = _operator("subtract", is_reflected=True)
    __truediv__ = _operator("divide")

    def __neg__(self) -> Symbol:
        return computed("negative", self)


Number = Symbol | float


def is_truth(number: Number) -> bool:
    return number.is_truth if isinstance(number, Symbol) else isinstance(number, bool | np.bool_)


def as_number(number: Number) -> Number:
    """The same value, but 1 or 0 for a truth value."""
    return replace(number, is_truth=False) if isinstance(number, Symbol) else float(number)


def computed(name: str, *numbers: Number) -> Symbol:
    """The value of an elementary function."""
    recorder = _recorder()
    recorder.add(name, numbers)
    chooses_truth = name == "where" and all(map(is_truth, numbers[1:]))
    return recorder.symbols(1, name in elementary.TRUTHS or chooses_truth)[0]


def computed_row(call: Call, numbers: Sequence[Number]) -> list[Symbol]:
    """The values of one of rotvec's operations."""
    recorder = _recorder()
    recorder.add(call, numbers)
    return recorder.symbols(math.prod(call.kernel.shape), call.kernel.dtype is np.bool_)
