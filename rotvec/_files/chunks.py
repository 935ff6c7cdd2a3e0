"""Joining and regrouping the chunks of a scan."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._driver.arrays import Array
from .._errors import InvalidRotationError
from .._maps.editing import changed, point_arrays, with_point_arrays
from .._maps.scan import Scan
from .contract import Chunk


@contextlib.contextmanager
def _counting_from(first_row: int) -> Iterator[None]:
    try:
        yield
    except InvalidRotationError as error:
        index = (error.index[0] + first_row,)
        raise InvalidRotationError(error.count, index, error.values, error.cause) from None


def each_chunk(change: Callable[[Scan], Scan], scans: Iterable[Scan]) -> Iterator[Scan]:
    """`map`, in which an invalid row is counted from the start of the first chunk."""
    first_row = 0
    for scan in scans:
        with _counting_from(first_row):
            result = change(scan)
        yield result
        first_row += len(scan)


class _Part(Scan):
    """What `read_chunks` gives: an invalid row is counted from the start of the file."""

    _first_row: int

    def to(self, rep: str, **options: Any) -> Array:
        with _counting_from(self._first_row):
            return super().to(rep, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (Scan,), vars(self)


def _part(scan: Scan, first_row: int) -> Scan:
    part = object.__new__(_Part)
    vars(part).update(vars(scan), _first_row=first_row)
    return part


def _allocated(like: list[Array], rows: int) -> list[Array]:
    """The columns of doubles share one block, since large blocks get huge pages and so few page faults."""
    shared = [array.ndim == 1 and array.dtype == np.float64 for array in like]
    block = iter(np.empty((sum(shared), rows)))
    return [
        next(block) if joins else np.empty((rows, *a.shape[1:]), a.dtype) for a, joins in zip(like, shared)
    ]


def joined(chunks: Iterable[Chunk]) -> Scan:
    """Consecutive chunks, at least one, as one scan.

    Each is copied as it comes into arrays sized by the share of the file read, so that its memory is reused.
    """
    chunks = iter(chunks)
    first, second = next(chunks), next(chunks, None)
    if second is None:
        return first.scan
    wholes, phases, rows = [array[:0] for array in point_arrays(first.scan)], dict(first.scan.phases), 0
    for scan, done in itertools.chain([first, second], chunks):
        end = rows + len(scan)
        if end > len(wholes[0]):
            grown = _allocated(wholes, int(end * min(max(1.05 / max(done, 1e-9), 1.25), 1000)))
            for new, whole in zip(grown, wholes):
                new[:rows] = whole[:rows]
            wholes = grown
        for whole, part in zip(wholes, point_arrays(scan)):
            whole[rows:end] = part
        phases |= scan.phases
        rows = end
    whole_scan = with_point_arrays(first.scan, [whole[:rows] for whole in wholes])
    return changed(whole_scan, phases=dict(sorted(phases.items())))


def regrouped(chunks: Iterator[Chunk], rows: int) -> Iterator[Scan]:
    """The same points in chunks of so many rows."""
    waiting: list[Scan] = []
    first_row = 0
    for scan, _ in chunks:
        waiting.append(scan)
        if sum(map(len, waiting)) >= rows:
            whole = joined(map(Chunk, waiting))
            *full, rest = (whole[start : start + rows] for start in range(0, len(whole) + 1, rows))
            for each in full:
                yield _part(each, first_row)
                first_row += rows
            waiting = [rest]
    last = joined(map(Chunk, waiting))
    if len(last) or not first_row:
        yield _part(last, first_row)


def pieces(scans: Iterable[Scan], most_rows: int) -> Iterator[Scan]:
    for scan in scans:
        if len(scan) <= most_rows:
            yield scan
        else:
            yield from (scan[start : start + most_rows] for start in range(0, len(scan), most_rows))
