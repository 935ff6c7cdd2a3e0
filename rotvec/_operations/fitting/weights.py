"""The weights of a fit's rows."""

from ..._driver.arrays import Operand

WEIGHTS = Operand("weights", (), parameter=True)


def check_shape(shape: tuple[int, ...], leading: tuple[int, ...], noun: str = "row") -> None:
    """Weights may broadcast to the rows, but add none."""
    pairs = zip(reversed(shape), reversed(leading))
    if len(shape) > len(leading) or not all(
        size is wanted or size == 1 or size == wanted for size, wanted in pairs
    ):
        raise ValueError(f"weights must have shape {leading}, one for each {noun}, not {shape}")
