"""Any library that follows the array API standard. PyTorch and JAX add to this."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import InvalidRotationError
from ..._math.lanes import Row, allow_input_rounding
from ..._math.precision import DOUBLE, NARROW, SINGLE
from ..._math.tape import Tape
from .. import arrays, foreign
from ..arrays import Operand
from ..derivatives import tape_of
from ..jobs import warn_of_degrees
from ..kernel import Kernel, kernel_factory
from ..run import Invalid
from .replay import replayed


@kernel_factory
def _of_half_precision(kernel: Kernel) -> Kernel:
    """The same, for operands that rounding may have taken out of a ball or a cube."""

    def lenient(*rows: Row) -> Row:
        allow_input_rounding(2.0**-7)  # the spacing of bfloat16
        return kernel.function(*rows)

    return replace(kernel, function=lenient)


class Library:
    differentiates = False

    def __init__(self, xp: Any) -> None:
        self.xp = xp

    @cached_property
    def _array_type(self) -> type:
        return type(self.xp.asarray(0.0))

    def owns(self, value: Any) -> bool:
        return isinstance(value, self._array_type)

    def bits(self, dtype: Any) -> int:
        """The bits of a floating-point type; 0 for integers and truth values."""
        if self.xp.isdtype(dtype, "complex floating"):
            raise TypeError(f"rotations must be real numbers, not {dtype}")
        return self.xp.finfo(dtype).bits if self.xp.isdtype(dtype, "real floating") else 0

    def cast(self, array: Any, dtype: Any) -> Any:
        return array if array.dtype == dtype else self.xp.astype(array, dtype)

    def placement(self, like: Any) -> dict[str, Any]:
        return {"device": like.device}

    def imported(self, array: Any, like: Any) -> Any:
        """A NumPy array in this library, on the device of another array."""
        fitting = array if self.has_double(like) else array.astype(np.float32)
        return self.xp.asarray(fitting, **self.placement(like))

    def adopted(self, value: Any, operand: Operand, like: Any) -> Any:
        """Any operand as an array of this library. That may be a list such as [yaw, 0, 0]."""
        if self.owns(value):
            self.bits(value.dtype)
            return value
        if not self._own_arrays(value):
            return self.imported(operand.array_of(value), like)
        plain = foreign.plain(value, operand.label, operand.form, operand.is_pure)
        entries = [self.adopted(entry, operand, like) for entry in plain]
        if any(entry.shape != entries[0].shape for entry in entries):
            shapes = [tuple(entry.shape) for entry in entries]
            raise ValueError(
                f"the entries of {operand.label} must have one shape, not {shapes}; "
                "broadcast them, and stack them along the last axis"
            )
        dtype = max((entry.dtype for entry in entries), key=self.bits)
        return self.xp.stack([self.cast(entry, dtype) for entry in entries])

    def _own_arrays(self, value: Any) -> list[Any]:
        if isinstance(value, list | tuple):
            return [array for entry in value for array in self._own_arrays(entry)]
        return [value] if self.owns(value) else []

    def constant(self, value: float, like: Any) -> Any:
        dtype = self.xp.bool if isinstance(value, bool) else like.dtype
        return self.xp.full((), value, dtype=dtype, **self.placement(like))

    def snap(self, value: Any, smooth: Any) -> Any:
        return value

    def kept(self, value: Any, is_of_long_tape: bool) -> Any:
        """The same numbers, which took long to compute and have several uses."""
        return value

    def in_memory(self, columns: list[Any]) -> list[Any]:
        """The same arrays, computed before any later step, in a library that would put that off."""
        return columns

    def on_host(self, array: Any) -> Any:
        """The values as a NumPy array; or None, if the array is being traced or has no values."""
        try:
            return np.from_dlpack(array)
        except (BufferError, RuntimeError, TypeError, ValueError):
            return None

    def greatest(self, array: Any, axis: int) -> Any:
        """The greatest entries along an axis, which need have no derivative."""
        return self.xp.max(array, axis=axis)

    def split(self, rows: Any) -> list[Any]:
        return [rows[..., index] for index in range(rows.shape[-1])]

    def common_shape(self, inputs: Sequence[Any], operands: tuple[Operand, ...]) -> tuple[int, ...]:
        return arrays.common_shape([tuple(array.shape) for array in inputs], operands)

    def has_say(self, array: Any) -> bool:
        """Whether one of the library's arrays counts for the type and the device of the result."""
        return True

    def gathered(self, values: Sequence[Any], operands: Sequence[Operand]) -> tuple[list[Any], Any]:
        """The operands as this library's arrays, and the floating-point type of the result."""
        deciding = [list(filter(self.has_say, self._own_arrays(value))) for value in values]
        every_own = [array for group in deciding for array in group]
        like = every_own[0] if every_own else self.xp.asarray(0.0)
        found = [self.adopted(value, operand, like) for value, operand in zip(values, operands)]
        own = []
        others = []
        for value, operand, array, group in zip(values, operands, found, deciding):
            if operand.parameter:
                continue
            own += group
            if not group and hasattr(value, "dtype"):
                others.append(array)
        return found, self._float_type(own or every_own[:1], others)

    def _float_type(self, own: list[Any], others: list[Any]) -> Any:
        """The widest among the library's arrays; or else among NumPy's; or else the library's default."""
        for group in (own, others):
            if floats := [array.dtype for array in group if self.bits(array.dtype)]:
                return max(floats, key=self.bits)
        return self.xp.asarray(0.0).dtype

    def has_double(self, like: Any) -> bool:
        return "float64" in self.xp.__array_namespace_info__().dtypes(device=like.device)

    def evaluated(self, kernel: Kernel, inputs: Sequence[Any]) -> tuple[Any, Any, Any]:
        """Replay the tape for the result, each row's fault, and whether its radians look like degrees."""
        if inputs[0].dtype != self.xp.float32:
            return self.replay(kernel, tape_of(kernel, DOUBLE), inputs)
        tape = tape_of(kernel, NARROW)
        if tape.prefers_double and kernel.dtype is not np.bool_ and self.has_double(inputs[0]):
            return self.replay_in_double(kernel, inputs)
        return self.replay(kernel, tape, inputs)

    def replay_in_double(self, kernel: Kernel, inputs: Sequence[Any]) -> tuple[Any, Any, Any]:
        """Replay the tape in double precision, for inputs and a result in float32."""
        wide = [self.cast(array, self.xp.float64) for array in inputs]
        result, fault, hinted = self.replay(kernel, tape_of(kernel, SINGLE), wide)
        return self.cast(result, self.xp.float32), self.cast(fault, self.xp.float32), hinted

    def replay(self, kernel: Kernel, tape: Tape, inputs: Sequence[Any]) -> tuple[Any, Any, Any]:
        xp = self.xp
        leading = self.common_shape(inputs, kernel.operands)
        columns = []
        for array, operand, width in zip(inputs, kernel.operands, kernel.widths()):
            columns += self.split(xp.reshape(array, (*operand.leading_shape(tuple(array.shape)), width)))
        columns = self.in_memory(columns)
        wanted = [tape.missing, tape.fault, tape.looks_like_degrees, *tape.results]
        with np.errstate(all="ignore"):
            missing, fault, hinted, *results = replayed(tape, self, columns, wanted)
        is_bad, *results = self.in_memory([missing | (fault > 0), *results])
        if kernel.dtype is np.bool_:
            results = [(x > 0) & ~is_bad for x in results]
        else:
            results = [xp.where(is_bad, self.constant(math.nan, columns[0]), x) for x in results]
        result = xp.reshape(xp.stack(results, axis=-1), (*leading, *kernel.shape))
        fault = xp.broadcast_to(fault, is_bad.shape)  # a constant, if the kernel rejects nothing
        return result, xp.reshape(fault, leading), hinted

    def _raise_if_invalid(self, kernel: Kernel, inputs: Sequence[Any], fault: Any) -> None:
        faults = self.on_host(fault) if self.is_true(self.xp.any(fault > 0)) else None
        if faults is None:
            return
        index = tuple(map(int, np.unravel_index(np.argmax(faults > 0), faults.shape)))
        rows = []
        for array, operand in zip(inputs, kernel.operands):
            host = self.on_host(array)
            rows.append(None if host is None else np.broadcast_to(host, faults.shape + operand.shape)[index])
        values = [None if row is None else row.tolist() for row in rows]
        cause = tape_of(kernel, DOUBLE).causes[int(faults[index]) - 1]
        count = int(np.count_nonzero(faults))
        raise InvalidRotationError(count, index, values if values[1:] else values[0] or [], cause)

    def is_true(self, truth: Any) -> bool:
        """False if it cannot be known, as under tracing."""
        try:
            return bool(truth)
        except (RuntimeError, TypeError, ValueError):
            return False

    def computed(self, kernel: Kernel, inputs: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
        """The inputs are all float32 or all float64."""
        result, fault, hinted = self.evaluated(kernel, inputs)
        if invalid == "raise":  # which waits for the device
            self._raise_if_invalid(kernel, inputs, fault)
            if self.is_true(self.xp.any(hinted)):
                warn_of_degrees()
        return result

    def prepared(
        self, kernel: Kernel, values: Sequence[Any], more: Sequence[Operand] = ()
    ) -> tuple[Kernel, list[Any], Any]:
        """The kernel and the inputs for `computed`, and the result's type. `more` follow its own operands."""
        inputs, dtype = self.gathered(values, (*kernel.operands, *more))
        if any(0 < self.bits(array.dtype) < 32 for array in self._own_arrays(values)):
            kernel = _of_half_precision(kernel)
        working = dtype if self.bits(dtype) >= 32 else self.xp.float32
        return kernel, [self.cast(array, working) for array in inputs], dtype

    def run(self, kernel: Kernel, values: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
        kernel, inputs, dtype = self.prepared(kernel, values)
        result = self.computed(kernel, inputs, invalid, workers)
        return result if kernel.dtype is np.bool_ else self.cast(result, dtype)
