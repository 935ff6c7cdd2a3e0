"""Bringing a map onto the full grid that other programs need, with a record of what that changes."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from .._maps import resampling
from .._maps.cells import Cells, is_volume, required_grid
from .._maps.editing import changed
from .._maps.grains import Grains
from .._maps.scan import Scan
from .chunks import joined
from .contract import GRAIN, Chunk, Output

MICROMETRES = {"um": 1.0, "nm": 1e-3, "mm": 1e3, "m": 1e6}


def whole_map(chunks: Iterator[Scan]) -> Scan:
    return joined(map(Chunk, chunks))


def grains_of(output: Output, scan: Scan) -> Grains | None:
    """With their means in the crystal frame of the file. One that `phase=` has emptied has the phase 0."""
    return Grains(scan, scan.columns[GRAIN]) if output.has_grains else None


@dataclass
class Gridded:
    """A scan with a row for each cell, x fastest. Triples run x, y, z; a flat map is one layer."""

    scan: Scan
    counts: tuple[int, ...]
    steps: tuple[float, ...]
    origin: tuple[float, ...]
    is_hex: bool = False
    changes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, scan: Scan, keep_hex: bool = False) -> "Gridded":
        old, changes = required_grid(scan), []
        cells = Cells(scan, may_share=True)
        unplaced = len(scan) - np.count_nonzero(cells.is_placed())
        if old.kind == "hex" and not keep_hex:
            full = resampling.resampled(scan, None)
            changes.append(
                f"the hexagonal grid was resampled to squares of {old.step[0]:g}, by the nearest points"
            )
        else:
            full = resampling.in_order(scan, cells)
            if missing := len(full) - (len(scan) - unplaced - cells.crowded):
                changes.append(f"{missing} missing points were added as unindexed")
        if unplaced:
            changes.append(f"{unplaced} points without coordinates were left out")
        if cells.crowded:
            changes.append(f"{cells.crowded} points that share a cell with another were left out")
        grid = required_grid(full)
        steps = grid.step if is_volume(grid) else (*grid.step[:2], grid.step[0])
        return cls(
            full, (*grid.shape[::-1], 1)[:3], steps, (*grid.origin, 0.0)[:3], grid.kind == "hex", changes
        )

    @property
    def dimensions(self) -> int:
        return 2 + (self.counts[2] > 1)

    def convert_lengths(self, unit: str) -> None:
        """Of the steps and origin. The scan's own coordinates stay."""
        own = self.scan.length_unit
        if own not in MICROMETRES and (own or unit != "um"):
            self.changes.append(
                f"the unit of length is {own or 'not known'}, and was taken to be micrometres"
            )
        elif own and own != unit:
            self.changes.append(f"lengths were converted from {own} to {unit}")
        factor = MICROMETRES.get(own or "um", 1.0) / MICROMETRES[unit]
        self.steps, self.origin = (
            tuple(float(f"{value * factor:.12g}") for value in values) for values in (self.steps, self.origin)
        )
        self.scan = changed(self.scan, length_unit=unit)

    def report(self, output: Output) -> None:
        if self.changes:
            output.warn("; ".join(self.changes))
