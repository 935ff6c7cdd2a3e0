"""Joining and regrouping the chunks of a scan."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from .._driver.arrays import Array
from .scan import Scan


def _allocated(like: list[Array], rows: int) -> list[Array]:
    """The columns of doubles share one block, since large blocks get huge pages and so few page faults."""
    shared = [array.ndim == 1 and array.dtype == np.float64 for array in like]
    block = iter(np.empty((sum(shared), rows)))
    return [
        next(block) if joins else np.empty((rows, *a.shape[1:]), a.dtype) for a, joins in zip(like, shared)
    ]


def joined(chunks: Iterable[Scan]) -> Scan:
    """Consecutive chunks, at least one, as one scan.

    Each is copied as it comes into arrays sized by the share of the file read, so that its memory is reused.
    """
    chunks = iter(chunks)
    first, second = next(chunks), next(chunks, None)
    if second is None:
        return first
    wholes, phases, rows = [array[:0] for array in first._arrays()], dict(first.phases), 0
    for chunk in itertools.chain([first, second], chunks):
        end = rows + len(chunk)
        if end > len(wholes[0]):
            room = int(end * min(max(1.05 / max(chunk._done, 1e-9), 1.25), 1000))
            grown = _allocated(wholes, room)
            for new, whole in zip(grown, wholes):
                new[:rows] = whole[:rows]
            wholes = grown
        for whole, part in zip(wholes, chunk._arrays()):
            whole[rows:end] = part
        phases |= chunk.phases
        rows = end
    return first._with_arrays([whole[:rows] for whole in wholes])._with(
        phases=dict(sorted(phases.items())), _done=chunk._done
    )


def regrouped(chunks: Iterator[Scan], rows: int) -> Iterator[Scan]:
    """The same points in chunks of so many rows."""
    waiting: list[Scan] = []
    for chunk in chunks:
        waiting.append(chunk)
        if sum(map(len, waiting)) >= rows:
            whole = joined(each._with(_done=1.0) for each in waiting)
            starts = range(0, len(whole) + 1, rows)
            *full, rest = (whole[i : i + rows]._with(_first_row=whole._first_row + i) for i in starts)
            yield from full
            waiting = [rest]
    last = joined(each._with(_done=1.0) for each in waiting)
    if len(last) or not last._first_row:
        yield last
