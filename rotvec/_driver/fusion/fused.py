"""`fuse`, and the functions that it makes."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any, Unpack

import numpy as np

from .. import arrays, scalar
from ..arrays import Operand
from ..entrances import row_wise_function
from ..kernel import Kernel
from ..run import Options, run
from . import results
from .program import Program, kernel_of
from .signatures import Signature, parsed
from .tracing import traced

MOST_NUMBERS = 256  # in one row of all operands and results together


def _is_written_out(value: Any) -> bool:
    if type(value) in (list, tuple):
        return all(map(_is_written_out, value))
    return type(value) in (int, float, bool)


def _keeping_single(values: Sequence[Any], options: Options) -> Options:
    """Numbers and lists that are written out in Python do not widen float32 arrays."""
    if options.get("dtype") is not None or options.get("xp") not in (None, np):
        return options
    dtypes = [getattr(value, "dtype", None) for value in values]
    others = [
        x for x, dtype in zip(values, dtypes) if not (isinstance(dtype, np.dtype) and arrays.is_single(dtype))
    ]
    if 0 < len(others) < len(values) and all(map(_is_written_out, others)):
        return {**options, "dtype": np.float32}
    return options


def _operand_parameters(function: Callable[..., Any], count: int) -> tuple[list[str], dict[str, Any]]:
    """The names of the first `count` parameters, and the defaults of those that have one."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # as for the ufuncs of NumPy 1
        signature = inspect.signature(lambda *operands: None)
    try:
        bound = signature.bind(*range(count))
    except TypeError as error:
        raise TypeError(
            f"the signature has {count} operands, but the function takes {signature}: {error}; "
            "give the signature one shape for each parameter"
        ) from None
    named = {place: name for name, place in bound.arguments.items() if isinstance(place, int)}
    names = [named.get(place, f"operand_{place + 1}") for place in range(count)]
    defaults = {name: signature.parameters[name].default for name in named.values()}
    return names, {name: value for name, value in defaults.items() if value is not inspect.Parameter.empty}


def _places(argnums: Any, count: int) -> list[int]:
    places = argnums if isinstance(argnums, list | tuple) else [argnums]
    if not places or any(isinstance(place, bool) or place not in range(-count, count) for place in places):
        raise ValueError(f"argnums must be places among {count} operands, counted from 0, not {argnums!r}")
    return [int(place) % count for place in places]


class Fused:
    """A function of one row that runs over arrays as one loop. See `rotvec.fuse`."""

    __name__: str

    def __init__(self, record: Callable[[], Program], names: list[str], defaults: dict[str, Any]) -> None:
        self._record = record
        self._names = names
        self._defaults = defaults
        self._enter = row_wise_function(self._run, len(names))

    @functools.cached_property
    def _program(self) -> Program:
        return self._record()

    @functools.cached_property
    def _kernel(self) -> Kernel:
        return kernel_of(self._program)

    def __repr__(self) -> str:
        return f"<fused function {self.__name__}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """What was recorded travels, so the other process needs neither the function nor its constants."""
        return _restored, (self._program, self._names, self._defaults, self.__name__)

    def _operands(self, given: tuple[Any, ...], keywords: dict[str, Any]) -> list[Any]:
        """All operands in order. Those that came by name are taken out of the keywords."""
        if len(given) > len(self._names):
            raise TypeError(f"{self.__name__} takes the operands {self._names}, but {len(given)} were given")
        values = list(given)
        for name in self._names[len(given) :]:
            if name not in keywords and name not in self._defaults:
                raise TypeError(f"{self.__name__} lacks its operand {name!r}")
            values.append(keywords.pop(name) if name in keywords else self._defaults[name])
        return values

    def __call__(self, /, *operands: Any, **options: Any) -> Any:
        values = self._operands(operands, options)
        return self._enter(*values, **options)

    def _run(self, values: Sequence[Any], options: Options) -> Any:
        options = _keeping_single(values, options)
        if len(self._program.shapes) == 1:
            return run(self._kernel, *values, **options)
        return results.run_for_several(self._program, self._kernel, values, options)

    @functools.cached_property
    def kernel(self) -> Any:
        """The same function for one row, to be called inside ``numba.njit``.

        It takes numbers, tuples and small arrays. A result is a float, or a flat tuple of floats, and several
        results are a tuple of those. A missing or invalid row gives NaN.
        """
        program = self._program
        outcomes = list(map(scalar.Outcome, program.shapes, program.truths))
        return scalar.of_kernel(self.__name__, self._kernel, outcomes, self._defaults)

    def jacobian(
        self, /, *operands: Any, argnums: int | Sequence[int] = 0, **options: Unpack[Options]
    ) -> Any:
        """The derivative of each number of a result by each number of its row of the operand `argnums`.

        After the leading axes come those of a row of the result, and then those of a row of the operand.
        Several results give a tuple. Several `argnums` give a tuple in the place of each array.
        """
        values = self._operands(operands, options)  # type: ignore[arg-type]
        places = _places(argnums, len(values))
        found = results.jacobians(self._program, values, places, _keeping_single(values, options))
        by_result = [tuple(each) if isinstance(argnums, list | tuple) else each[0] for each in found]
        return tuple(by_result) if len(by_result) > 1 else by_result[0]


def _restored(program: Program, names: list[str], defaults: dict[str, Any], name: str) -> Fused:
    fused = Fused(lambda: program, names, defaults)
    fused.__name__ = name
    return fused


def _check_size(signature: Signature) -> None:
    numbers = sum(map(math.prod, signature.operands + signature.results))
    if numbers > MOST_NUMBERS or len(signature.operands) >= arrays.MOST_OPERANDS:
        raise ValueError(
            f"a fused function may have {arrays.MOST_OPERANDS - 1} operands, and {MOST_NUMBERS} numbers in "
            f"one row of all operands and results; this has {len(signature.operands)} and {numbers}; "
            "give the signature the shapes of one row, and make a table that all rows share a constant"
        )


def fuse(signature: str) -> Callable[[Callable[..., Any]], Fused]:
    """Decorate a function of one row, so that it runs over whole arrays as one vector loop.

    The function is called once, with stand-ins for its operands, and all else that it uses is read then and
    kept as a constant. It may use every operation of rotvec that treats each row alone, other fused
    functions, constant arrays, loops of fixed length, and the part of NumPy that is listed below.
    It cannot branch on its data: choose with ``np.where``.

    Parameters
    ----------
    signature : str
        The shapes of one row of each operand and each result, as for NumPy's generalized ufuncs but with
        fixed sizes. ``"(4),(3)->(3),()"`` takes a quaternion and a vector, and gives a vector and a number.

    Returns
    -------
    callable
        A decorator. The fused function broadcasts the leading axes of its operands, and takes `out`,
        `invalid`, `workers`, `axis`, `dtype` and `xp` as `convert` does. Its attribute ``kernel`` is the same
        function for one row, inside ``numba.njit``. Its method ``jacobian(*operands, argnums=0)`` gives the
        derivatives of each row.

    Notes
    -----
    A row with an angle beyond 1e7 rad in a sine or cosine is invalid, as it is in a conversion.

    The values may be indexed, assigned to, unpacked, transposed and compared, and take ``+ - * / @``,
    ``& | ^ ~``, and ``**`` with a whole or half number. These functions of NumPy work on them:

    - `abs`, `sign`, `square`, `sqrt`, `sin`, `cos`, `tan`, `arcsin`, `arccos`, `arctan`, `arctan2`,
      `radians`, `degrees`, `isnan`, `isfinite`, `minimum`, `maximum`, `clip` and `where`
    - `sum`, `cumsum`, `mean`, `prod`, `min`, `max`, `argmin`, `argmax`, `any` and `all`
    - `dot`, `inner`, `outer`, `cross`, `tensordot`, `einsum`, `trace` and `linalg.norm`
    - `stack`, `concatenate`, `hstack`, `vstack`, `column_stack`, `reshape`, `ravel`, `transpose`, `swapaxes`,
      `moveaxis`, `squeeze`, `expand_dims`, `broadcast_to`, `flip`, `roll`, `take`, `diag`, `diagonal`,
      `copy`, `zeros_like` and `ones_like`

    Examples
    --------
    >>> @rotvec.fuse("(3)->()")
    ... def tilt(eulers):
    ...     z = rotvec.apply(eulers, [0, 0, 1], "eu", sense="active", degrees=True)
    ...     return np.degrees(np.arccos(np.abs(z[2])))
    >>> tilt([[10, 30, 50], [0, 135, 0]]).round(9)
    array([30., 45.])
    """
    shapes = parsed(signature)
    _check_size(shapes)

    def decorate(function: Callable[..., Any]) -> Fused:
        names, defaults = _operand_parameters(function, len(shapes.operands))
        operands = list(map(Operand, names, shapes.operands))
        fused = Fused(lambda: traced(function, operands, shapes.results), names, defaults)
        fused.__name__ = type(function).__name__
        functools.update_wrapper(fused, function, updated=())
        return fused

    return decorate
