"""A dry run of a kernel, which tells what it computes without compiling it."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .lanes import Lane, Mask, Real, Row, Trace, select_row
from .precision import Precision


class _Listing(Trace):
    """Each value is the number of its line. Unlike on a tape, nothing is guarded or simplified."""

    def __init__(self, precision: Precision) -> None:
        super().__init__(None, 2, precision)  # several lanes, as in a loop
        self.lines: list[tuple[Any, ...]] = []

    def emit(self, operation: str, *values: Any) -> int:
        self.lines.append((operation, *values))
        return len(self.lines)

    def constant(self, value: float) -> int:
        return self.emit("constant", value)

    def mantissa_bit(self, value: Any, position: int) -> int:
        return self.emit("mantissa bit", value, position)

    def where_needed(
        self, condition: Mask, special: Callable[[], Sequence[Real]], usual: Sequence[Real]
    ) -> Row:
        self.emit("if any", condition.value)
        chosen = select_row(condition, special(), usual)
        self.emit("end if")
        return chosen


class DryRun(NamedTuple):
    digest: str  # of every operation, constant, check and result
    causes: list[str]  # of the checks, in order
    size: int  # the number of operations


def dry_run(function: Callable[..., Row], widths: Sequence[int], precision: Precision) -> DryRun:
    listing = _Listing(precision)
    with listing.active():
        rows = [tuple(Lane(listing.emit("input")) for _ in range(width)) for width in widths]
        results = function(*rows)
    size = sum(line[0] not in ("input", "constant") for line in listing.lines)
    faults = [condition for condition, _ in listing.faults]
    for outcome in (results, faults, listing.degree_hints, listing.delicate):
        listing.emit("outcome", *(each.value for each in outcome))
    digest = hashlib.sha256(repr(listing.lines).encode()).hexdigest()
    return DryRun(digest, [cause for _, cause in listing.faults], size)
