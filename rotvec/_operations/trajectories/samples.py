"""From the rotations that callers give to series of plain rows, and back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from ..._convert import conversion
from ..._driver import arrays
from ..._driver.arrays import Array, Operand
from ..._driver.compiler import readable
from ..._driver.kernel import Kernel, kernel_factory
from ..._driver.run import Invalid, run
from ..._graph import Form, form
from ..._math.lanes import Row
from ..._math.vectors import conjugate, hamilton
from ..fitting import double_quaternions

Frame = Literal["body", "fixed"]

# The types of a series and of its durations, for compiled functions.
SERIES = types.float64[:, :, ::1]
READ_SERIES = readable(types.float64, 3)
DURATIONS = readable(types.float64)

QUATERNION = form("qu")
VECTOR = form("rv")


def is_second_choice(value: Any, name: str, first: str, second: str) -> bool:
    if not isinstance(value, str) or value not in (first, second):
        raise ValueError(f'{name} must be "{first}" or "{second}", not {value!r}')
    return value == second


def refuse_lazy(value: Any, label: str) -> None:
    if arrays.is_lazy(value):
        raise TypeError(
            f"{label} cannot be a Dask array, since each sample depends on its neighbours; pass "
            f"{label}.compute(), or use dask.array.map_blocks on chunks that hold whole series"
        )


@kernel_factory
def _step(target: Form, single: bool) -> Kernel:
    def step(start: Row, end: Row) -> Row:
        return target.from_quaternion(hamilton(end, conjugate(start)))

    # As parameters, the operands bring the tolerances of float32, by which `slerp` finds its half turns.
    end = Operand("quaternions", (4,), parameter=single)
    return Kernel(step, (end, end), target.rep.shape, np.float64)


@dataclass
class Samples:
    """A caller's rotations, with what it takes to give results the same layout."""

    array: Array
    given: Form
    axis: int
    bodies: tuple[int, ...]  # the leading shape without the axis of time
    is_masked: bool
    invalid: Invalid
    workers: int | None

    def __len__(self) -> int:
        return self.array.shape[self.axis]

    @property
    def is_single(self) -> bool:
        return arrays.is_single(self.array.dtype)

    def run(self, kernel: Kernel, *values: Array, out: Array | None = None) -> Array:
        return run(kernel, *values, out=out, invalid=self.invalid, workers=self.workers)

    def series(self, kernel: Kernel) -> Array:
        """A new array of the kernel's results, each of one axis, as (samples, bodies, numbers)."""
        rows = self.run(kernel, self.array)
        if self.axis:
            rows = np.ascontiguousarray(np.moveaxis(rows, self.axis, 0))
        return rows.reshape(len(self), math.prod(self.bodies), *kernel.shape)

    def quaternions(self) -> Array:
        return self.series(double_quaternions(self.given))

    def steps(self, q: Array, target: Form = VECTOR) -> Array:
        """The shortest way from each quaternion to the next. It is NaN where there is no next."""
        steps = np.empty((*q.shape[:2], *target.rep.shape))
        self.run(_step(target, self.is_single), q[:-1], q[1:], out=steps[:-1])
        steps[-1:] = np.nan
        return steps

    def laid_out(self, series: Array, times: tuple[int, ...]) -> Array:
        """A series in the caller's type and order of axes, with the shape `times` for its axis of time."""
        rows = series.reshape(*times, *self.bodies, series.shape[-1])
        if self.axis:
            rows = np.moveaxis(rows, range(len(times)), range(self.axis, self.axis + len(times)))
        return rows.astype(np.float32) if self.is_single else rows

    def masked(self, result: Array) -> Array:
        """The result with its missing rows masked, if the input had a mask."""
        return np.ma.MaskedArray(result, np.isnan(result)) if self.is_masked else result

    def as_rotations(self, q: Array, times: tuple[int, ...]) -> Array:
        """Canonical rows in the caller's representation. The quaternions may be overwritten."""
        rows = self.laid_out(q, times)
        # In place, a large result needs no new pages. Quaternions that were computed here are never invalid.
        out = rows if self.given.rep.name in ("qu", "qu-xyzw") else None
        invalid = self.invalid if out is None else "nan"
        kernel = conversion(QUATERNION, self.given)
        return self.masked(run(kernel, rows, out=out, invalid=invalid, workers=self.workers))


def samples_of(a: ArrayLike, given: Form, axis: int, invalid: Invalid, workers: int | None) -> Samples:
    refuse_lazy(a, "a")
    operand = double_quaternions(given).operands[0]
    array = operand.array_of(a)
    leading = operand.leading_shape(array.shape)
    if not leading:
        raise ValueError(
            f"a must be a series of rotations, but is one of shape {array.shape}; "
            "for a series of one, pass [a]"
        )
    is_integer = type(axis) is int or (isinstance(axis, Integral) and not isinstance(axis, bool))
    if not (is_integer and -len(leading) <= axis < len(leading)):
        raise ValueError(
            f"axis must be one of the {len(leading)} leading axes of shape {leading}, not {axis!r}"
        )
    axis = int(axis) % len(leading)
    bodies = leading[:axis] + leading[axis + 1 :]
    return Samples(array, given, axis, bodies, arrays.is_masked(a), invalid, workers)
