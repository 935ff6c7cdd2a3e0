"""Giving unindexed points the orientation of the nearest indexed one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from .._driver.arrays import Array
from .._driver.compiler import compiled
from .cells import EMPTY, Cells
from .editing import changed
from .grains import checked_size
from .neighborhoods import Links, connected_sets

if TYPE_CHECKING:
    from .scan import Scan


@compiled(
    types.intp[:, :, :], types.float64[:, :, :], types.float64, types.intp[:, ::1], types.float64[:, ::1]
)
def _spread_along_lines(nearest: Any, squares: Any, step: float, integers: Any, reals: Any) -> None:
    """One pass, along the last axis, of Felzenszwalb and Huttenlocher's exact distance transform.

    Each cell that knows a row offers it along a parabola of squared distance, and takes the lowest offer.
    """
    places, rows, heights, starts = integers[0], integers[1], reals[0], reals[1]
    for layer in range(nearest.shape[0]):
        for line in range(nearest.shape[1]):
            top = -1
            for i in range(nearest.shape[2]):
                if nearest[layer, line, i] != EMPTY:
                    height, start = squares[layer, line, i] / (step * step), -np.inf
                    while top >= 0:
                        start = ((height - heights[top]) / (i - places[top]) + i + places[top]) / 2
                        if start > starts[top]:
                            break
                        top -= 1
                    top += 1
                    places[top], rows[top], heights[top], starts[top] = (
                        i,
                        nearest[layer, line, i],
                        height,
                        start,
                    )
            lowest = 0
            for i in range(nearest.shape[2] if top >= 0 else 0):
                while lowest < top and starts[lowest + 1] < i:
                    lowest += 1
                nearest[layer, line, i] = rows[lowest]
                squares[layer, line, i] = (heights[lowest] + (i - places[lowest]) ** 2) * step * step


def _small_holes(cells: Cells, holes: Array, most: int) -> Array:
    def links(rows: slice, offset: int) -> Links:
        partners = cells.partners(rows, offset)
        return rows.start, partners, np.where(holes[rows] & holes.take(partners), 0.0, 1.0)

    return holes & (connected_sets((links(*block) for block in cells.blocks()), 0.0, holes, most + 1) == 0)


def nearest_rows(scan: Scan, holes: Array, max_size: int | None = None) -> Array:
    """For each row in a hole the nearest that is not, and for others their own."""
    cells, sources = Cells(scan, 1), np.arange(len(scan))
    placed = cells.is_placed()
    if not (placed & ~holes).any():
        raise ValueError("there is no point to copy from: all are unindexed or to be replaced")
    wanted = np.flatnonzero(placed & (holes if max_size is None else _small_holes(cells, holes, max_size)))
    if wanted.size:
        cells.rows[cells.places[holes]] = EMPTY
        table, longest = cells.table(), max(cells.counts)
        squares, scratch = np.zeros(table.shape), (np.empty((2, longest), np.intp), np.empty((2, longest)))
        for axis, step in zip((2, 1, 0), cells.steps):
            if table.shape[axis] > 1:
                _spread_along_lines(table.swapaxes(axis, 2), squares.swapaxes(axis, 2), step, *scratch)
        sources[wanted] = cells.rows[cells.places[wanted]]
    return sources


def filled(scan: Scan, where: ArrayLike | None, max_size: int | None) -> Scan:
    holes = scan.phase == 0
    if where is not None:
        mask = np.asarray(where)
        if mask.dtype != bool or mask.shape != holes.shape:
            raise ValueError(f"where must be a mask of shape {holes.shape}, not {mask.dtype} {mask.shape}")
        holes |= mask
    sources = nearest_rows(scan, holes, None if max_size is None else checked_size(max_size, "max_size"))
    return changed(scan, rotations=scan.rotations.take(sources, axis=0), phase=scan.phase[sources])
