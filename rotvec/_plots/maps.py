"""A picture of a map, with its legend and a scale bar."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._driver.arrays import Array
from .._maps.editing import rows_of_scan
from .._maps.grains import Grains
from .._maps.grid_memory import box_of
from .._maps.laue_choices import with_laue
from .._maps.scan import Scan
from . import cells, colorings
from .figures import label, matplotlib, new_figure, require_scan
from .poles import Plane, PoleFigures

_MAP_INCHES = 6.3, 5.2  # the most
_MARGIN_INCHES = 0.8  # for the title and the scale bar


def _layer(scan: Scan, index: int | None) -> tuple[Array | slice, str]:
    """The rows of one slice, and the words for it."""
    levels = np.zeros(1) if scan.z is None else np.unique(scan.z[np.isfinite(scan.z)])
    index = len(levels) // 2 if index is None else index
    if not -len(levels) <= index < len(levels):
        raise ValueError(f"there is no slice {index}; the scan has {len(levels)}, counted from 0")
    if len(levels) == 1:
        return slice(None), ""
    return np.flatnonzero(scan.z == levels[index]), f", z = {levels[index]:g}"


def _flattened(scan: Scan, rows: Array | slice) -> Scan:
    """One slice as a flat map, on the grid of the whole."""
    if scan.z is None:
        return scan
    box = box_of(scan)
    if box:
        box = replace(box, counts=(*box.counts[:2], 1), origin=(*box.origin[:2], 0.0), has_z=False)
    return rows_of_scan(scan._replace(z=None), rows, box=box)


def _with_measures(scan: Scan, color: str, boundaries: float | Grains | None, degrees: bool) -> Scan:
    """The points that have a place, with just the columns "value" and "grain", from all three dimensions."""
    columns = {} if color in ("ipf", "kam", "phase") else {"value": colorings.column_of(scan, color)}
    if isinstance(boundaries, Grains):
        if len(boundaries.labels) != len(scan):
            raise ValueError("the grains are those of another scan")
        columns["grain"] = boundaries.labels
    scan = cells.with_places(scan._replace(columns=columns))
    if color == "kam":
        scan.columns["value"] = scan.kam(degrees=True)
    if boundaries is not None and not isinstance(boundaries, Grains):
        scan.columns["grain"] = scan.grains(boundaries, degrees=degrees).labels
    return scan


def _coloring(scan: Scan, color: str, direction: ArrayLike) -> colorings.Coloring:
    if color == "ipf":
        return colorings.by_orientation(scan, direction)
    if color == "phase":
        return colorings.by_phase(scan)
    if color == "kam":
        return colorings.by_value(scan.columns["value"], "KAM", " (°)", least=0)
    return colorings.by_value(scan.columns["value"], color)


def _inches(flat: Scan) -> tuple[float, float]:
    width, height = (float(np.ptp(np.asarray(axis))) for axis in (flat.x, flat.y))
    shape = min(max(height / width, 0.3), 3) if width else 3
    return min(_MAP_INCHES[0], _MAP_INCHES[1] / shape), min(_MAP_INCHES[1], _MAP_INCHES[0] * shape)


def plot(
    scan: Scan,
    *,
    direction: ArrayLike = (0, 0, 1),
    slice: int | None = None,
    laue: str | int | None = None,
    color: str = "ipf",
    boundaries: float | Grains | None = None,
    poles: Sequence[Plane] | None = None,
    degrees: bool = False,
) -> Any:
    """Draw a map with its legend and a scale bar. y runs downwards, as on the microscope's screen.

    Parameters
    ----------
    direction : array_like, shape (3,)
        The sample direction of the inverse pole figure, in the frame of the orientations.
    slice : int, optional
        Of a three-dimensional scan, counted from the lowest z; by default the middle one.
    laue : str, optional
        The group of any phase for which the file names none.
    color : str
        "ipf" or "phase", in which unindexed points are black; "kam" or the name of a column, in which
        points without a value are grey.
    boundaries : float or Grains, optional
        Draw those of these grains, or of the grains at this threshold; `degrees` gives its unit.
    poles : sequence, optional
        Planes whose pole figures go below the map, as in `plot_poles`.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with ``figure.savefig("map.png")``.
    """
    matplotlib("figure")
    require_scan(scan)
    if np.shape(direction) != (3,):
        raise ValueError(f"direction must be three numbers, not {direction!r}")
    if not isinstance(color, str):
        raise TypeError(
            f'color must be "ipf", "kam", "phase" or the name of a column, not {type(color).__name__}'
        )
    color = color.lower() if color.lower() in ("ipf", "kam", "phase") and color not in scan.columns else color
    scan = with_laue(scan, laue)
    flat = _with_measures(scan, color, boundaries, degrees)
    rows, where = _layer(flat, slice)
    flat = cells.thinned(_flattened(flat, rows))
    coloring, below = _coloring(flat, color, direction), PoleFigures(scan, poles) if poles else None

    (width, height), legend = _inches(flat), coloring.legend_size
    size = width + max(legend[0], 1), max(height + _MARGIN_INCHES, legend[1])
    if below:
        figure = new_figure(max(size[0], below.inches[0]), size[1] + below.inches[1])
        part, lower = figure.subfigures(2, height_ratios=(size[1], below.inches[1]))
        below.draw(lower)
    else:
        part = figure = new_figure(*size)
    layout = part.add_gridspec(1, 2, width_ratios=(width, legend[0]))
    axes = part.add_subplot(layout[0])
    cells.draw_points(axes, flat, coloring.colors)
    if boundaries is not None:
        cells.draw_boundaries(axes, flat, flat.columns["grain"])
    axes.set_title(
        f"{f'{label(scan.path.name)}: ' if scan.path else ''}{coloring.title}{where}", parse_math=False
    )
    axes.set(xticks=[], yticks=[])
    cells.draw_scale_bar(axes, scan.length_unit)
    coloring.draw_legend(axes, layout[1])
    return figure
