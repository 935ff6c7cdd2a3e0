"""A function of rows, with its shapes and its compiled loops."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVarTuple

import numpy as np

from .._math.lanes import Row, withdraw_faults
from .._math.listing import dry_run
from .._math.precision import DOUBLE, ROUGH, SINGLE
from . import loop
from .arrays import FLOAT32, FLOAT64, Operand, is_single
from .cache import Key
from .compiler import load_or_build

Options = TypeVarTuple("Options")


@dataclass(eq=False, repr=False)
class Kernel:
    """A function from one row of each operand to one row of the result."""

    function: loop.RowFunction
    operands: tuple[Operand, ...]
    shape: tuple[int, ...]  # of one row of the result
    dtype: type | None = None  # of the result, if not the operands' floating-point type
    rough: bool = False  # whether single-precision arithmetic keeps float32 results within their bound
    rough_gradient: bool = False  # whether it will do for the gradient, which has no such bound
    is_checked: bool = True  # whether missing and invalid rows become NaN; else the function sees to them
    fixed_single: bool | None = None  # whether it computes in float32, if the operands are not to decide that
    # Set by `kernel_factory`: what labels its files in the disk cache, and makes it in another process.
    name: str = ""
    recipe: tuple[Any, ...] = ()
    plans: dict[Any, Any] = field(default_factory=dict, init=False)  # of small calls
    _loops: dict[bool, Callable[..., int]] = field(default_factory=dict, init=False, repr=False)

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return self.recipe

    def is_single(self, dtypes: Sequence[np.dtype[Any]]) -> bool:
        """Whether operands of these types give a float32 result."""
        if self.fixed_single is not None:
            return self.fixed_single
        return all(operand.parameter or is_single(dtype) for operand, dtype in zip(self.operands, dtypes))

    def input_dtypes(self, single: bool) -> list[np.dtype[Any]]:
        return [FLOAT32 if single and not operand.parameter else FLOAT64 for operand in self.operands]

    def result_dtype(self, single: bool) -> np.dtype[Any]:
        return np.dtype(self.dtype) if self.dtype else FLOAT32 if single else FLOAT64

    def widths(self) -> list[int]:
        return [math.prod(operand.shape) for operand in self.operands]

    def _loop_arguments(self, single: bool) -> tuple[Any, ...]:
        inputs = list(zip(self.input_dtypes(single), self.widths()))
        output = self.result_dtype(single), math.prod(self.shape)
        precision = DOUBLE if not single else ROUGH if self.rough and loop.has_fma() else SINGLE
        return self.function, inputs, output, precision, self.is_checked

    def make_loop(self, single: bool) -> tuple[Any, Any]:
        return loop.make_loop(*self._loop_arguments(single))

    def loop(self, single: bool) -> Callable[..., int]:
        if single not in self._loops:
            identity = loop.identity(*self._loop_arguments(single))
            key = Key(identity, loop.__name__, label=f"{self.name} {single}")
            self._loops[single] = load_or_build(key, lambda: self.make_loop(single))
        return self._loops[single]

    def causes(self, single: bool) -> list[str]:
        return dry_run(self.function, self.widths(), SINGLE if single else DOUBLE).causes

    @functools.cached_property
    def diagnosis(self) -> "Kernel":
        """It gives 0 for a valid row, NaN for a missing one, and else 1 + the index of its cause."""

        def first_fault(*rows: Row) -> Row:
            self.function(*rows)
            return (withdraw_faults(),)

        return replace(
            self, function=first_fault, shape=(), dtype=np.float32, rough=False, name=f"{self.name} diagnosis"
        )


def kernel_factory(factory: Callable[[*Options], Kernel]) -> Callable[[*Options], Kernel]:
    """Remember a factory's kernels, and name each after the arguments, whose repr must tell them apart."""
    made: dict[str, Kernel] = {}

    @functools.lru_cache(1024)  # making the name takes microseconds
    @functools.wraps(factory)
    def remembered(*args: *Options) -> Kernel:
        name = f"{factory.__module__}.{factory.__name__}{args}"
        if name not in made:
            made[name] = replace(factory(*args), name=name, recipe=(remembered, args))
        return made[name]

    return remembered  # type: ignore[return-value]
