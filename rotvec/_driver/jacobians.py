"""The kernel of a Jacobian."""

from .._math.adjoints import Sweep
from .._math.lanes import Row, precision, reject
from .derivatives import tape_of
from .kernel import Kernel, kernel_factory


@kernel_factory
def jacobian_of(kernel: Kernel, index: int) -> Kernel:
    """The Jacobian by one operand, from a backward pass for each number of the result."""
    widths = kernel.widths()
    wanted = range(sum(widths[:index]), sum(widths[: index + 1]))

    def derivatives(*rows: Row) -> Row:
        tape = tape_of(kernel, precision())
        sweep = Sweep(tape, sum(rows, ()))
        for number, cause in enumerate(tape.causes, 1):
            reject(sweep.values[tape.fault] == number, cause)
        return sum((sweep.gradient({place: 1.0}, wanted) for place in range(len(tape.results))), ())

    return Kernel(derivatives, kernel.operands, kernel.shape + kernel.operands[index].shape)
