"""The colour key of an inverse pole figure map."""

import math
from typing import Any

import numpy as np

from .._driver.arrays import Array
from .._symmetry.colors import ipf_colors
from .._symmetry.groups import Group
from .figures import miller

_MOST_NAMES = 5  # above one key
# Directions in the basal plane of hexagonal axes, by azimuth.
_BASAL = {0: "2 -1 -1 0", 30: "1 0 -1 0", 60: "1 1 -2 0", 90: "0 1 -1 0", 120: "-1 2 -1 0"}
_EQUATOR = {-90: "0 -1 0", 0: "1 0 0", 45: "1 1 0", 90: "0 1 0", 180: "-1 0 0"}


def _draw_key(axes: Any, group: Group, names: list[str]) -> None:
    """The standard sector in stereographic projection."""
    azimuth = np.radians(np.linspace(*group.azimuths, 91))
    rim = np.full_like(azimuth, np.pi / 2)
    if group.is_cubic:
        rim = np.arctan(1 / np.maximum(np.cos(azimuth), np.sin(azimuth)))

    def mesh(outward: Array, azimuth: Array, rim: Array) -> Array:
        polar = np.outer(outward, rim)
        return np.stack(
            [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1
        )

    outward = np.linspace(0, 1, 61)
    corners, centres = (
        mesh(outward, azimuth, rim),
        mesh(*((v[1:] + v[:-1]) / 2 for v in (outward, azimuth, rim))),
    )
    x, y = (corners[..., i] / (1 + corners[..., 2]) for i in (0, 1))
    axes.pcolormesh(x, y, ipf_colors([1, 0, 0, 0], group.name, direction=centres), rasterized=True)

    hexagonal = group.has_hexagonal_axes
    rim_names = (
        {0: "1 0 1", 45: "1 1 1", 90: "0 1 1"} if group.is_cubic else _BASAL if hexagonal else _EQUATOR
    )
    middle = np.radians(np.mean(group.azimuths))
    labels = [("0 0 0 1" if hexagonal else "0 0 1", (0, 0), middle + np.pi)]
    for step in (0, 45, 90) if group.name == "m-3" else (0, 90):
        if name := rim_names.get(round(math.degrees(azimuth[step]))):
            labels.append((name, (x[-1, step], y[-1, step]), azimuth[step]))
    for name, place, away in labels:
        offset = (6 + 2 * len(name.split())) * np.cos(away) * 1.3, 9 * np.sin(away)
        axes.annotate(
            miller([int(index) for index in name.split()]),
            place,
            offset,
            textcoords="offset points",
            ha="center",
            va="center",
            size=8,
        )
    shown = (
        names
        if len(names) <= _MOST_NAMES
        else [*names[: _MOST_NAMES - 1], f"and {len(names) - _MOST_NAMES + 1} more"]
    )
    axes.set_title("\n".join([*shown, group.name]), size=8, pad=12, parse_math=False)
    axes.set_aspect("equal")
    axes.use_sticky_edges = False
    axes.margins(0.12)  # for the labels
    axes.set_axis_off()


def draw_keys(figure: Any, place: Any, keys: dict[Group, list[str]], columns: int) -> None:
    """One for each group, below the names of its phases. A single one goes in the middle third."""
    rows = -(-len(keys) // columns)
    layout = place.subgridspec(3 if rows < 2 else rows, columns)
    for index, (group, names) in enumerate(keys.items(), len(keys) == 1):
        _draw_key(figure.add_subplot(layout[index]), group, names)
