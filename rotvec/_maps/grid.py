"""The grid of a map, found from its coordinates, which are more trustworthy than headers."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._driver.arrays import Array

_MOST_LINES = 200_000  # distinct values of one coordinate, beyond which points count as scattered
_SAMPLE = 100_000
_LEAST_FILL = 0.02


@dataclass(frozen=True)
class Grid:
    """The smallest regular grid that holds a scan's points. They need not fill it, nor be in order.

    Attributes
    ----------
    kind : {"square", "hex"}
        On a hexagonal grid, every other row is shifted by half a step.
    shape : tuple of int
        (rows, columns), or (slices, rows, columns). For "hex", the columns of the longest row.
    step, origin : tuple of float
        Along x, y and, in three dimensions, z. The origin is the least of each coordinate.
    """

    __module__ = "rotvec"

    kind: Literal["square", "hex"]
    shape: tuple[int, ...]
    step: tuple[float, ...]
    origin: tuple[float, ...]


def _spacing(values: Array) -> tuple[int, float] | None:
    """The count and step of evenly spaced lines through sorted values, which may be rounded or leave gaps."""
    if len(values) == 1:
        return 1, 0.0
    gaps = np.diff(values)
    real = gaps[gaps > 0.1 * np.quantile(gaps, 0.75, method="lower")]
    if (gaps < 1e-3 * gaps.max()).mean() > 0.5:  # mostly the same lines, printed with other last digits
        real = gaps[gaps >= 1e-3 * gaps.max()]
    typical = np.quantile(real, 0.5, method="lower")
    steps = np.rint(gaps / real[np.abs(real / typical - 1) < 0.51].mean()).sum()
    if not 0 < steps < 1e7:
        return None
    position = (values - values[0]) / (step := (values[-1] - values[0]) / steps)
    return (int(steps) + 1, float(step)) if np.abs(position - np.rint(position)).max() < 0.34 else None


class GridFinder:
    """Collects what it needs from the coordinates, chunk by chunk, in bounded memory."""

    def __init__(self) -> None:
        self._count = 0
        self._distinct: list[Array] | None = None
        self._sample = np.empty((2, 0))

    def add(self, x: Array | None, y: Array | None, z: Array | None) -> None:
        if x is None or y is None:
            return
        axes = [x, y] if z is None else [x, y, z]
        finite = np.logical_and.reduce([np.abs(axis) < 1e100 for axis in axes])
        axes = axes if finite.all() else [axis[finite] for axis in axes]
        self._count += len(axes[0])
        if (wanted := _SAMPLE - self._sample.shape[1]) > 0:
            self._sample = np.hstack([self._sample, [axis[:wanted] for axis in axes[:2]]])
        known = self._distinct or [np.empty(0)] * len(axes)
        self._distinct = [np.union1d(old, np.unique(new))[: _MOST_LINES + 1] for old, new in zip(known, axes)]

    def grid(self) -> Grid | None:
        if not self._distinct or not self._count or max(map(len, self._distinct)) > _MOST_LINES:
            return None
        fits = [fit for values in self._distinct if (fit := _spacing(values))]
        if len(fits) < len(self._distinct):
            return None
        counts = [count for count, _ in fits]
        steps = [step or next((other for _, other in fits if other), 1.0) for _, step in fits]
        origin = tuple(float(values[0]) for values in self._distinct)
        column, row = (np.rint((self._sample[i] - origin[i]) / steps[i]) for i in (0, 1))
        # A hexagonal grid is every other point of a grid with half the step.
        is_hex = min(counts[:2]) > 1 and self._count > 2 and np.ptp((column + row) % 2) == 0
        if is_hex:
            counts[0], steps[0] = (counts[0] + 1) // 2, 2 * steps[0]
        if not _LEAST_FILL <= self._count / math.prod(counts) <= 1.5:
            return None
        rounded = tuple(float(f"{step:.7g}") for step in steps)
        return Grid("hex" if is_hex else "square", tuple(counts[::-1]), rounded, origin)
