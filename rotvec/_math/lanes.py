"""Numbers that record arithmetic instead of doing it.

A kernel is an ordinary Python function of `Lane` values. Running it once inside a `Trace` writes
its arithmetic as straight-line LLVM code, on one rotation or on a vector register full of them.
A lane has no truth value, so a kernel cannot branch: it chooses with `select`.

Nothing is reordered or fused except by `fma`, so the rounding is the rounding that is written.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, ClassVar, NamedTuple, NoReturn

from llvmlite import ir

from .precision import Precision

_INSTRUCTIONS = {
    "+": "fadd",
    "-": "fsub",
    "*": "fmul",
    "/": "fdiv",
    "negate": "fneg",
    "&": "and_",
    "|": "or_",
    "^": "xor",
    "select": "select",
}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "copysign": "copysign", "fma": "fmuladd"}


@dataclass
class Trace:
    """The code being written, and the checks that the kernel has asked for."""

    builder: Any
    lanes: int
    precision: Precision
    faults: list[tuple[Mask, str]] = field(default_factory=list)
    degree_hints: list[Mask] = field(default_factory=list)
    delicate: list[Mask] = field(default_factory=list)  # rows that rough arithmetic leaves to double
    prefers_double: bool = False
    input_rounding: float = 0.0
    is_recording: ClassVar[bool] = False

    @property
    def real(self) -> Any:
        return ir.FloatType() if self.precision.rough else ir.DoubleType()

    @property
    def bits(self) -> int:
        return 32 if self.precision.rough else 64

    def widen(self, scalar_type: Any) -> Any:
        return ir.VectorType(scalar_type, self.lanes) if self.lanes > 1 else scalar_type

    def splat(self, scalar_type: Any, value: float) -> Any:
        return ir.Constant(self.widen(scalar_type), [value] * self.lanes if self.lanes > 1 else value)

    def constant(self, value: float) -> Any:
        return self.splat(ir.IntType(1) if isinstance(value, bool) else self.real, value)

    def emit(self, operation: str, *values: Any) -> Any:
        """Write one operation, by the name that a tape has for it."""
        if operation in _INSTRUCTIONS:
            return getattr(self.builder, _INSTRUCTIONS[operation])(*values)
        if operation in ("<", "<=", "=="):
            return self.builder.fcmp_ordered(operation, *values)
        if operation == "either_nan":
            return self.builder.fcmp_unordered("uno", *values)
        if operation == "snap":
            return values[0]
        kind = f"v{self.lanes}f{self.bits}" if self.lanes > 1 else "f64"
        name = f"llvm.{_INTRINSICS[operation]}.{kind}"
        real = self.widen(self.real)
        module = self.builder.module
        signature = ir.FunctionType(real, [real] * len(values))
        return self.builder.call(module.globals.get(name) or ir.Function(module, signature, name), values)

    def mantissa_bit(self, value: Any, position: int) -> Any:
        integer = ir.IntType(self.bits)
        bits = self.builder.bitcast(value, self.widen(integer))
        bit = self.builder.and_(bits, self.splat(integer, 1 << position))
        return self.builder.icmp_unsigned("!=", bit, self.splat(integer, 0))

    def where_needed(
        self, condition: Mask, special: Callable[[], Sequence[Real]], usual: Sequence[Real]
    ) -> Row:
        """A choice whose special side a loop skips where no row needs it. A single row does not branch."""
        return select_row(condition, special(), usual)

    @contextmanager
    def active(self) -> Iterator[Trace]:
        token = _trace.set(self)
        try:
            yield self
        finally:
            _trace.reset(token)


_trace: ContextVar[Trace] = ContextVar("trace")


class _Recorded:
    def __init__(self, value: Any) -> None:
        self.value = value

    def __bool__(self) -> NoReturn:
        raise TypeError("a kernel cannot branch on its data; use select()")


class Mask(_Recorded):
    """A truth value for each rotation."""

    def __and__(self, other: Mask) -> Mask:
        return Mask(_emit("&", self, other))

    def __or__(self, other: Mask) -> Mask:
        return Mask(_emit("|", self, other))

    def __xor__(self, other: Mask) -> Mask:
        return Mask(_emit("^", self, other))

    def __invert__(self) -> Mask:
        return self ^ always(True)


class Lane(_Recorded):
    """A number for each rotation. Comparisons with NaN are false."""

    def __add__(self, other: Real) -> Lane:
        return operate("+", self, other)

    def __sub__(self, other: Real) -> Lane:
        return operate("-", self, other)

    def __mul__(self, other: Real) -> Lane:
        return operate("*", self, other)

    def __truediv__(self, other: Real) -> Lane:
        return operate("/", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: float) -> Lane:
        return operate("-", other, self)

    def __rtruediv__(self, other: float) -> Lane:
        return operate("/", other, self)

    def __neg__(self) -> Lane:
        return operate("negate", self)

    def __abs__(self) -> Lane:
        return operate("abs", self)

    def __lt__(self, other: Real) -> Mask:
        return Mask(_emit("<", self, other))

    def __le__(self, other: Real) -> Mask:
        return Mask(_emit("<=", self, other))

    def __gt__(self, other: Real) -> Mask:
        return Mask(_emit("<", other, self))

    def __ge__(self, other: Real) -> Mask:
        return Mask(_emit("<=", other, self))

    def __eq__(self, other: Real) -> Mask:  # type: ignore[override]
        return Mask(_emit("==", self, other))


Real = Lane | float
Row = tuple[Lane, ...]


def _emit(operation: str, *operands: Real | Mask) -> Any:
    trace = _trace.get()
    values = (x.value if isinstance(x, _Recorded) else trace.constant(float(x)) for x in operands)
    return trace.emit(operation, *values)


def operate(operation: str, *operands: Real | Mask) -> Lane:
    return Lane(_emit(operation, *operands))


def lane(x: Real) -> Lane:
    """Make a lane of a constant."""
    return x if isinstance(x, Lane) else Lane(_trace.get().constant(float(x)))


def always(truth: bool) -> Mask:
    return Mask(_trace.get().constant(truth))


def is_recording() -> bool:
    """Whether the kernel is being put on a tape, to be differentiated or run by another library."""
    return _trace.get().is_recording


def snap(value: Real, smooth: Real) -> Lane:
    """The first's number with the second's derivative, for a value that was tidied, clamped or wrapped."""
    return operate("snap", value, smooth)


def snap_row(values: Sequence[Real], smooth: Sequence[Real]) -> Row:
    return tuple(snap(value, other) for value, other in zip(values, smooth, strict=True))


def at_most(x: Lane, limit: Real) -> Lane:
    """Limit a number that only rounding takes past its limit."""
    return snap(minimum(x, limit), x)


def not_negative(x: Lane) -> Lane:
    """Limit a number that only rounding takes below zero."""
    return snap(abs(x), x)


def any_of(masks: Sequence[Mask]) -> Mask:
    return reduce(Mask.__or__, masks, always(False))


def any_nan(values: Sequence[Lane]) -> Mask:
    pairs = zip(values[::2], [*values[1::2], values[-1]])
    return any_of([Mask(_emit("either_nan", a, b)) for a, b in pairs])


def select(condition: Mask, if_true: Real, if_false: Real) -> Lane:
    return operate("select", condition, if_true, if_false)


def select_row(condition: Mask, if_true: Sequence[Real], if_false: Sequence[Real]) -> Row:
    return tuple(select(condition, a, b) for a, b in zip(if_true, if_false, strict=True))


def select_rare(condition: Mask, special: Callable[[], Sequence[Real]], usual: Sequence[Real]) -> Row:
    """`select_row(condition, special(), usual)`, for a special case that most blocks of rows can skip.

    The numbers are the same either way. `special` must not call `reject`.
    """
    trace = _trace.get()
    if trace.precision.rough:
        leave_to_double(condition)
        return tuple(map(lane, usual))
    return trace.where_needed(condition, special, usual)


def negate_if(condition: Mask, x: Lane) -> Lane:
    return select(condition, -x, x)


def minimum(a: Lane, b: Real) -> Lane:
    return select(a < b, a, b)


def maximum(a: Lane, b: Real) -> Lane:
    return select(a > b, a, b)


def sqrt(x: Lane) -> Lane:
    return operate("sqrt", x)


def copysign(magnitude: Real, sign: Lane) -> Lane:
    return operate("copysign", magnitude, sign)


def fma(a: Real, b: Real, c: Real) -> Lane:
    """a b + c, rounded once where the processor can. No kernel relies on that."""
    return operate("fma", a, b, c)


def mantissa_bit(x: Lane, position: int) -> Mask:
    return Mask(_trace.get().mantissa_bit(x.value, position))


def precision() -> Precision:
    """The tolerances of the result that is being computed."""
    return _trace.get().precision


def allow_input_rounding(share: float) -> None:
    """Say that the operands were stored with fewer digits than they now have."""
    _trace.get().input_rounding = share


def input_rounding() -> float:
    """The share by which a row may pass its representation's surface, beyond the usual margin."""
    return _trace.get().input_rounding


def leave_to_double(condition: Mask) -> None:
    """Mark rows that rough arithmetic cannot do. Those of any rare case or fault are marked by themselves."""
    _trace.get().delicate.append(condition)


def prefer_double() -> None:
    """Say that single-precision arithmetic would take a float32 result past its bound."""
    _trace.get().prefers_double = True


def reject(condition: Mask, cause: str) -> None:
    """Mark rows as invalid. The driver raises, or turns them into NaN."""
    _trace.get().faults.append((condition, cause))


def hint_degrees(condition: Mask) -> None:
    """Mark rows whose radians look like degrees. The driver warns once."""
    _trace.get().degree_hints.append(condition)


def withdraw_faults() -> Lane:
    """Take back the checks so far, as a number: 0 for a valid row, else 1 + the first that failed."""
    trace = _trace.get()
    number = lane(0.0)
    for index, (condition, _) in reversed(list(enumerate(trace.faults))):
        number = select(condition, index + 1.0, number)
    trace.faults.clear()
    trace.degree_hints.clear()
    return number


class Checks(NamedTuple):
    faults: list[tuple[Mask, str]]
    degree_hints: list[Mask]


@contextmanager
def own_checks() -> Iterator[Checks]:
    """Keep the checks that are asked for meanwhile apart, for one kernel inside another."""
    trace = _trace.get()
    outer = Checks(trace.faults, trace.degree_hints)
    inner = Checks([], [])
    trace.faults, trace.degree_hints = inner
    try:
        yield inner
    finally:
        trace.faults, trace.degree_hints = outer
