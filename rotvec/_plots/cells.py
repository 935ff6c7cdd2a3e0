"""Drawing the points of a map in their places, with boundaries and a scale bar."""

import math
from typing import Any

import numpy as np

from .._driver.arrays import Array
from .._driver.threads import slices
from .._errors import optional_import, warn
from .._maps.cells import Cells
from .._maps.editing import changed
from .._maps.grid import ABSURD, Grid
from .._maps.scan import Scan
from .figures import label

_MOST_PIXELS = 2000  # along a side; of a larger map, every second or third point is drawn
_MOST_HEXAGONS, _MOST_VECTOR_SHAPES = 100_000, 5000  # more are too small for their corners to show
_FAR = 1e4  # times the distance within which most points lie of the middle
_SEGMENTS_IN_A_PATH = 10_000


def _placed(x: Array, y: Array) -> Array:
    """Which points have coordinates, and not absurd ones."""
    placed = (x > -ABSURD) & (x < ABSURD) & (y > -ABSURD) & (y < ABSURD)
    every = slice(None, None, len(x) // 1000 | 1)
    if not (sample := np.stack([x[every], y[every]])[:, placed[every]]).size:
        return placed
    middle = np.quantile(sample, 0.5, axis=1, method="lower")
    if reach := _FAR * np.quantile(np.abs(sample.T - middle).max(axis=1), 0.8, method="lower"):
        known = np.count_nonzero(placed)
        for values, centre in zip((x, y), middle):
            placed &= (values > centre - reach) & (values < centre + reach)
        if far := known - np.count_nonzero(placed):
            warn(f"{far} points lie far from all others, and were left out of the picture")
    return placed


def placed_rows(scan: Scan) -> Array | slice:
    if scan.x is not None and scan.y is not None:
        placed = _placed(scan.x, scan.y)
        first = placed.argmax() if len(placed) else 0
        if placed.sum() == 1 or (
            len(placed) and (placed & ((scan.x != scan.x[first]) | (scan.y != scan.y[first]))).any()
        ):
            return slice(None) if placed.all() else np.flatnonzero(placed)
    raise ValueError("the points have no distinct x and y coordinates, so there is no map to draw")


def _places(grid: Grid, x: Array, y: Array) -> tuple[Array, Array]:
    """Columns and rows. On a hexagonal grid, columns count half steps."""
    column = np.rint((x - grid.origin[0]) / grid.step[0] * (2 if grid.kind == "hex" else 1))
    return column.astype(np.intp), np.rint((y - grid.origin[1]) / grid.step[1]).astype(np.intp)


def thinned_rows(flat: Scan) -> Array | slice:
    """Those of a coarser grid of the same kind, if no picture could show them all."""
    grid = flat.grid
    if not grid or (every := -(-max(grid.shape) // _MOST_PIXELS)) == 1 or min(grid.shape) < 8 * every:
        return slice(None)
    assert flat.x is not None
    assert flat.y is not None
    kept, shift = [], None
    for rows in slices(len(flat)):
        column, row = _places(grid, flat.x[rows], flat.y[rows])
        if grid.kind == "hex":
            shift = (column[0] + row[0]) % 2 if shift is None else shift
            on_grid = (row % every == 0) & ((column - shift - row) % (2 * every) == 0)
        else:
            on_grid = (row % every == 0) & (column % every == 0)
        kept.append(np.flatnonzero(on_grid) + rows.start)
    return np.concatenate(kept)


def _hexagon(grid: Grid) -> Array:
    """The corners of the region that is nearest to a point."""
    half, height = grid.step[0] / 2, grid.step[1]
    tip = min((height + half**2 / height) / 2, height)
    side = height - tip
    return np.array([(0, tip), (half, side), (half, -side), (0, -tip), (-half, -side), (-half, side)])


def draw_points(axes: Any, flat: Scan, colors: Array) -> None:
    """Colours are bytes. On a hexagonal grid each point has two half pixels, and its hexagon above them."""
    x, y, grid = np.asarray(flat.x), np.asarray(flat.y), flat.grid
    if not grid:
        axes.scatter(
            x,
            y,
            s=min(30, 5e4 / len(x)),
            c=colors / 255,
            linewidths=0,
            rasterized=len(x) > _MOST_VECTOR_SHAPES,
        )
        axes.set(aspect="equal", ylim=axes.get_ylim()[::-1])
        return
    parts, (column, row) = 2 if grid.kind == "hex" else 1, _places(grid, x, y)
    image = np.zeros((row.max() + 1, column.max() + parts, 4), np.uint8)
    for part in range(parts):
        image[row, column + part, :3], image[row, column + part, 3] = colors, 255
    left, top = grid.origin[0] - grid.step[0] / 2, grid.origin[1] - grid.step[1] / 2
    extent = left, left + image.shape[1] * grid.step[0] / parts, top + len(image) * grid.step[1], top
    axes.imshow(image, extent=extent, interpolation="nearest" if max(image.shape) < 1000 else "antialiased")
    if grid.kind == "hex" and len(x) <= _MOST_HEXAGONS:
        collections = optional_import("matplotlib.collections", "Plotting", "plot")
        corners = np.stack([x, y], axis=-1)[:, None] + _hexagon(grid)
        shapes = collections.PolyCollection(
            corners, facecolors=colors / 255, linewidths=0, antialiaseds=False
        )
        shapes.set_rasterized(len(x) > _MOST_VECTOR_SHAPES)
        axes.add_collection(shapes).axes.set_ylim(corners[..., 1].max(), corners[..., 1].min())


def draw_boundaries(axes: Any, flat: Scan, labels: Array) -> None:
    """Along the sides that the cells of different grains share."""
    cells, grid = Cells(changed(flat, z=None), 1), flat.grid
    assert grid is not None
    pairs, limits = cells.pairs(labels), {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    corners = (
        _hexagon(grid)
        if grid.kind == "hex"
        else np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) * grid.step[:2] / 2
    )
    width = min(0.8, max(0.25, 150 / max(grid.shape)))
    for rows in slices(len(pairs), _SEGMENTS_IN_A_PATH):
        first, second = (np.stack([axis[end] for axis in cells.axes[:2]], axis=-1) for end in pairs[rows].T)
        towards = np.argsort((first - second) @ corners.T, axis=1)[:, :2]
        ends = np.concatenate(
            [first[:, None] + corners[towards], np.full((len(first), 1, 2), np.nan)], axis=1
        )
        axes.plot(
            *ends.reshape(-1, 2).T,
            "k",
            linewidth=width,
            solid_capstyle="round",
            rasterized=len(pairs) > 20 * _MOST_VECTOR_SHAPES,
        )
    axes.set(**limits)


def draw_scale_bar(axes: Any, unit: str | None) -> None:
    anchored = optional_import("mpl_toolkits.axes_grid1.anchored_artists", "Plotting", "plot")
    quarter = abs(np.subtract(*axes.get_xlim())) / 4
    decade = 10 ** math.floor(math.log10(quarter))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= quarter * 1.001)
    text = label(f"{length:g} {'µm' if unit == 'um' else unit or ''}")
    below = {"bbox_to_anchor": (0, 0), "bbox_transform": axes.transAxes, "frameon": False, "borderpad": 0}
    bar = anchored.AnchoredSizeBar(
        axes.get_xaxis_transform(), length, text, "upper left", sep=5, pad=0.6, **below
    )
    bar.size_bar.get_children()[0].set_linewidth(4)
    bar.txt_label.get_children()[0].set_parse_math(False)
    axes.add_artist(bar)
