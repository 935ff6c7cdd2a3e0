"""One kernel inside another."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from .lanes import Lane, Mask, Row, _trace
from .listing import _Listing
from .precision import DOUBLE


class Checks(NamedTuple):
    faults: list[tuple[Mask, str]]
    degree_hints: list[Mask]


@contextmanager
def own_checks() -> Iterator[Checks]:
    """Keep the checks that are asked for meanwhile apart from those of the trace."""
    trace = _trace.get()
    outer = Checks(trace.faults, trace.degree_hints)
    inner = Checks([], [])
    trace.faults, trace.degree_hints = inner
    try:
        yield inner
    finally:
        trace.faults, trace.degree_hints = outer


def operation_count(function: Callable[..., Row], widths: Sequence[int]) -> int:
    listing = _Listing(DOUBLE)
    with listing.active():
        function(*[tuple(Lane(listing.emit("input")) for _ in range(width)) for width in widths])
    return sum(line[0] not in ("input", "constant") for line in listing.lines)
