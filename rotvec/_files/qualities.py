"""The measures of a point's quality under the names that vendors give them, and what they say of it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from .._driver.arrays import Array, is_numeric
from .._maps.scan import Scan
from .contract import Chunk, Request
from .names import key

CONTRAST = ("bc", "bandcontrast")
QUALITY = ("iq", "imagequality", "correlationindex", "radonquality")
CONFIDENCE = ("ci", "confidenceindex", "reliability")
SIGNAL = ("sem", "semsignal", "detectorsignal")
FIT = ("fit", "mad", "patternfit")
BANDS = ("bands", "nindexedbands", "bandcount")
SLOPE = ("bs", "bandslope")
_MEASURES = {*CONTRAST, *QUALITY, *CONFIDENCE, *SIGNAL, *FIT, *BANDS, *SLOPE}
_MOST_WAITING_ROWS = 1 << 20


def numeric_column(columns: Mapping[str, Array], keys: Sequence[str]) -> Array | None:
    return next(
        (values for name, values in columns.items() if key(name) in keys and is_numeric(values)), None
    )


def _measures(scan: Scan) -> list[Array]:
    return [values for name, values in scan.columns.items() if key(name) in _MEASURES and is_numeric(values)]


def _blank_rows(scan: Scan) -> Array:
    """Those that count as indexed, but are zero in their angles and in every measure."""
    measures = _measures(scan)
    if scan.rep != "eu" or not measures:
        return np.empty(0, np.intp)
    rows = np.flatnonzero(scan.rotations[:, 1] == 0)
    rows = rows[~scan.rotations[rows].any(axis=1)]
    for values in measures:
        rows = rows[values[rows] == 0]
    return rows


def _others_have_measures(scan: Scan, blank: Array) -> bool | None:
    """A synthetic map may have zeros throughout. None if there are no other rows to tell."""
    others = np.delete(np.arange(len(scan)), blank)
    others = others[scan.phase[others] > 0]
    if not len(others):
        return None
    others = others[:: len(others) // 1000 + 1]
    return bool(np.mean(np.any([values[others] != 0 for values in _measures(scan)], axis=0)) > 0.5)


def unindex_blank_rows(request: Request, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """Some programs write zeros where they have no measurement, which would be a cube-oriented grain."""
    waiting: list[tuple[Chunk, Array]] = []  # until other rows tell what the zeros are
    are_gaps = None
    earlier = None
    count = 0
    for chunk in chunks:
        blank = _blank_rows(chunk.scan)
        waiting.append((chunk, blank))
        if any(len(rows) for _, rows in waiting) and are_gaps is None:
            are_gaps = _others_have_measures(chunk.scan, blank)
            if are_gaps is None and earlier is not None:
                are_gaps = _others_have_measures(earlier, blank[:0])
            if are_gaps is None and sum(len(each.scan) for each, _ in waiting) < _MOST_WAITING_ROWS:
                continue
        for (scan, done), rows in waiting:
            if are_gaps and len(rows):
                phase = scan.phase.copy()
                phase[rows] = 0
                scan = scan._replace(phase=phase)
                count += len(rows)
            elif not len(rows):
                earlier = scan
            yield Chunk(scan, done)
        waiting.clear()
    yield from (chunk for chunk, _ in waiting)
    if count:
        request.warn(
            f"{count} points are zero in their angles and in every measured column, unlike the others, "
            "so they were read as unindexed"
        )
