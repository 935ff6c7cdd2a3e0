"""A picture of a map, with its colour keys and a scale bar."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._driver.arrays import Array
from .._errors import optional_import
from .._maps.by_phase import group_of, used_phases
from .._maps.editing import with_laue
from .._maps.grid import Grid
from .._maps.scan import Scan
from .._symmetry.groups import Group
from .keys import draw_key

_AXIS_NAMES = {(1, 0, 0): "x", (0, 1, 0): "y", (0, 0, 1): "z"}


def _slice(scan: Scan, index: int | None) -> tuple[Scan, str]:
    levels = np.zeros(1) if scan.z is None else np.unique(scan.z[np.isfinite(scan.z)])
    index = len(levels) // 2 if index is None else index
    if not -len(levels) <= index < len(levels):
        raise ValueError(f"there is no slice {index}; the scan has {len(levels)}, counted from 0")
    return (scan, "") if len(levels) == 1 else (scan[scan.z == levels[index]], f", z = {levels[index]:g}")


def _draw_grid(axes: Any, grid: Grid, x: Array, y: Array, colors: Array) -> None:
    """On a hexagonal grid each point takes two half-width pixels, so that odd rows can be shifted."""
    parts = 2 if grid.kind == "hex" else 1
    width, height = grid.step[0] / parts, grid.step[1]
    column, row = (
        np.rint((v - start) / step).astype(int)
        for v, start, step in zip((x, y), grid.origin, (width, height))
    )
    image = np.zeros((row.max() + 1, column.max() + parts, 4), np.uint8)
    for part in range(parts):
        image[row, column + part, :3], image[row, column + part, 3] = np.rint(255 * colors), 255
    left, top = grid.origin[0] - grid.step[0] / 2, grid.origin[1] - height / 2
    extent = left, left + image.shape[1] * width, top + len(image) * height, top
    axes.imshow(image, extent=extent, interpolation="nearest" if max(image.shape) < 1000 else "antialiased")


def _draw_scale_bar(axes: Any, unit: str | None) -> None:
    anchored = optional_import("mpl_toolkits.axes_grid1.anchored_artists", "Plotting", "plot")
    quarter = abs(np.subtract(*axes.get_xlim())) / 4
    decade = 10 ** math.floor(math.log10(quarter))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= quarter * 1.001)
    label = f"{length:g} {'µm' if unit == 'um' else unit or ''}".strip()
    below = {"bbox_to_anchor": (0, 0), "bbox_transform": axes.transAxes, "frameon": False, "borderpad": 0}
    bar = anchored.AnchoredSizeBar(
        axes.get_xaxis_transform(), length, label, "upper left", sep=5, pad=0.6, **below
    )
    bar.size_bar.get_children()[0].set_linewidth(4)
    bar.txt_label.get_children()[0].set_parse_math(False)
    axes.add_artist(bar)


def plot(
    scan: Scan, *, direction: ArrayLike = (0, 0, 1), slice: int | None = None, laue: str | None = None
) -> Any:
    """Draw the inverse pole figure map of a scan, with a colour key for each phase and a scale bar.

    Unindexed points are black, and y runs downwards, as on the microscope's screen.

    Parameters
    ----------
    direction : array_like, shape (3,)
        The sample direction, in the frame of the orientations.
    slice : int, optional
        Of a three-dimensional scan, counted from the lowest z; by default the middle one.
    laue : str, optional
        The group of any phase for which the file names none.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with ``figure.savefig("map.png")``.
    """
    figures = optional_import("matplotlib.figure", "Plotting", "plot")
    if not isinstance(scan, Scan):
        raise TypeError(f"scan must be a Scan, such as rotvec.read(path) gives, not {type(scan).__name__}")
    if np.shape(direction) != (3,):
        raise ValueError(f"direction must be three numbers, not {direction!r}")
    scan, where = _slice(with_laue(scan, laue), slice)
    if scan.x is not None and scan.y is not None:
        scan = scan[(np.abs(scan.x) < 1e100) & (np.abs(scan.y) < 1e100)]
    if (
        scan.x is None
        or scan.y is None
        or not len(scan)
        or (len(scan) > 1 and not np.ptp(scan.x) + np.ptp(scan.y))
    ):
        raise ValueError("the points have no distinct x and y coordinates, so there is no map to draw")
    colors = np.nan_to_num(scan.ipf_colors(direction))

    keys: dict[Group, list[str]] = {}
    for number, phase in used_phases(scan).items():
        keys.setdefault(group_of(number, phase, "x||a"), []).append(phase.name or f"Phase {number}")
    figure = figures.Figure(figsize=(8, 5.5), dpi=150, layout="constrained")
    layout = figure.add_gridspec(max(len(keys), 3), 2, width_ratios=(4.2, 1))
    axes = figure.add_subplot(layout[:, 0])
    if scan.grid:
        _draw_grid(axes, scan.grid, scan.x, scan.y, colors)
    else:
        axes.scatter(scan.x, scan.y, s=min(30, 5e4 / len(scan)), c=colors, linewidths=0)
        axes.set(aspect="equal", ylim=axes.get_ylim()[::-1])
    along = tuple(np.asarray(direction, float).tolist())
    name = _AXIS_NAMES.get(along, "[{:g} {:g} {:g}]".format(*along))
    axes.set_title(f"{f'{scan.path.name}: ' if scan.path else ''}IPF {name}{where}", parse_math=False)
    axes.set(xticks=[], yticks=[])
    _draw_scale_bar(axes, scan.length_unit)
    for row, (group, names) in enumerate(keys.items(), len(keys) == 1):
        draw_key(figure.add_subplot(layout[row, 1]), group, names)
    return figure
