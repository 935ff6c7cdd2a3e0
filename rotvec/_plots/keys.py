"""The colour key of an inverse pole figure map."""

import math
from typing import Any

import numpy as np

from .._driver.arrays import Array
from .._symmetry.colors import ipf_colors
from .._symmetry.groups import Group

# Directions in the basal plane of hexagonal axes, by azimuth.
_BASAL = {0: "2 -1 -1 0", 30: "1 0 -1 0", 60: "1 1 -2 0", 90: "0 1 -1 0", 120: "-1 2 -1 0"}
_EQUATOR = {-90: "0 -1 0", 0: "1 0 0", 45: "1 1 0", 90: "0 1 0", 180: "-1 0 0"}


def _indices(text: str) -> str:
    return (
        "$" + "".join(rf"\bar{{{index[1:]}}}" if index[0] == "-" else index for index in text.split()) + "$"
    )


def draw_key(axes: Any, group: Group, names: list[str]) -> None:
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

    hexagonal = group.name in ("-3", "-3m", "-31m", "6/m", "6/mmm")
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
            _indices(name), place, offset, textcoords="offset points", ha="center", va="center", size=8
        )
    axes.set_title("\n".join([*(name[:28] for name in names), group.name]), size=9, pad=14, parse_math=False)
    axes.set_aspect("equal")
    axes.set_axis_off()
