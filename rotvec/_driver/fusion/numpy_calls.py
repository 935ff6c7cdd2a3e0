"""The part of NumPy that a fused function may use, on object arrays of symbols and constants."""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from . import elementary
from .recorder import Number, computed, is_truth, refuse

# NumPy's own code serves for those that only move numbers, or add and multiply them.
_NATIVE = (
    "stack", "concatenate", "hstack", "vstack", "column_stack", "reshape", "ravel", "transpose", "swapaxes",
    "moveaxis", "squeeze", "expand_dims", "broadcast_to", "flip", "roll", "take", "diag", "diagonal", "copy",
    "shape", "ndim", "size",
    "sum", "cumsum", "mean", "prod", "trace", "dot", "inner", "outer", "cross", "tensordot", "einsum",
)  # fmt: skip
_CONTRACTIONS = ("matmul", "dot", "inner", "tensordot", "einsum")
# What these operators mean for truth values.
_OF_TRUTHS = {
    "maximum": "logical_or",
    "multiply": "logical_and",
    "minimum": "logical_and",
    "bitwise_and": "logical_and",
    "bitwise_or": "logical_or",
    "bitwise_xor": "logical_xor",
    "invert": "logical_not",
}
_MOST_EXPONENT = 64


def _scalar(name: str, *numbers: Number) -> Number:
    if name in ("add", "subtract") and all(map(is_truth, numbers)):
        refuse(  # for NumPy adds the entries of a list in the same way, and means a count
            'a sum of two truth values may mean "or" or a count; write a | b, or count with '
            "np.sum(np.stack([a, b]))"
        )
    if name in _OF_TRUTHS and all(map(is_truth, numbers)):
        return computed(_OF_TRUTHS[name], *numbers)
    if name not in elementary.NUMBERS and name not in elementary.TRUTHS:
        refuse("&, |, ^ and ~ are for truth values; put each comparison in brackets, as in (a > 0) & (b > 0)")
    return computed(name, *numbers)


def _whole_power(base: Number, exponent: int) -> Number:
    if exponent <= 1:
        return computed("positive", base) if exponent else 1.0
    half = _whole_power(computed("square", base), exponent // 2)
    return computed("multiply", half, base) if exponent % 2 else half


def _power(base: Number, exponent: Number) -> Number:
    if not isinstance(exponent, int | float) or abs(exponent) > _MOST_EXPONENT or 2 * exponent % 1:
        refuse(
            f"an exponent must be a constant, whole or half number up to {_MOST_EXPONENT}; "
            "take any other power of the result, outside the fused function"
        )
    if exponent < 0:
        return computed("divide", 1.0, _power(base, -exponent))
    if exponent % 1:
        return _whole_power(computed("sqrt", base), int(2 * exponent))
    return _whole_power(base, int(exponent))


@functools.cache
def _elementwise(name: str, operands: int) -> Any:
    return np.frompyfunc(functools.partial(_scalar, name), operands, 1, identity=None)


def _reduction(name: str) -> Callable[..., Any]:
    def reduced(a: Array, axis: Any = None, *, keepdims: bool = False, initial: Any = None) -> Any:
        values = _elementwise("not_equal", 2)(a, 0.0) if name.startswith("logical") else a
        result = _elementwise(name, 2).reduce(np.asarray(values, object), axis, keepdims=keepdims)
        return result if initial is None else _elementwise(name, 2)(result, initial)

    return reduced


def _place_of_extreme(comparison: str) -> Callable[..., Any]:
    def of_line(line: Array) -> Number:
        best = line[0]
        place: Number = 0.0
        for index, number in enumerate(line[1:], 1):
            is_first_nan = computed("greater", computed("isnan", number), computed("isnan", best))
            wins = computed("logical_or", computed(comparison, number, best), is_first_nan)
            best = computed("where", wins, number, best)
            place = computed("where", wins, float(index), place)
        return place

    def place_along(a: Array, axis: int | None = None) -> Any:
        lines = a.ravel() if axis is None else np.moveaxis(a, axis, -1)
        places = [of_line(line) for line in lines.reshape(-1, lines.shape[-1])]
        return np.array(places, object).reshape(lines.shape[:-1])

    return place_along


def _where(condition: Array, *choices: Array) -> Any:
    if len(choices) != 2:
        refuse("np.where must have its two choices, since the size of a result cannot depend on the data")
    return _elementwise("where", 3)(condition, *choices)


def _clip(a: Array, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for name, limit in (("maximum", a_min), ("maximum", min), ("minimum", a_max), ("minimum", max)):
        if limit is not None:
            a = _elementwise(name, 2)(a, limit)
    return a


def _norm(x: Array, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    of_vectors = isinstance(axis, int) or (axis is None and x.ndim == 1)
    if ord is None or ord == (2 if of_vectors else "fro"):
        return _elementwise("sqrt", 1)(np.sum(x * x, axis, keepdims=keepdims))
    if not of_vectors or ord not in (1, math.inf):
        refuse("np.linalg.norm gives a vector's 1, 2 or inf norm here, and a matrix's Frobenius norm")
    return _reduction("add" if ord == 1 else "maximum")(
        _elementwise("absolute", 1)(x), axis, keepdims=keepdims
    )


def _other_leg(x: Array) -> Any:
    return _elementwise("sqrt", 1)((1.0 - x) * (1.0 + x))


def _filled_like(value: bool) -> Callable[..., Array]:
    def filled(a: Array, *, shape: Any = None) -> Array:
        entry = value if all(map(is_truth, a.flat)) else float(value)
        return np.full(a.shape if shape is None else shape, entry, object)

    return filled


_OWN: dict[str, Callable[..., Any]] = {
    "matmul": np.matmul,
    "power": np.frompyfunc(_power, 2, 1),
    "tan": lambda x: _elementwise("sin", 1)(x) / _elementwise("cos", 1)(x),
    "arcsin": lambda x: _elementwise("arctan2", 2)(x, _other_leg(x)),
    "arccos": lambda x: _elementwise("arctan2", 2)(_other_leg(x), x),
    "arctan": lambda x: _elementwise("arctan2", 2)(x, 1.0),
    "where": _where,
    "clip": _clip,
    **dict.fromkeys(("min", "amin"), _reduction("minimum")),
    **dict.fromkeys(("max", "amax"), _reduction("maximum")),
    "any": _reduction("logical_or"),
    "all": _reduction("logical_and"),
    "argmin": _place_of_extreme("less"),
    "argmax": _place_of_extreme("greater"),
    "linalg.norm": _norm,
    "zeros_like": _filled_like(False),
    "ones_like": _filled_like(True),
}


def check_call(name: str, arguments: Sequence[Any], options: dict[str, Any]) -> None:
    """Refuse what NumPy's function takes, but its stand-in here would not do alike."""
    arrays = [argument for argument in arguments if isinstance(argument, np.ndarray)]
    if name in _CONTRACTIONS and all(is_truth(entry) for array in arrays for entry in array.flat):
        refuse(f"np.{name} of truth values alone is not supported; multiply one operand by 1 to count")
    try:
        if inspect.isfunction(_OWN.get(name)):
            inspect.signature(_OWN[name]).bind(*arguments, **options)
    except TypeError as error:
        refuse(f"np.{name} takes fewer arguments in a fused function: {error}")


def implementation(name: str) -> Callable[..., Any] | None:
    """What stands for `np.<name>`, if anything does."""
    if name in _OWN:
        return _OWN[name]
    if name in _NATIVE:
        return getattr(np, name)
    if name in elementary.NUMBERS or name in elementary.TRUTHS or name in _OF_TRUTHS:
        return _elementwise(name, getattr(np, name).nin)
    return None
