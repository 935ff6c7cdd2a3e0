"""The direction of each twin boundary in a map, beside the plane that its orientations say it lies on."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numba import types

from .._driver.arrays import Array
from .._driver.compiler import compiled, inlined, readable
from .._errors import collecting_warnings
from .._operations.actions import apply
from .._operations.algebra import inverse
from .._operations.fitting import quaternions_of
from .box import EMPTY
from .by_phase import Disorientations
from .cells import Cells
from .centring import centring_of
from .editing import form_of, rows_of_scan
from .grid_memory import axes_of
from .neighborhoods import connected_sets, neighbor_angles
from .resampling import resampled
from .twins import relations_of, twin_planes_of_pairs

if TYPE_CHECKING:
    from .scan import Scan

MOST_POINTS = 1 << 19  # that are looked at
_GRAIN_ANGLE = math.radians(5)
_LEAST_POINTS = 4  # of a grain
_LEAST_SIDES = 8  # that two grains share
_MOST_PAIRS = 4000  # of grains: those with the longest boundaries
_LEAST_IN_PLANE = 0.4  # of a normal; a plane that lies flatter has no sharp trace
_REACH = 3.1  # steps, within which a boundary's direction is taken
_STRAIGHT = 0.7  # the least excess of the greater second moment over the lesser, as a share of their sum
_PROBES = 12  # places along one boundary

_INDICES = readable(types.intp)
_REALS = readable(types.float64)


class Traces(NamedTuple):
    """A row for each pair of twins. A direction is exp(2iθ), since a line has no sense."""

    boundaries: Array  # the mean direction in the map, which is shorter than 1 if the boundary bends
    normals: Array  # of the twin plane, in the sample frame
    places: Array  # x + iy

    @property
    def planes(self) -> Array:
        """The direction of each plane's trace, in the sample frame."""
        across = self.normals[:, 0] + 1j * self.normals[:, 1]
        return -((across / np.abs(across)) ** 2)


@compiled(
    _INDICES, _INDICES, _INDICES, _INDICES, types.intp[::1], types.intp[::1], types.intp[::1], types.intp[::1]
)
def _list_sides(
    rows: Any, places: Any, offsets: Any, labels: Any, starts: Any, first: Any, second: Any, others: Any
) -> None:
    """The sides between grains, sorted by the lower label. Without room for them, they are only counted."""
    for row in range(len(places)):
        own = labels[row]
        for offset in offsets:
            partner = rows[np.uintp(places[row] + offset)]
            other = labels[np.uintp(partner)] if partner != EMPTY else 0
            if own == other or own == 0 or other == 0:
                continue
            slot = starts[min(own, other)]
            starts[min(own, other)] += 1
            if len(first):
                first[slot] = row if own < other else partner
                second[slot] = partner if own < other else row
                others[slot] = max(own, other)


@compiled(_INDICES, _INDICES, types.intp[::1], types.intp[:, ::1])
def _list_boundaries(ends: Any, others: Any, counts: Any, found: Any) -> int:
    """For each long boundary: the range of its grain's sides, its middle side, and its length."""
    total = 0
    for label in range(1, len(ends)):
        start = ends[label - 1]
        for side in range(start, ends[label]):
            counts[others[side]] += 1
        for side in range(start, ends[label]):
            length = counts[others[side]]
            counts[others[side]] = 0
            if length < _LEAST_SIDES:
                continue
            middle = side
            passed = 0
            while passed < length // 2:
                middle += 1
                passed += others[middle] == others[side]
            found[total, 0] = side
            found[total, 1] = ends[label]
            found[total, 2] = middle
            found[total, 3] = length
            total += 1
    return total


@inlined
def _main_axis(midpoints: Any, count: int, centre: int, reach: float) -> complex:
    """That of the midpoints near one, in its layer; or 0 if they lie on no line."""
    near = 0
    total = 0j
    squares = 0j
    spread = 0.0
    for other in range(count):
        offset = complex(
            midpoints[other, 0] - midpoints[centre, 0], midpoints[other, 1] - midpoints[centre, 1]
        )
        size = offset.real**2 + offset.imag**2
        if size <= reach * reach and abs(midpoints[other, 2] - midpoints[centre, 2]) < 0.5:
            near += 1
            total += offset
            squares += offset * offset
            spread += size
    axis = squares - total * total * (1 / near)
    spread -= (total.real**2 + total.imag**2) / near
    length = math.sqrt(axis.real**2 + axis.imag**2)
    return axis * (1 / length) if near >= 4 and length > _STRAIGHT * spread else 0j


@compiled(
    types.intp[:, ::1], _INDICES, _INDICES, _INDICES, _REALS, _REALS, _INDICES, types.intp, types.float64,
    types.float64[:, ::1], types.complex128[::1],
)  # fmt: skip
def _find_directions(
    boundaries: Any, first: Any, second: Any, others: Any, x: Any, y: Any, places: Any, layer: int,
    reach: float, midpoints: Any, directions: Any,
) -> None:  # fmt: skip
    for index in range(len(boundaries)):
        count = 0
        for side in range(boundaries[index, 0], boundaries[index, 1]):
            if others[side] == others[boundaries[index, 2]]:
                midpoints[count, 0] = (x[first[side]] + x[second[side]]) / 2
                midpoints[count, 1] = (y[first[side]] + y[second[side]]) / 2
                midpoints[count, 2] = places[first[side]] // layer if layer else 0
                count += 1
        total = 0j
        straight = 0
        for centre in range(1, count, count // _PROBES + 1):
            axis = _main_axis(midpoints, count, centre, reach)
            total += axis
            straight += axis != 0
        directions[index] = total * (1 / max(straight, 1))


def _middle_part(scan: Scan) -> Scan:
    """A block of at most MOST_POINTS points, in which few boundaries are cut."""
    if len(scan) <= MOST_POINTS:
        return scan
    x, y = axes_of(scan)[:2]
    stride = len(scan) // 4099
    is_placed = np.isfinite(x[::stride]) & np.isfinite(y[::stride])
    some_x = x[::stride][is_placed]
    some_y = y[::stride][is_placed]
    centre_x = np.median(some_x)
    centre_y = np.median(some_y)
    distances = np.maximum(np.abs(some_x - centre_x), np.abs(some_y - centre_y))
    reach = np.quantile(distances, MOST_POINTS / len(scan))
    is_inside = (x >= centre_x - reach) & (x <= centre_x + reach)
    is_inside &= (y >= centre_y - reach) & (y <= centre_y + reach)
    return rows_of_scan(scan._replace(columns={}, is_marked=True), np.flatnonzero(is_inside))


def _of_twinning_phases(scan: Scan) -> Scan:
    """Body-centred crystals have the same twin relation, but on other planes, so they are left out."""
    phases = {
        number: phase
        for number, phase in scan.phases.items()
        if relations_of(phase) and centring_of(phase) != "I"
    }
    if len(phases) == len(scan.phases):
        return scan
    return scan._replace(phase=np.where(np.isin(scan.phase, list(phases)), scan.phase, 0), phases=phases)


class _Sides(NamedTuple):
    first: Array  # the row in the grain of the lower label
    second: Array
    others: Array  # the higher label
    boundaries: Array  # as `_list_boundaries` gives them


def _sides(cells: Cells, labels: Array) -> _Sides:
    """Those within layers."""
    offsets = np.array(cells.offsets_in_plane, np.intp)
    grid = cells.rows, cells.places, offsets, labels
    counts = np.zeros(labels.max() + 1, np.intp)
    _list_sides(*grid, counts, *np.empty((3, 0), np.intp))
    ends = np.cumsum(counts)
    first, second, others = np.empty((3, ends[-1]), np.intp)
    _list_sides(*grid, ends - counts, first, second, others)
    found = np.empty((len(others) // _LEAST_SIDES, 4), np.intp)
    found = found[: _list_boundaries(ends, others, np.zeros_like(counts), found)]
    if len(found) > _MOST_PAIRS:
        found = found[np.argsort(-found[:, 3], kind="stable")[:_MOST_PAIRS]]
    return _Sides(first, second, others, found)


def _traces(scan: Scan, cells: Cells) -> Traces:
    q, _ = quaternions_of(scan.rotations, form_of(scan), "nan", None)
    links = neighbor_angles(cells, Disorientations(scan, q=q))
    labels = connected_sets(links, _GRAIN_ANGLE, (scan.phase > 0) & cells.is_placed(), _LEAST_POINTS)
    sides = _sides(cells, labels)

    middles = sides.boundaries[:, 2]
    pairs = np.column_stack([sides.first[middles], sides.second[middles]])
    in_crystal = twin_planes_of_pairs(scan.phases, scan.phase, q, pairs)
    normals = apply(inverse(q[pairs[:, 0]]), in_crystal, sense="passive")
    twins = np.flatnonzero(np.hypot(normals[:, 0], normals[:, 1]) >= _LEAST_IN_PLANE)

    x, y = axes_of(scan)[:2]
    box = cells.box
    layer = cells.layer_size if box.is_volume else 0
    reach = _REACH * max(box.spacing[:2])
    midpoints = np.empty((sides.boundaries[:, 3].max(initial=0), 3))
    directions = np.empty(len(twins), complex)
    _find_directions(
        sides.boundaries[twins], *sides[:3], x, y, cells.places, layer, reach, midpoints, directions
    )
    is_straight = directions != 0
    twins = twins[is_straight]
    rows = pairs[twins, 0]
    return Traces(directions[is_straight], normals[twins], x[rows] + 1j * y[rows])


def twin_traces(scan: Scan) -> Traces | None:
    """None if the points are no map, or have no phase whose twins are known."""
    if not axes_of(scan) or not len(scan):
        return None
    scan = _of_twinning_phases(_middle_part(scan))
    if not scan.phases:
        return None
    cells = Cells.if_on_grid(scan, 1)
    if cells is None:
        try:
            with collecting_warnings():
                scan = resampled(scan._replace(columns={}), None)
        except ValueError:  # scattered points
            return None
        cells = Cells(scan, 1)
    return _traces(scan, cells)
