"""Operations that treat each point by the symmetry of its phase."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._driver.arrays import Array
from .._symmetry import colors, zones
from .editing import changed
from .frames import in_frame, setting
from .phases import Frame

if TYPE_CHECKING:
    from .scan import Scan


def groups(scan: Scan, frame: Frame | None = None) -> Iterator[tuple[int, str, Array]]:
    """The number, group and mask of each phase with points. The group is that of `frame`, or its own."""
    for number, phase in scan.phases.items():
        if (rows := scan.phase == number).any():
            if not (group := setting(phase, frame or phase.frame)):
                raise ValueError(
                    f"the symmetry of phase {number} is not known; give it with laue= (command: --laue)"
                )
            yield number, group, rows


def reduced(scan: Scan) -> Scan:
    result = scan.to(scan.rep, P=scan.P, degrees=scan.degrees)
    for _, group, rows in groups(scan):
        result[rows] = zones.reduce(result[rows], group, scan.rep, P=scan.P, degrees=scan.degrees)
    return changed(scan, rotations=result)


def ipf_colors(scan: Scan, direction: ArrayLike) -> Array:
    result, aligned = np.full((len(scan), 3), np.nan), in_frame(scan, "x||a").rotations
    for _, group, rows in groups(scan, "x||a"):
        result[rows] = colors.ipf_colors(
            aligned[rows], group, scan.rep, direction=direction, P=scan.P, degrees=scan.degrees
        )
    return result


def disorientation_angle(scan: Scan, first: ArrayLike, second: ArrayLike, degrees: bool) -> Array:
    first, second = np.broadcast_arrays(first, second)
    q, angles = scan.to("qu"), np.full(first.shape, np.nan)
    for _, group, rows in groups(scan):
        both = rows[first] & rows[second]
        angles[both] = zones.disorientation_angle(q[first[both]], q[second[both]], group, degrees=degrees)
    return angles
