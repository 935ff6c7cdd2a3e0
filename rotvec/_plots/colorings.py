"""The ways to colour a map, each with its own legend."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._driver.arrays import Array, is_numeric
from .._driver.threads import slices
from .._maps.by_phase import group_of
from .._maps.editing import rows_of_scan
from .._maps.scan import Scan
from .._symmetry.groups import Group
from .figures import label, matplotlib, phase_label, shown_phases
from .keys import draw_keys

_AXIS_NAMES = {(1, 0, 0): "x", (0, 1, 0): "y", (0, 0, 1): "z"}
_OUTLIERS = 0.5  # per cent at either end, which do not set the range of a colour bar
_NO_VALUE = "0.75"  # grey, which no colour bar holds


class Coloring(NamedTuple):
    title: str
    colors: Array  # bytes, (N, 3)
    draw_legend: Callable[[Any, Any], None]  # beside the map's axes, in a place of its own
    legend_size: tuple[float, float] = (1.5, 0)  # the least, in inches


def by_orientation(scan: Scan, direction: ArrayLike) -> Coloring:
    keys: dict[Group, list[str]] = {}
    for number, phase in shown_phases(scan).items():
        keys.setdefault(group_of(number, phase, "x||a"), []).append(phase_label(number, phase))
    colors = np.empty((len(scan), 3), np.uint8)
    for rows in slices(len(scan), 1 << 18):
        colors[rows] = np.rint(255 * np.nan_to_num(rows_of_scan(scan, rows).ipf_colors(direction)))
    along = tuple(np.asarray(direction, float).tolist())
    name = _AXIS_NAMES.get(along, "[{:g} {:g} {:g}]".format(*along))
    columns = 1 + (len(keys) > 3)
    size = 1.9 * columns, 1.8 * -(-len(keys) // columns)
    return Coloring(
        f"IPF {name}", colors, lambda axes, place: draw_keys(axes.figure, place, keys, columns), size
    )


def by_phase(scan: Scan) -> Coloring:
    phases = shown_phases(scan)
    palettes = ["tab10"] if len(phases) <= 10 else ["tab20b", "tab20c"]
    palette = np.concatenate([matplotlib("cm").ScalarMappable(cmap=name).cmap.colors for name in palettes])
    table = np.vstack([(0, 0, 0), palette[: len(phases)]])
    names = ["Not indexed", *map(phase_label, phases, phases.values())]
    index = np.searchsorted([0, *phases], scan.phase)
    shares = np.bincount(index, minlength=len(names)) / len(scan)

    def draw_legend(axes: Any, place: Any) -> None:
        order = [i for i in (*range(1, len(names)), 0) if shares[i]]
        patches = [
            matplotlib("patches").Patch(color=table[i], label=f"{names[i]} ({shares[i]:.1%})") for i in order
        ]
        (beside := axes.figure.add_subplot(place)).set_axis_off()
        for text in beside.legend(handles=patches, loc="center left", frameon=False, fontsize=9).get_texts():
            text.set_parse_math(False)

    return Coloring(
        "Phases", np.rint(255 * table).astype(np.uint8)[index], draw_legend, (2.2, 0.21 * len(names))
    )


def column_of(scan: Scan, name: str) -> Array:
    found = [each for each in scan.columns if each == name] or [
        each for each in scan.columns if each.lower() == name.lower()
    ]
    if not found:
        raise ValueError(
            f"there is no column {name!r}; colour by ipf, kam, phase, or one of {list(scan.columns)}"
        )
    if not is_numeric(scan.columns[found[0]]):
        raise ValueError(f"the column {name!r} holds text, and only numbers can be colours")
    return scan.columns[found[0]]


def by_value(values: Array, title: str, unit: str = "", least: float | None = None) -> Coloring:
    values = values.astype(np.float64, copy=False)
    finite = values[np.isfinite(values)]
    low, high = np.percentile(finite, (_OUTLIERS, 100 - _OUTLIERS)) if finite.size else (0, 1)
    if low == high:
        low, high = finite.min(), finite.max() + (np.ptp(finite) == 0)
    palette = matplotlib("cm").ScalarMappable(cmap="viridis").cmap.with_extremes(bad=_NO_VALUE)
    scale = matplotlib("cm").ScalarMappable(
        matplotlib("colors").Normalize(low if least is None else least, high), palette
    )
    beyond = bool((finite < scale.norm.vmin).any()) + 2 * bool((finite > high).any())

    def draw_legend(axes: Any, place: Any) -> None:
        bar = axes.figure.colorbar(
            scale, axes.inset_axes((1.03, 0, 0.035, 1)), extend=("neither", "min", "max", "both")[beyond]
        )
        bar.set_label(label(title + unit), parse_math=False)

    return Coloring(label(title), scale.to_rgba(values, bytes=True)[:, :3], draw_legend, (0.01, 0))
