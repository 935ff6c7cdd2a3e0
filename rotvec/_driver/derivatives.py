"""The tape of a kernel, and the kernels of its derivatives."""

from functools import lru_cache

from .._math.adjoints import Sweep
from .._math.lanes import Row, leave_to_double, precision, prefer_double, reject, select
from .._math.precision import DOUBLE, Precision
from .._math.tape import Tape, recorded
from .arrays import Operand
from .kernel import Kernel, kernel_factory

# Each derivative's tape is about three times as long as the last, and takes that much longer to compile.
_SHORT_TAPE = 700  # steps


@lru_cache(maxsize=1024)
def tape_of(kernel: Kernel, tolerances: Precision) -> Tape:
    return recorded(kernel.function, kernel.widths(), tolerances)


def is_short(kernel: Kernel) -> bool:
    """Whether the kernel's second derivatives are worth compiling."""
    return len(tape_of(kernel, DOUBLE).steps) <= _SHORT_TAPE


def _inputs_of(kernel: Kernel, index: int) -> range:
    """The places of an operand's numbers among all."""
    widths = kernel.widths()
    return range(sum(widths[:index]), sum(widths[: index + 1]))


@kernel_factory
def pullback(kernel: Kernel, index: int) -> Kernel:
    """A kernel from the operands and the result's gradient to that of one operand. Bad rows give 0."""
    wanted = _inputs_of(kernel, index)

    def pulled_back(*rows: Row) -> Row:
        *operands, weights = rows
        tape = tape_of(kernel, precision())
        if tape.prefers_double:
            prefer_double()
        sweep = Sweep(tape, sum(operands, ()))
        is_invalid = sweep.values[tape.fault] > 0.0
        is_bad = sweep.values[tape.missing] | is_invalid
        leave_to_double(sweep.values[tape.delicate] | is_invalid)
        gradient = sweep.gradient(dict(enumerate(weights)), wanted)
        return tuple(select(is_bad, 0.0, x) for x in gradient)

    operands = (*kernel.operands, Operand("gradient", kernel.shape))
    shape = kernel.operands[index].shape
    return Kernel(pulled_back, operands, shape, rough=kernel.rough_gradient, is_checked=False)


@kernel_factory
def jacobian_of(kernel: Kernel, index: int) -> Kernel:
    """The Jacobian by one operand, from a backward pass for each number of the result."""
    wanted = _inputs_of(kernel, index)

    def derivatives(*rows: Row) -> Row:
        tape = tape_of(kernel, precision())
        sweep = Sweep(tape, sum(rows, ()))
        for number, cause in enumerate(tape.causes, 1):
            reject(sweep.values[tape.fault] == number, cause)
        return sum((sweep.gradient({place: 1.0}, wanted) for place in range(len(tape.results))), ())

    return Kernel(derivatives, kernel.operands, kernel.shape + kernel.operands[index].shape)
