"""A map's points on a full grid, in order."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from .._driver.arrays import Array
from .._driver.compiler import compiled, inlined
from .._driver.foreign import magnitude
from .cells import AXES, EMPTY, SHAPE, TRIPLE, Cells, is_volume, required_grid
from .editing import changed
from .grid import ABSURD, Grid

if TYPE_CHECKING:
    from .scan import Scan

_SLACK = 1e-3  # of a step, for rounded coordinates
# A grid is vast if it passes both of these.
_MANY_POINTS, _MOST_GROWTH = 50_000_000, 4


@inlined
def _span(position: float, radius: float, origin: float, step: float, count: int) -> tuple[int, int]:
    """The cells along one axis whose points may lie within a radius."""
    centre, reach = (position - origin) / step, radius / step + 0.35
    return max(int(centre - reach + 1), 0) if centre > reach else 0, min(int(centre + reach) + 1, count)


@compiled(*AXES, *AXES, TRIPLE, TRIPLE, SHAPE, SHAPE, types.intp[::1], types.float64, types.intp[::1])
def _find_nearest(
    xs: Any, ys: Any, zs: Any, x: Any, y: Any, z: Any,
    origin: Any, steps: Any, counts: Any, strides: Any, rows: Any, radius: float, found: Any,
) -> None:  # fmt: skip
    """For each crossing of the lines `xs`, `ys` and `zs`. A near search spares most of them the wide one."""
    near = min(radius, 0.51 * math.hypot(steps[0], steps[1]), 0.75 * steps[1])
    for point in range(len(found)):
        line, column = divmod(point, len(xs))
        at_x, at_y, at_z = xs[column], ys[line % len(ys)], zs[line // len(ys)]
        for limit in (min(near, 0.25 * steps[0]), near, radius):
            best, least = EMPTY, limit * limit
            span_x = _span(at_x, limit, origin[0], steps[0], counts[0])
            span_y = _span(at_y, limit, origin[1], steps[1], counts[1])
            span_z = _span(at_z, limit, origin[2], steps[2], counts[2])
            for k in range(span_z[0], span_z[1]):
                for j in range(span_y[0], span_y[1]):
                    for i in range(span_x[0], span_x[1]):
                        row = rows[i + j * strides[1] + k * strides[2]]
                        if row != EMPTY:
                            rise = z[row] - at_z if len(z) else 0.0
                            square = (x[row] - at_x) ** 2 + (y[row] - at_y) ** 2 + rise * rise
                            if square < least:
                                best, least = row, square
            found[point] = best
            if best != EMPTY:
                break


def lines(origin: float, step: float, count: int) -> Array:
    """Evenly spaced coordinates, without the rounding that would print 0.3 as 0.30000000000000004."""
    values = origin + step * np.arange(count)
    digits = 12 - math.ceil(math.log10(max(abs(origin), abs(values[-1]), step)))
    return values.round(digits) if abs(digits) < 23 else values


def taken(scan: Scan, rows: Array, **coordinates: Array | None) -> Scan:
    """These rows in new places. For `EMPTY`, an unindexed point whose columns are NaN, 0 or blank."""
    empty = np.flatnonzero(rows == EMPTY)

    def of(values: Array) -> Array:
        result = values.take(rows, axis=0)
        result[empty] = (
            np.nan
            if values.dtype.kind == "f"
            else ""
            if values.dtype == object
            else np.zeros((), values.dtype)
        )
        return result

    columns = {name: of(values) for name, values in scan.columns.items()}
    return changed(scan, rotations=of(scan.rotations), phase=of(scan.phase), columns=columns, **coordinates)


def coordinates(grid: Grid, count: int) -> dict[str, Any]:
    """Of a full grid's points, x fastest. On a hexagonal one, `count` tells if every other row is shorter."""
    shape, steps = list(grid.shape[::-1]), list(grid.step)
    if grid.kind == "hex":
        shape[0], steps[0] = 2 * shape[0] - (count < math.prod(grid.shape)), steps[0] / 2
    axes = np.meshgrid(*list(map(lines, grid.origin, steps, shape))[::-1], indexing="ij")[::-1]
    chosen = _on_hexagons(axes[0].shape) if grid.kind == "hex" else ...
    return {name: axis[chosen].ravel() for name, axis in zip("xyz", axes)}


def _on_hexagons(shape: tuple[int, ...]) -> Array:
    """Which cells of a grid with half the x step hold points, if the first does."""
    return np.broadcast_to(np.add.outer(np.arange(shape[-2]), np.arange(shape[-1])) % 2 == 0, shape)


def _on_grid(scan: Scan, rows: Array, grid: Grid) -> Scan:
    result = taken(scan, rows, **coordinates(grid, len(rows)))
    vars(result)["grid"] = grid  # a single line would not show its steps
    return result


def in_order(scan: Scan, cells: Cells) -> Scan:
    """The points of its own grid, with unindexed ones for the missing. Of two in a cell, the first.

    A hexagonal grid that starts with a shifted row gets half a column more, so that it does not.
    """
    grid, table = required_grid(scan), cells.table()
    if grid.kind == "hex":
        last = int(np.flatnonzero((table != EMPTY).any(axis=(0, 1)))[-1])
        shifted = bool((table[~_on_hexagons(table.shape)] != EMPTY).any())
        table = np.pad(table[..., : last + 1], [(0, 0), (0, 0), (int(shifted), 0)], constant_values=EMPTY)
        origin = grid.origin[0] - shifted * grid.step[0] / 2, *grid.origin[1:]
        grid = replace(grid, shape=(*grid.shape[:-1], (table.shape[2] + 1) // 2), origin=origin)
        table = table[_on_hexagons(table.shape)]
    rows = table.ravel()
    if len(rows) == len(scan) and (rows == np.arange(len(rows))).all():
        return scan
    return _on_grid(scan, rows, grid)


def _new_steps(scan: Scan, grid: Grid, step: ArrayLike | None) -> tuple[float, ...]:
    if step is None:
        return (grid.step[0], grid.step[0], *grid.step[2:]) if grid.kind == "hex" else grid.step
    steps, dimensions = np.asarray(magnitude(step, scan.length_unit or "um", "step")), 2 + is_volume(grid)
    is_length = steps.dtype.kind in "fiu" and bool(((steps > 0) & (steps < math.inf)).all())
    if not is_length or steps.shape not in ((), (dimensions,)):
        raise ValueError(
            f"step must be a positive length, or one for each of the {dimensions} axes, not {step!r}"
        )
    return *np.broadcast_to(steps.astype(float), dimensions).tolist(), *grid.step[dimensions:]


def resampled(scan: Scan, step: ArrayLike | None) -> Scan:
    old = required_grid(scan)
    steps, cells = _new_steps(scan, old, step), Cells(scan, may_share=True)
    ends = (axis.max(where=np.abs(axis) < ABSURD, initial=-math.inf) for axis in cells.axes)
    sizes = [np.floor((end - start) / each + _SLACK) + 1 for end, start, each in zip(ends, old.origin, steps)]
    if step is None and old.kind == "square":
        sizes = list(old.shape[::-1])
    if (total := math.prod(map(float, sizes))) > max(_MANY_POINTS, _MOST_GROWTH * math.prod(old.shape)):
        raise ValueError(
            f"a step of {min(steps):g} would make a vast grid, of {total:.3g} points; "
            f"the map's own is {old.step[0]:g} {scan.length_unit or ''}".strip()
        )
    grid = Grid("square", tuple(map(int, sizes[::-1])), steps, old.origin)
    along = [*map(lines, grid.origin, grid.step, grid.shape[::-1]), np.zeros(1)][:3]
    rows, radius = (
        np.empty(int(total), np.intp),
        math.hypot(*old.step[: 2 + is_volume(old)]) / 2 * (1 + _SLACK),
    )
    layout = cells.origin, cells.steps, cells.counts, cells.strides
    _find_nearest(*along, *cells.axes, *layout, cells.rows, radius, rows)
    return _on_grid(scan, rows, grid)
