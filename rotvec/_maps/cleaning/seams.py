"""Cleaning a raw map: wrong points go, the seams between grains close, and pores stay.

A pore is wherever a disc, or in a volume a ball, fits among unindexed points. All other holes are seams.
"""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
from numba import types

from ..._driver.arrays import Array
from ..._driver.compiler import compiled, readable
from ..._driver.foreign import magnitude
from ..._errors import warn
from ..._options import option
from ..._words import counted
from ..analysis.grains import find_grains, usual_threshold
from ..cells import Cells
from ..crystals.by_phase import used_phases
from ..facts.phases import mention
from ..grids.box import EMPTY, Box
from ..history import share_of
from ..record import Record
from .distances import spread_nearest

_USUAL_GAP = 3.5  # steps
_ROUNDING = 1e-4  # so that a gap of whole steps reaches the points at just that distance
_RANKS_PER_STEP = 4  # a move towards a point shortens the distance by more than one rank
_MOST_OPEN = 0.01  # cells of seams that have no row, for each point
_INDICES = readable(types.intp)


def _radius(record: Record, box: Box, gap: float | None) -> float:
    if gap is None:
        return _USUAL_GAP * max(box.spacing[:2])
    radius = magnitude(gap, record.length_unit or "um", "gap")
    if isinstance(radius, bool) or not isinstance(radius, Real) or not float(radius) >= 0:
        raise ValueError(f"gap must be a length of 0 or more, in the map's unit, not {gap!r}")
    return float(radius)


def _near_centres(cells: Cells, is_centre: Array, limit: float) -> Array:
    """Which cells lie within a squared distance of one of these."""
    nearest = np.where(is_centre, 0, EMPTY).astype(np.intp, copy=False)  # NumPy 1 gives int32 on Windows
    squares = np.zeros(len(nearest))
    spread_nearest(cells.as_table(nearest), cells.box, cells.as_table(squares))
    return squares <= limit


@compiled(_INDICES, _INDICES, _INDICES, _INDICES, types.intp[::1])
def _grow(places: Any, nearest: Any, offsets: Any, labels: Any, sources: Any) -> None:
    """Give cells their nearest rows, in the order of their distances.

    A cell that would be cut off from that row's grain, and so be a grain of its own, follows a neighbour.
    """
    for place in places:
        own = nearest[place]
        chosen = EMPTY
        for offset in offsets:
            source = sources[place + offset]  # a place before the first wraps round to the empty margin
            if source != EMPTY and labels[source] == labels[own]:
                chosen = own
                break
            if chosen == EMPTY:
                chosen = source
        sources[place] = chosen


def _warn_of_open_seams(is_open: Array, points: int) -> None:
    count = int(np.count_nonzero(is_open))
    if count > _MOST_OPEN * points:
        warn(
            f"{counted(count, 'cell')} in seams have no row, so cleaning leaves them open, which overstates "
            f"the share of twins; give them rows first, with {option('scan.resampled()', '--resample')}"
        )


def _sources(cells: Cells, labels: Array, radius: float) -> Array:
    """For each row, the row that it copies: itself in a grain, another in a seam, and EMPTY in a pore."""
    holes = cells.places[(labels == 0) & cells.is_placed()]
    is_vacant = cells.rows == EMPTY
    sources = cells.rows
    sources[holes] = EMPTY
    nearest = sources.copy()
    squares = np.zeros(len(nearest))
    spread_nearest(cells.as_table(nearest), cells.box, cells.as_table(squares))

    limit = (radius * (1 + _ROUNDING)) ** 2
    is_centre = squares > limit
    is_pore = _near_centres(cells, is_centre, limit) if is_centre.any() else is_centre
    if len(labels) < cells.box.size:
        _warn_of_open_seams(cells.box.of_points(cells.as_table(is_vacant & ~is_pore)), len(labels))
    seams = holes[~is_pore[holes]]
    ranks = np.sqrt(squares[seams]) * (_RANKS_PER_STEP / min(cells.box.steps))
    order = np.argsort(np.minimum(ranks, 2**16 - 1).astype(np.uint16), kind="stable")  # in linear time
    offsets = np.array([*cells.offsets, *(-offset for offset in cells.offsets)], np.intp)
    _grow(seams[order], nearest, offsets, labels, sources)
    return sources[cells.places]


def _account(raw: Record, clean: Record, labels: Array, min_size: int) -> Iterator[str]:
    def share(mask: Array) -> str:
        return share_of(int(np.count_nonzero(mask)), len(raw))

    yield (
        f"cleaned: dropped {share((labels == 0) & (raw.phase > 0))} in grains of fewer than "
        f"{counted(min_size, 'point')}, filled {share((labels == 0) & (clean.phase > 0))} in seams, "
        f"and left {share(clean.phase == 0)} unindexed"
    )
    kept = used_phases(clean)
    for number, phase in used_phases(raw).items():
        if number not in kept:
            yield f"cleaning left nothing of {mention(number, phase)}"


def cleaned(
    record: Record,
    min_size: int,
    threshold: float | None = None,
    gap: float | None = None,
    degrees: bool = False,
) -> Record:
    threshold = usual_threshold(degrees) if threshold is None else threshold
    labels = find_grains(record, threshold, degrees, min_size).labels
    cells = Cells(record, 1)
    radius = _radius(record, cells.box, gap)
    if not labels.any():
        raise ValueError(
            f"cleaning would leave no point, since no grain has {min_size} indexed points; "
            f"lower {option('min_size', '--clean')}"
        )
    sources = np.where(cells.is_placed(), _sources(cells, labels, radius), np.arange(len(record)))
    rotations = record.rotations.take(sources, axis=0)
    phase = record.phase.take(sources)
    in_pores = np.flatnonzero(sources == EMPTY)
    rotations[in_pores] = np.nan
    phase[in_pores] = 0
    result = record.changed(rotations=rotations, phase=phase)
    return result.noted(*_account(record, result, labels, min_size))
