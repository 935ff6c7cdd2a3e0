"""NumPy's elementary functions on lanes, with NumPy's answers for NaN and infinity. Truth is 1 or 0.

A tape guards roots and quotients, because a kernel never uses them where they are not finite. A user's
function may, so here those cases are chosen explicitly. Their derivative is 0.
"""

import math
from collections.abc import Callable

from ..._math.angles import LARGEST_RADIANS, RADIANS
from ..._math.lanes import (
    Lane,
    Mask,
    any_of,
    copysign,
    is_recording,
    operate,
    precision,
    reject,
    select,
    snap,
    sqrt,
)


def is_nan(x: Lane) -> Mask:
    return ~(x == x)


def _number(truth: Mask) -> Lane:
    return select(truth, 1.0, 0.0)


def _truth(x: Lane) -> Mask:
    return ~(x == 0.0)


def _lift(is_tiny: Mask) -> Lane:
    """The power of two that takes tiny numbers above a tape's guards, and 1 for the others."""
    return select(is_tiny, 2.0 ** math.floor(-math.log2(precision().floor)), 1.0)


def _divide(a: Lane, b: Lane) -> Lane:
    if not is_recording():
        return a / b
    lift = _lift(abs(b) <= precision().floor)
    lifted = b * lift
    is_zero = abs(lifted) <= precision().floor
    beyond = select(is_zero & (a > 0.0), math.inf, select(is_zero & (a < 0.0), -math.inf, math.nan))
    return select(abs(lifted) > precision().floor, a / lifted * lift, select(b < 0.0, -beyond, beyond))


def _sqrt(x: Lane) -> Lane:
    return select(x >= 0.0, sqrt(x), math.nan) if is_recording() else sqrt(x)


def _sincos(x: Lane) -> tuple[Lane, Lane]:
    reject((abs(x) > LARGEST_RADIANS) & (abs(x) < math.inf), "a sine or cosine is taken beyond 1e7 rad")
    return RADIANS.sincos(x)


def _arctan2(y: Lane, x: Lane) -> Lane:
    if is_recording():
        lift = _lift((abs(y) <= precision().floor) & (abs(x) <= precision().floor))
        angle = select((y == 0.0) & (x == 0.0), 0.0, operate("atan2", y * lift, x * lift))
    else:
        are_infinite = (abs(y) == math.inf) & (abs(x) == math.inf)
        acute = select(are_infinite, math.pi / 4, RADIANS.acute(abs(y), abs(x)))
        obtuse = math.pi - (acute - RADIANS.remainder)
        angle = copysign(select(copysign(1.0, x) < 0.0, obtuse, acute), y)
    return select(is_nan(y) | is_nan(x), math.nan, angle)


# By NumPy's names.
NUMBERS: dict[str, Callable[..., Lane]] = {
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": _divide,
    "negative": lambda x: -x,
    "positive": lambda x: x,
    "absolute": abs,
    "fabs": abs,
    "square": lambda x: x * x,
    "sqrt": _sqrt,
    "sign": lambda x: select(is_nan(x), math.nan, _number(x > 0.0) - _number(x < 0.0)),
    "minimum": lambda a, b: select((a < b) | is_nan(a), a, b),
    "maximum": lambda a, b: select((a > b) | is_nan(a), a, b),
    "sin": lambda x: _sincos(x)[0],
    "cos": lambda x: _sincos(x)[1],
    "arctan2": _arctan2,
    **dict.fromkeys(("radians", "deg2rad"), lambda x: x * (math.pi / 180)),
    **dict.fromkeys(("degrees", "rad2deg"), lambda x: x * (180 / math.pi)),
    "where": lambda condition, a, b: select(_truth(condition), a, b),
}
TRUTHS: dict[str, Callable[..., Mask]] = {
    "less": lambda a, b: a < b,
    "less_equal": lambda a, b: a <= b,
    "greater": lambda a, b: a > b,
    "greater_equal": lambda a, b: a >= b,
    "equal": lambda a, b: a == b,
    "not_equal": lambda a, b: ~(a == b),
    "isnan": is_nan,
    "isfinite": lambda x: abs(x) < math.inf,
    "logical_and": lambda a, b: _truth(a) & _truth(b),
    "logical_or": lambda a, b: _truth(a) | _truth(b),
    "logical_xor": lambda a, b: _truth(a) ^ _truth(b),
    "logical_not": lambda x: x == 0.0,
}


# Those that can make NaN or infinity of finite numbers.
SINGULAR = ("divide", "sqrt")
# Those whose derivative by one operand is a function of the operands.
CURVED = ("multiply", "square", "divide", "sin", "cos", "arctan2")


def evaluated(name: str, *operands: Lane) -> Lane:
    return _number(TRUTHS[name](*operands)) if name in TRUTHS else NUMBERS[name](*operands)


def with_finite_slopes(name: str, *operands: Lane) -> Lane:
    """The same, with no derivative where an operand is not finite. Else 0 × NaN would pass any `where`."""
    is_singular = any_of([~(abs(x) < math.inf) for x in operands])
    harmless = [select(is_singular, 1.0, x) for x in operands]
    return snap(evaluated(name, *operands), evaluated(name, *harmless))
