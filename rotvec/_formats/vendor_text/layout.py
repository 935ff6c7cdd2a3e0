"""What a header must know of the rows that follow it, found in bounded memory."""

import math
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import IO

import numpy as np

from ..._driver.arrays import Array
from ..._files.tally import Tally
from ..._maps.cells import is_volume
from ..._maps.editing import changed
from ..._maps.grid import Grid, hex_points
from ..._maps.scan import Scan

_NEGLIGIBLE = 1e-3  # of a step


class Layout(Tally):
    """Looks at all chunks, which wait in a nameless file, and then gives them again."""

    def __init__(self, chunks: Iterator[Scan], folder: Path, stack: ExitStack) -> None:
        super().__init__()
        self.has_unplaced = False
        self._before: list[Array] = []  # the last point so far
        self._first_x, self._most_x = math.nan, -math.inf
        # The least step along a row, the most drift across it, and the least steps to the next row and layer.
        self._along, self._drift, self._down, self._up = math.inf, 0.0, math.inf, math.inf
        self._spool: IO[bytes] | None = None
        previous = None
        for chunk in self.watch(self._placed(chunks)):
            self._follow([axis for axis in (chunk.x, chunk.y, chunk.z) if axis is not None])
            if previous is not None:
                self._spool = self._spool or stack.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
                pickle.dump(previous, self._spool, pickle.HIGHEST_PROTOCOL)
            previous = chunk

    def _placed(self, chunks: Iterator[Scan]) -> Iterator[Scan]:
        """A list of orientations without coordinates becomes one row of a map."""
        for chunk in chunks:
            x = np.arange(self.rows, self.rows + len(chunk), dtype=np.float64) if chunk.x is None else chunk.x
            yield changed(chunk, x=x, y=np.zeros(len(chunk)) if chunk.y is None else chunk.y)

    def _follow(self, axes: list[Array]) -> None:
        if not len(axes[0]):
            return
        self._first_x = self._first_x if self._before else axes[0][0]
        self._most_x = max(self._most_x, axes[0].max())
        with np.errstate(all="ignore"):
            self.has_unplaced |= not all(np.isfinite(axis.sum()) for axis in axes)
            self._add_moves([axis[1:] - axis[:-1] for axis in axes])
            if self._before:
                self._add_moves([axis[:1] - last for axis, last in zip(axes, self._before)])
        self._before = [axis[-1] for axis in axes]

    def _add_moves(self, moves: list[Array]) -> None:
        dx, dy, *dz = moves
        if dz:
            self._up = min(self._up, dz[0][dz[0] != 0].min(initial=math.inf))
            dx, dy = dx[dz[0] == 0], dy[dz[0] == 0]
        turns = np.flatnonzero(dx <= 0)
        self._down = min(self._down, dy[turns].min(initial=math.inf))
        dx[turns], dy[turns] = math.inf, 0
        self._along = min(self._along, dx.min(initial=math.inf))
        self._drift = max(self._drift, dy.max(initial=0), -dy.min(initial=0))

    def again(self) -> Iterator[Scan]:
        if self._spool:
            end = self._spool.tell()
            self._spool.seek(0)
            while self._spool.tell() < end:
                yield pickle.load(self._spool)
        yield self.last

    @cached_property
    def found_grid(self) -> Grid | None:
        return self.grid()

    @property
    def is_volume(self) -> bool:
        """A constant z is no third dimension."""
        return self._up != math.inf and (not self.found_grid or is_volume(self.found_grid))

    @property
    def even_columns(self) -> int:
        """The points in every second row of a hexagonal grid."""
        assert self.found_grid is not None
        (start, *_), (step, *_), odd = self.found_grid.origin, self.found_grid.step, self.found_grid.shape[-1]
        return odd - bool(self._most_x < start + (odd - 0.75) * step)

    @cached_property
    def full_grid(self) -> Grid | None:
        """The grid, if the rows fill it in order."""
        grid = self.found_grid
        if not grid or self.has_unplaced:
            return None
        (step_x, step_y, *_), points = grid.step, math.prod(grid.shape)
        if grid.kind == "hex":
            starts_unshifted = self._first_x - grid.origin[0] < step_x / 4 and not self.is_volume
            points = hex_points(grid.shape[-1], self.even_columns, grid.shape[-2]) * starts_unshifted
        in_order = self._along > step_x / 4 and self._drift < step_y / 2 < self._down and self._up > 0
        return grid if in_order and points == self.rows else None

    def complaints(self, takes_hex: bool) -> list[str]:
        """Why other programs would refuse these rows or misplace them."""
        grid, found = self.found_grid, []
        if not grid:
            return ["some points have no coordinates"] * self.has_unplaced
        if grid.kind == "hex" and not takes_hex:
            found.append("the format has no hexagonal grid")
        elif not self.full_grid:
            found.append("the rows do not fill their grid in order")
        placed = zip(grid.origin[: 2 + self.is_volume], grid.step)
        if any(abs(start) > _NEGLIGIBLE * step for start, step in placed):
            found.append("the coordinates do not start at 0")
        return found
