"""The arrays that a fused function is given. They have a shape and no numbers, and record what is done."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .. import foreign
from ..arrays import Array, real_array
from .numpy_calls import check_call, implementation
from .places import called_operation, is_within_numpy
from .recorder import Number, as_number, is_truth, refuse

_SUPPORTED = (
    "it may use arithmetic, @, comparisons, abs, sqrt, sin, cos, arctan2, arccos, minimum, maximum, clip, "
    "where, sum, min, max, dot, cross, stack, linalg.norm and the others that help(rotvec.fuse) lists"
)
_BUILDING = "build an array of such values with np.stack, not with np.array or by filling np.zeros"
_RESHAPING_METHODS = ("reshape", "transpose", "flatten")  # whose arguments differ from the functions'


def holds_stand_in(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(holds_stand_in, value))
    if isinstance(value, np.ndarray) and value.dtype == object:
        return any(map(holds_stand_in, value.flat))
    return isinstance(value, StandIn)


def entries_of(value: Any) -> Array:
    """Any operand as an object array of symbols and of Python's numbers."""
    if isinstance(value, StandIn):
        return value.entries
    if not holds_stand_in(value):
        return _constants(value)
    if isinstance(value, np.ndarray):
        return np.reshape(entries_of(list(value.flat)), value.shape)
    return np.stack([entries_of(entry) for entry in value])


def _constants(value: Any) -> Array:
    if foreign.is_tensor(value) and type(value).__module__.startswith(("torch", "jax")):
        refuse("a tensor would be kept as a constant, without its gradient; pass it as an operand")
    array = real_array(value, "a constant")
    return (array if array.dtype == bool else array.astype(np.float64)).astype(object)


def _unwrapped(argument: Any) -> Any:
    """An argument of a NumPy function, which may also be an axis, a shape or a list of arrays."""
    if isinstance(argument, list | tuple) and holds_stand_in(argument):
        return [entries_of(entry) for entry in argument]
    return entries_of(argument) if holds_stand_in(argument) or foreign.is_tensor(argument) else argument


def _fixed_index(index: Any) -> Any:
    if holds_stand_in(index):
        _refuse_index()
    return index


def _refuse_index() -> NoReturn:
    _refuse_as_operand()
    refuse("an index or a count cannot depend on the data; compute every case, and choose with np.where")


def _refuse_as_operand() -> None:
    """Only code that needs numbers asks for them, so a function of rotvec that does is not row-wise."""
    if name := called_operation():
        refuse(
            f"{name} needs actual numbers here: a fused function can pass its values only as the arrays of "
            "operations that treat each row alone; call it outside"
        )


def _as_numbers(entries: Array) -> Array:
    return np.asarray(np.frompyfunc(as_number, 1, 1)(entries), object)


def _call(name: str, given: Sequence[Any], options: dict[str, Any], unwrap: Callable[[Any], Any]) -> Any:
    function = implementation(name)
    if function is None:
        refuse(f"a fused function cannot use np.{name}; {_SUPPORTED}")
    arguments = list(map(unwrap, given))
    if options.get("dtype") is not None and np.dtype(options["dtype"]) == np.float64:
        del options["dtype"]
        arguments = [_as_numbers(x) if isinstance(x, np.ndarray) else x for x in arguments]
    for option in ("out", "where", "dtype"):
        if options.pop(option, None) is not None:
            refuse(f"a fused function cannot use {option}= in np.{name}; assign its result, or use np.where")
    options = {key: _unwrapped(value) for key, value in options.items()}
    check_call(name, arguments, options)
    result = function(*arguments, **options)
    return result if name in ("shape", "ndim", "size") else StandIn(result)


class StandIn(NDArrayOperatorsMixin):
    """Like an array of NumPy's, it holds either truth values or numbers."""

    def __init__(self, entries: Array | Number) -> None:
        self.entries = np.asarray(entries, object)
        if len(set(map(is_truth, self.entries.flat))) > 1:
            self.entries = _as_numbers(self.entries)

    def __copy__(self) -> StandIn:
        return StandIn(self.entries.copy())

    def __deepcopy__(self, memo: Any) -> StandIn:
        return self.__copy__()

    def __repr__(self) -> str:
        return f"<the values of each row, of shape {self.shape}>"

    @property
    def shape(self) -> tuple[int, ...]:
        return self.entries.shape

    @property
    def ndim(self) -> int:
        return self.entries.ndim

    @property
    def size(self) -> int:
        return self.entries.size

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(bool if all(map(is_truth, self.entries.flat)) else float)

    @property
    def T(self) -> StandIn:
        return StandIn(self.entries.T)

    def astype(self, dtype: Any) -> StandIn:
        if np.dtype(dtype) != np.float64:
            refuse("the values of a fused function cannot change their type; pass dtype= when you call it")
        return StandIn(_as_numbers(self.entries))

    def __getattr__(self, name: str) -> Any:
        """Methods such as `sum`. NumPy also looks for `sin` and its like on an object array's entries."""
        if name in _RESHAPING_METHODS:
            return lambda *arguments, **options: StandIn(getattr(self.entries, name)(*arguments, **options))
        if name.startswith("_") or name == "entries" or implementation(name) is None:
            raise AttributeError(f"the values of a fused function have no {name!r}; {_SUPPORTED}")
        return lambda *arguments, **options: _call(name, (self, *arguments), options, _unwrapped)

    def __len__(self) -> int:
        return len(self.entries)

    def __iter__(self) -> Iterator[StandIn]:
        return map(StandIn, self.entries)

    def __getitem__(self, index: Any) -> StandIn:
        return StandIn(self.entries[_fixed_index(index)])

    def __setitem__(self, index: Any, value: Any) -> None:
        entries = _as_numbers(entries_of(value))
        if self.dtype == bool:
            entries = entries_of(StandIn(entries) != 0)
        self.entries[_fixed_index(index)] = entries if entries.ndim else entries[()]

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, out: Any = (), **options: Any) -> Any:
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        result = _call(name, operands, options, entries_of)
        if not out:
            return result
        if not isinstance(out[0], StandIn):
            refuse(
                "a NumPy array cannot hold the values of each row; write total = total + x, not total += x"
            )
        if out[0].ndim == 0:  # which is like NumPy's scalars, and cannot change
            return result
        out[0][...] = result
        return out[0]

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        name = ".".join([*function.__module__.split(".")[1:2], function.__name__]).removeprefix("core.")
        return _call(name, arguments, dict(options), _unwrapped)

    def __bool__(self) -> NoReturn:
        _refuse_as_operand()
        if is_within_numpy():
            refuse(
                "NumPy cannot compare these values in a list or an np.array; write np.max(np.stack([a, b]))"
            )
        refuse(
            "a fused function runs once for all rows, so it cannot branch on its data; write "
            "np.where(condition, a, b) for an if, & and | for 'and' and 'or', and np.max or np.maximum for "
            f"max; {_BUILDING}"
        )

    def __float__(self) -> NoReturn:
        _refuse_as_operand()
        refuse(
            "this value differs from row to row, so it cannot become a float; "
            f"use NumPy's functions, not those of math, and {_BUILDING}"
        )

    def __index__(self) -> NoReturn:
        _refuse_index()
