"""From whatever callers pass to blocks of plain rows."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import foreign, labels

Array = NDArray[Any]
Block = tuple[int | slice, ...]

FLOAT32 = np.dtype(np.float32)
FLOAT64 = np.dtype(np.float64)
MOST_OPERANDS = 62  # a loop is told of each by one bit of an integer


@dataclass(frozen=True)
class Operand:
    """An input of an operation."""

    label: str  # its name in messages
    shape: tuple[int, ...]  # of one row
    parameter: bool = False  # read as float64, with no say in the type of the result
    form: Any = None  # of rotations
    is_pure: bool = False  # whether it is a number that can have no unit, such as an exponent

    def array_of(self, value: Any) -> Array:
        return real_array(value, self.label, self.form, self.is_pure)

    def leading_shape(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        """The shape without the row's axes, or an error that says what was expected."""
        split = len(shape) - len(self.shape)
        if split >= 0 and shape[split:] == self.shape:
            return shape[:split]
        advice = ""
        if len(shape) > len(self.shape) and shape[: len(self.shape)] == self.shape:
            advice = (
                "; the components go last, so transpose the array (a row-wise function also takes axis=0)"
            )
        elif shape and len(self.shape) > 1 and shape[-1] == math.prod(self.shape):
            advice = f"; reshape each row to {self.shape}"
        expected = ", ".join(["...", *map(str, self.shape)])
        raise ValueError(f"{self.label} must have shape ({expected}), not {shape}{advice}")


def is_lazy(value: Any) -> bool:
    dask = sys.modules.get("dask.array")
    return dask is not None and isinstance(value, getattr(dask, "Array", ()))


def is_masked(value: Any) -> bool:
    return "numpy.ma" in sys.modules and isinstance(value, np.ma.MaskedArray)


def is_single(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "f" and dtype.itemsize == 4


def require_real(dtype: np.dtype[Any], label: str) -> None:
    if dtype.kind not in "fiub":
        raise TypeError(f"{label} must hold real numbers, not dtype {dtype}")


def _spellings(rep: Any) -> list[Sequence[str]]:
    """The ways in which fields name a representation's components."""
    if rep.name == "eu":
        return [rep.components, ("phi1", "PHI", "phi2"), ("phi1", "phi", "phi2")]
    if rep.name in ("qu", "qu-xyzw"):
        axes = "wxyz" if rep.name == "qu" else "xyzw"
        return [rep.components, list(axes), [f"q{axis}" for axis in axes]]
    return [rep.components]


def _of_fields(records: Any, label: str, rep: Any) -> Any:
    """The fields of a structured array, by their names if those are the components', and else in order."""
    from numpy.lib.recfunctions import structured_to_unstructured

    names = records.dtype.names
    fields = list(next((each for each in _spellings(rep) if set(each) <= set(names)), names))
    labels.check_order(fields, label, rep)
    values = structured_to_unstructured(np.asarray(records)[fields])
    if values.shape[-1] != len(rep.components):
        raise ValueError(f"{label} must have the fields {rep.components}, or as many others, not {names}")
    if is_masked(records):
        values = np.ma.MaskedArray(values, structured_to_unstructured(records.mask[fields]))
    return values.reshape(*values.shape[:-1], *rep.shape)


def _refusal_of_tensor(label: str, reason: str) -> TypeError:
    return TypeError(
        f"NumPy cannot take {label} ({reason}); to compute in its own library, "
        "pass xp=torch or xp=jax.numpy to an operation that takes it"
    )


def real_array(value: Any, label: str, form: Any = None, is_pure: bool = False) -> Array:
    """The value as an array of real numbers, copied only if it is not one. Masked entries become NaN."""
    if type(value) is not np.ndarray:
        if foreign.is_traced(value):
            raise _refusal_of_tensor(label, "the graph that is being traced would keep it as a constant")
        value = foreign.plain(value, label, form, is_pure)
    if form and getattr(getattr(value, "dtype", None), "names", None):
        value = _of_fields(value, label, form.rep)
    if is_masked(value):
        require_real(value.dtype, label)
        return value.astype(FLOAT32 if is_single(value.dtype) else FLOAT64, copy=False).filled(np.nan)
    try:
        array = np.asarray(value)
    except (TypeError, RuntimeError, ValueError) as error:
        if foreign.is_tensor(value):
            raise _refusal_of_tensor(label, str(error).splitlines()[0]) from None
        if not isinstance(error, ValueError):
            raise
        raise ValueError(f"{label} must be a rectangular array of numbers: {error}") from None
    if array.dtype == object and array.ndim:
        if hasattr(value, "isna"):  # pandas' nullable types
            array = np.where(np.asarray(value.isna()), np.nan, array)
        if any(map(foreign.is_quantity, array.flat)):
            return real_array(array.tolist(), label, form, is_pure)
        if all(hasattr(entry, "__float__") and not isinstance(entry, str) for entry in array.flat):
            array = array.astype(FLOAT64)
    require_real(array.dtype, label)
    return array


def masked_rows(value: Any, operand: Operand) -> Array:
    value = _of_fields(value, operand.label, operand.form.rep) if value.dtype.names else value
    return np.asarray(np.ma.getmaskarray(value).any(axis=tuple(range(-len(operand.shape), 0))))


def common_shape(shapes: list[tuple[int, ...]], operands: tuple[Operand, ...]) -> tuple[int, ...]:
    """The broadcast leading shape. NumPy's function would make numbers of a tracer's symbolic sizes."""
    leading = [operand.leading_shape(shape) for shape, operand in zip(shapes, operands)]
    common = [1] * max(map(len, leading))
    for shape in leading:
        for axis, size in enumerate(shape, len(common) - len(shape)):
            if common[axis] == 1:
                common[axis] = size
            elif size is not common[axis] and size != 1 and size != common[axis]:  # Dask's may be NaN
                found = " and ".join(f"{operand.label} {each}" for each, operand in zip(leading, operands))
                raise ValueError(f"the leading shapes of {found} do not broadcast together")
    return tuple(common)


def blocks(leading: tuple[int, ...], most_rows: int) -> Iterator[Block]:
    """Indices that cut the leading axes, in order, into boxes of nearly equal size."""
    if math.prod(leading) <= most_rows:
        yield ()
        return
    axis = next(axis for axis in range(len(leading)) if math.prod(leading[axis + 1 :]) <= most_rows)
    pieces = -(-leading[axis] // (most_rows // math.prod(leading[axis + 1 :])))
    step = -(-leading[axis] // pieces)
    for outer in np.ndindex(leading[:axis]):
        for start in range(0, leading[axis], step):
            yield *outer, slice(start, start + step)


def is_same_view(a: Array, b: Array) -> bool:
    """Whether each entry of one array is the very memory of that entry of the other."""
    return (a.ctypes.data, a.shape, a.strides, a.itemsize) == (b.ctypes.data, b.shape, b.strides, b.itemsize)


def is_numeric(column: Array) -> bool:
    return column.dtype.kind in "fiub"


def check_out(out: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, not {out.shape}")
    if out.dtype.newbyteorder("=") != dtype:
        raise TypeError(f"out must have dtype {dtype}, like the result, not {out.dtype}")
    if not out.flags.writeable:
        raise ValueError("out must be writable, but is read-only")
