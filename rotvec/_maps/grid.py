"""The grid of a map, found from its coordinates, which are more trustworthy than headers."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._driver.arrays import Array

_MOST_LINES = 200_000  # distinct values of one coordinate, beyond which points count as scattered
_SAMPLE = 100_000
_LEAST_FILL = 0.02
ABSURD = 1e100  # a coordinate beyond this is missing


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


def hex_points(odd: int, even: int, rows: int) -> int:
    return (rows + 1) // 2 * odd + rows // 2 * even


def _quantile(values: Array, share: float) -> float:
    return np.sort(values)[int(share * (len(values) - 1))]


def _without_most_repeats(values: Array) -> Array:
    """A coordinate repeats from point to point, or from row to row. So few values are left to sort."""
    if len(values) < 2:
        return values
    period = int((values[1:_SAMPLE] == values[0]).argmax()) + 1
    return np.concatenate([values[:period], values[period:][values[period:] != values[:-period]]])


def _spacing(values: Array) -> tuple[int, float] | None:
    """The count and step of evenly spaced lines through sorted values, which may be rounded or leave gaps."""
    if len(values) == 1:
        return 1, 0.0
    gaps = values[1:] - values[:-1]
    if gaps.max() - gaps.min() < 1e-6 * gaps[0]:  # as nearly always
        return len(values), float(values[-1] - values[0]) / len(gaps)
    real = gaps[gaps > 0.1 * _quantile(gaps, 0.75)]
    if (gaps < 1e-3 * gaps.max()).mean() > 0.5:  # mostly the same lines, printed with other last digits
        real = gaps[gaps >= 1e-3 * gaps.max()]
    typical = _quantile(real, 0.5)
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
        self._sample: list[tuple[Array, ...]] = []

    def add(self, x: Array | None, y: Array | None, z: Array | None) -> None:
        if x is None or y is None:
            return
        axes = [x, y] if z is None else [x, y, z]
        fresh = list(map(_without_most_repeats, axes))
        if not all((np.abs(values) < ABSURD).all() for values in fresh):
            finite = np.logical_and.reduce([np.abs(axis) < ABSURD for axis in axes])
            fresh = axes = [axis[finite] for axis in axes]
        self._count += len(axes[0])
        if (wanted := _SAMPLE - sum(len(x) for x, _ in self._sample)) > 0:
            self._sample.append((axes[0][:wanted], axes[1][:wanted]))
        known = self._distinct or [np.empty(0)] * len(axes)
        self._distinct = [np.union1d(old, new)[: _MOST_LINES + 1] for old, new in zip(known, fresh)]

    def _fills_every_other(self, origin: tuple[float, ...], steps: list[float]) -> bool:
        """A hexagonal grid is every other point of one with half the step. Few points may rule it out."""
        parities = set()
        for x, y in [tuple(axis[:16] for axis in self._sample[0]), *self._sample]:
            places = np.rint((x - origin[0]) / steps[0]) + np.rint((y - origin[1]) / steps[1])
            odd = np.count_nonzero(places.astype(np.int64) & 1)
            parities |= {parity for parity, count in enumerate((len(x) - odd, odd)) if count}
            if len(parities) > 1:
                return False
        return True

    def grid(self) -> Grid | None:
        if not self._distinct or not self._count or max(map(len, self._distinct)) > _MOST_LINES:
            return None
        fits = [fit for values in self._distinct if (fit := _spacing(values))]
        if len(fits) < len(self._distinct):
            return None
        counts = [count for count, _ in fits]
        steps = [step or next((other for _, other in fits if other), 1.0) for _, step in fits]
        origin = tuple(float(values[0]) for values in self._distinct)
        is_hex = min(counts[:2]) > 1 and self._count > 2 and self._fills_every_other(origin, steps)
        if is_hex:
            counts[0], steps[0] = (counts[0] + 1) // 2, 2 * steps[0]
        if not _LEAST_FILL <= self._count / math.prod(counts) <= 1.5:
            return None
        rounded = tuple(float(f"{step:.7g}") for step in steps)
        return Grid("hex" if is_hex else "square", tuple(counts[::-1]), rounded, origin)
