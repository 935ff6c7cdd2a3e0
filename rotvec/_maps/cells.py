"""Which row of a scan lies in which cell of its grid, and which cells are neighbours."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numba import types

from .._driver.arrays import Array
from .._driver.compiler import compiled, readable
from .._driver.threads import slices
from .grid import Grid

if TYPE_CHECKING:
    from .scan import Scan

EMPTY = -1
_MOST_NEIGHBORS = 100_000

AXES = (readable(types.float64),) * 3  # x, y and z, which may be empty
TRIPLE, SHAPE = types.UniTuple(types.float64, 3), types.UniTuple(types.intp, 3)


@compiled(*AXES, TRIPLE, TRIPLE, SHAPE, SHAPE, types.intp[::1], types.intp[::1])
def _place(
    x: Any, y: Any, z: Any, origin: Any, steps: Any, counts: Any, strides: Any, places: Any, rows: Any
) -> int:
    """Returns the number of rows whose cell was taken already. Those without a cell keep their place."""
    crowded = 0
    for row in range(len(x)):
        i, j = (x[row] - origin[0]) / steps[0] + 0.5, (y[row] - origin[1]) / steps[1] + 0.5
        k = (z[row] - origin[2]) / steps[2] + 0.5 if len(z) else 0.5
        if 0 <= i < counts[0] and 0 <= j < counts[1] and 0 <= k < counts[2]:
            places[row] = cell = int(i) * strides[0] + int(j) * strides[1] + int(k) * strides[2]
            if rows[cell] == EMPTY:
                rows[cell] = row
            else:
                crowded += 1
    return crowded


def required_grid(scan: Scan) -> Grid:
    if scan.x is None or scan.y is None:
        raise ValueError("the points have no x and y coordinates, so they are not a map")
    if scan.grid is None:
        raise ValueError("the points lie on no regular grid: they are scattered, or share their positions")
    return scan.grid


def is_volume(grid: Grid) -> bool:
    return len(grid.shape) == 3 and grid.shape[0] > 1


def _steps_apart(move: tuple[int, ...], is_hex: bool) -> float:
    dx, dy, dz = move
    if not is_hex:
        return abs(dx) + abs(dy) + abs(dz)
    return math.inf if (dx + dy) % 2 else max(abs(dy), (abs(dx) + abs(dy)) // 2) + abs(dz)


class Cells:
    """A table of the row in each cell. A hexagonal grid is every other cell of one with half the x step.

    Empty margins make the neighbours of every cell, up to `order`, lie at the same `offsets` in the table.
    All triples run x, y, z.
    """

    def __init__(self, scan: Scan, order: int = 0, *, may_share: bool = False) -> None:
        grid = required_grid(scan)
        parts = 2 if grid.kind == "hex" else 1
        columns, lines, layers = (*grid.shape[::-1], 1)[:3]
        self.counts = columns * parts, lines, layers
        self.origin, self.steps = (*grid.origin, 0.0)[:3], (grid.step[0] / parts, *grid.step[1:], 1.0)[:3]
        self.axes = [
            np.ascontiguousarray([] if a is None else a, np.float64) for a in (scan.x, scan.y, scan.z)
        ]

        reach = [min(steps, count - 1) for steps, count in zip((order * parts, order, order), self.counts)]
        if math.prod(2 * each + 1 for each in reach) > _MOST_NEIGHBORS:
            raise ValueError(f"order {order} would give each point too many neighbours")
        width, height = self.counts[0] + reach[0], self.counts[1] + reach[1]
        self.strides = 1, width, width * height
        moves = itertools.product(*(range(-each, each + 1) for each in reach))
        near = (np.dot(move, self.strides) for move in moves if _steps_apart(move, parts == 2) <= order)
        self.offsets = sorted(int(offset) for offset in near if offset > 0)  # each pair once

        beyond = width * height * layers  # the place of rows without coordinates
        self.rows = np.full(beyond + max(self.offsets, default=0) + 1, EMPTY, np.intp)
        self.places = np.full(len(scan), beyond, np.intp)
        layout = self.origin, self.steps, self.counts, self.strides
        self.crowded = _place(*self.axes, *layout, self.places, self.rows)
        if self.crowded and not may_share:
            raise ValueError(f"{self.crowded} points lie in the same cell of the grid as another")

    @classmethod
    def with_neighbors(cls, scan: Scan, order: int) -> Cells:
        if isinstance(order, bool) or not isinstance(order, Integral) or order < 1:
            raise ValueError(f"order must be a positive integer, not {order!r}")
        return cls(scan, int(order))

    def is_placed(self) -> Array:
        return self.places < self.strides[2] * self.counts[2]

    def table(self) -> Array:
        """The rows by (z, y, x), without margins."""
        layers = self.rows[: self.strides[2] * self.counts[2]].reshape(self.counts[2], -1, self.strides[1])
        return layers[:, : self.counts[1], : self.counts[0]]

    def blocks(self) -> Iterator[tuple[slice, int]]:
        """Some rows and one offset at a time, so that their pairs fit the cache."""
        return itertools.product(slices(len(self.places)), self.offsets)

    def partners(self, rows: slice, offset: int) -> Array:
        return self.rows[offset:].take(self.places[rows])

    def pairs(self, labels: Array | None = None) -> Array:
        """All neighbours, the lower row first; or those with different labels, neither of them 0."""
        found = [np.empty((0, 2), np.intp)]
        for rows in slices(len(self.places)):
            partners = self.rows.take(self.places[rows, None] + np.array(self.offsets, np.intp))
            wanted = partners != EMPTY
            if labels is not None:
                own, theirs = labels[rows, None], labels.take(partners)
                wanted &= (own != theirs) & (own > 0) & (theirs > 0)
            first, second = np.nonzero(wanted)[0] + rows.start, partners[wanted]
            found.append(np.stack([np.minimum(first, second), np.maximum(first, second)], axis=1))
        return np.concatenate(found)
