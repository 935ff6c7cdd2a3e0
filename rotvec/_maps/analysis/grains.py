"""The grains of a map, and their measures."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..._convert import conversion
from ..._driver.arrays import Array, is_numeric
from ..._driver.run import Options, run_on_own
from ..._driver.threads import in_order, slices
from ..._graph import form
from ..._symmetry.mean import grain_means
from ..._words import counted
from ..cells import Cells, required_box
from ..crystals.by_phase import Disorientations, rows_of, used_phases
from ..crystals.crystal_frames import in_frame
from ..crystals.twins import Twinning
from ..facts.phases import Frame
from ..forms import as_quaternions
from ..grids.box import Box
from ..history import History
from ..record import Record
from .boundaries import boundary_pairs, side_sizes
from .grain_shapes import aspect_ratios, equivalent_diameters, touches_edge
from .neighborhoods import checked_limit, connected_sets, neighbor_angles

_USUAL_THRESHOLD = 10  # degrees


@dataclass(frozen=True, eq=False)
class Segmentation:
    """A map's points divided into grains. In the arrays with a value for each grain, grain k is row k - 1."""

    record: Record  # of quaternions, as `snapshot` gives it
    labels: Array  # 0 for a point in no grain
    count: int  # of the grains, some of which may have lost all their points
    left_out_of_means: Array | None = None  # a mask of points that do not have their grain's orientation
    twinning: Twinning = Twinning()  # noqa: RUF009
    unmerged: Array | None = None  # the labels before twins were merged

    @classmethod
    def of(cls, record: Record, labels: Array) -> Segmentation:
        return cls(record, labels, int(labels.max(initial=0)))

    def __len__(self) -> int:
        return self.count

    def relabelled(self, labels: Array) -> Segmentation:
        return replace(self, labels=labels, count=int(labels.max(initial=0)))

    @property
    def history(self) -> History:
        """What was decided of the grains themselves, beyond their definition."""
        if self.unmerged is None:
            return ()
        before = counted(len(self.crystals), "grain")
        after = counted(int(np.count_nonzero(self.size)), "grain")
        return (f"merged twins, so that {before} became {after}",)

    def in_crystal_frame(self, frame: Frame) -> Segmentation:
        moved = in_frame(self.record, frame)
        return self if moved is self.record else replace(self, record=moved)

    @cached_property
    def _points(self) -> Disorientations:
        return Disorientations(self.record, q=self.record.rotations)

    @cached_property
    def box(self) -> Box:
        return required_box(self.record)

    def averaged(self, values: Array) -> Array:
        """The mean in each grain of a value for each point."""
        with np.errstate(invalid="ignore"):
            return np.bincount(self.labels, values, self.count + 1)[1:] / self.size

    def averaged_where_known(self, values: Array) -> Array:
        """The same, over the points that are not NaN."""
        with np.errstate(invalid="ignore"):
            return self.averaged(np.nan_to_num(values)) / self.averaged(~np.isnan(values))

    def per_point(self, values: ArrayLike) -> Array:
        """Each point's entry among values of the grains: that of its own grain, or NaN."""
        given = np.asarray(values)
        if given.shape[:1] != (self.count,) or not is_numeric(given):
            raise ValueError(
                f"values must be numbers for each of {self.count} grains, not {given.dtype} {given.shape}"
            )
        return np.concatenate([np.full((1, *given.shape[1:]), np.nan), given]).take(self.labels, axis=0)

    @cached_property
    def crystals(self) -> Segmentation:
        """The parts that have one orientation each: the grains themselves, unless twins were merged."""
        if self.unmerged is None:
            return self
        codes = np.where(self.labels > 0, self.labels * (self.unmerged.max() + 1) + self.unmerged, 0)
        labels = np.unique(np.append(0, codes), return_inverse=True)[1][1:]
        return replace(self.relabelled(labels), unmerged=None)

    @cached_property
    def size(self) -> Array:
        return np.bincount(self.labels, minlength=self.count + 1)[1:]

    @cached_property
    def phase(self) -> Array:
        phase = np.zeros(self.count + 1, np.int32)
        indexed = self.record.phase > 0
        phase[np.where(indexed, self.labels, 0)] = self.record.phase
        return phase[1:]

    @cached_property
    def centroid(self) -> Array:
        axes = self.record.axes[: self.box.dimensions]
        return np.stack([self.averaged(axis) for axis in axes], axis=-1)

    @property
    def equivalent_diameter(self) -> Array:
        return equivalent_diameters(self.box, self.size)

    @cached_property
    def boundaries(self) -> Array:
        return boundary_pairs(self.record, self.labels)

    @cached_property
    def _laws(self) -> Array:
        record = self.record
        return self.twinning.names(record.phases, record.phase, record.rotations, self.boundaries)

    @property
    def twin_law(self) -> Array:
        self.twinning.warn_of_gaps(used_phases(self.record))
        return self._laws

    def share_of_twins(self, numbers: list[int]) -> float:
        """Of the boundary between two crystals of the same phase, among these. NaN if there is none."""
        crystals = self.crystals
        first, second = self.record.phase[crystals.boundaries.T]
        own = (first == second) & np.isin(first, numbers)
        sizes = side_sizes(self.record, crystals.boundaries[own])
        return float(np.average(crystals._laws[own] != "", weights=sizes)) if own.any() else math.nan

    @property
    def on_edge(self) -> Array:
        return touches_edge(self.box, self.record.axes, self.labels, self.count)

    @property
    def aspect_ratio(self) -> Array:
        return aspect_ratios(self.box, self.record.axes, self.labels, self.centroid, self.size)

    @cached_property
    def _means(self) -> Array:
        """Quaternions by label, so that row 0 is NaN."""
        if self.unmerged is not None:
            return self._means_of_hosts()
        means = np.full((self.count + 1, 4), np.nan)
        points = self._points
        labels = self.labels
        if self.left_out_of_means is not None:
            labels = np.where(self.left_out_of_means, 0, labels)
        for group, numbers in points.groups.items():
            own = rows_of(self.phase, numbers) + 1
            numbering = np.full(len(means), -1, np.intp)
            numbering[own] = np.arange(len(own))
            means[own] = grain_means(points.q, None, numbering.take(labels), len(own), group, None)
        return means

    def _means_of_hosts(self) -> Array:
        """A mean across twins is no orientation of the specimen, so the largest part speaks for a grain."""
        crystals = self.crystals
        owner = np.zeros(len(crystals) + 1, np.intp)
        owner[crystals.labels] = self.labels
        by_size = np.argsort(-crystals.size, kind="stable") + 1
        labels, first = np.unique(owner[by_size], return_index=True)
        means = np.full((self.count + 1, 4), np.nan)
        means[labels] = crystals._means[by_size[first]]
        return means

    def to(self, rep: str, *, P: int = 1, degrees: bool = False, **options: Unpack[Options]) -> Array:
        """The mean orientations."""
        return run_on_own(conversion(form("qu"), form(rep, P, degrees)), self._means[1:], **options)

    def deviation(self, degrees: bool = False) -> Array:
        if self.unmerged is not None:
            return self.crystals.deviation(degrees)
        points = self._points
        means = self._means
        angles = np.empty(len(self.labels))

        def fill(rows: slice) -> None:
            own = means.take(self.labels[rows], axis=0)
            angles[rows] = points.angles(points.q[rows], own, lambda: points.phase[rows], degrees)

        list(in_order(fill, slices(len(angles)), None))
        return angles

    def spread(self, degrees: bool = False) -> Array:
        return self.averaged(self.deviation(degrees))

    def table(self, degrees: bool) -> Record:
        """A point at each grain's centroid, with its measures as columns."""
        columns = {
            "label": np.arange(1, self.count + 1),
            "size": self.size.copy(),
            "volume" if self.box.is_volume else "area": self.size * self.box.cell_size,
            "equivalent_diameter": self.equivalent_diameter,
            f"spread [{'deg' if degrees else 'rad'}]": self.spread(degrees),
            "aspect_ratio": self.aspect_ratio,
            "on_edge": self.on_edge,
        }
        x, y, *z = self.centroid.T.copy()
        return self.record.noted(*self.history).changed(
            rotations=self.to("eu"),
            rep="eu",
            phase=self.phase.copy(),
            x=x,
            y=y,
            z=z[0] if z else None,
            columns=columns,
        )


def snapshot(record: Record) -> Record:
    """What grains need of a map."""
    return as_quaternions(record).changed(columns={})


def checked_size(value: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 0:
        raise ValueError(f"{name} must be a number of points, not {value!r}")
    return min(int(value), 2**62)


def usual_threshold(degrees: bool) -> float:
    return _USUAL_THRESHOLD if degrees else math.radians(_USUAL_THRESHOLD)


def find_grains(
    record: Record, threshold: float, degrees: bool, min_size: int, twinning: Twinning | None = None
) -> Segmentation:
    limit = checked_limit(threshold, "threshold", degrees)
    least = max(checked_size(min_size, "min_size"), 1)
    cells = Cells(record, 1)
    record = snapshot(record)
    angles = neighbor_angles(cells, Disorientations(record, degrees, record.rotations))
    labels = connected_sets(angles, limit, (record.phase > 0) & cells.is_placed(), least)
    return replace(Segmentation.of(record, labels), twinning=twinning or Twinning())
