"""`Scan` and `Grains`, which make each other, and the ways between them and the records within."""

from __future__ import annotations

import copy as copying
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .._convert import conversion
from .._driver.arrays import Array
from .._driver.run import Options, run_on_own
from .._errors import counting_rows_from
from .._graph import form
from .._maps import losses
from .._maps.alignment.aligning import FoundFrame, find_sample_frame, in_sample_frame, required_frame
from .._maps.alignment.turning import in_turned_sample, rotated
from .._maps.analysis.grain_shapes import equivalent_diameters
from .._maps.analysis.grains import Segmentation, find_grains, snapshot
from .._maps.analysis.merging import with_twins_merged
from .._maps.analysis.neighborhoods import kam
from .._maps.cells import Cells
from .._maps.cleaning import selecting
from .._maps.cleaning.filling import filled
from .._maps.cleaning.resampling import resampled
from .._maps.cleaning.seams import cleaned
from .._maps.cleaning.selecting import Bounds
from .._maps.crystals import by_phase
from .._maps.crystals.crystal_frames import in_named_frame
from .._maps.crystals.laue_choices import Laue, with_laue
from .._maps.crystals.planes import poles_of_phase
from .._maps.crystals.twin_laws import laws_named
from .._maps.crystals.twins import Twinning
from .._maps.exchange import orix, tables
from .._maps.facts.phases import Phase, named_phases
from .._maps.facts.sample_frames import FrameNote, frame_name, note_of_user
from .._maps.grids.grid import Grid
from .._maps.grids.memory import GridMemory
from .._maps.record import Record, axes_of, first_row_of
from .._words import direction_of
from .edited_grids import LastGrid
from .given_arrays import checked_labels, record_of_given, separate_arrays

# A scan has these as attributes, and keeps the other fields of its record to itself.
_PUBLIC_FIELDS = (
    *("rotations", "rep", "P", "degrees", "phase", "phases"),
    *("x", "y", "z", "columns", "length_unit", "header", "format"),
)


class Scan:
    """Orientations in file order, with their phases, coordinates and other columns.

    `rotvec.read` makes one from a file. To write arrays of your own, make one from them; they are copied,
    unless `copy` is false. You may edit a scan's arrays in place, as in ``scan.phase[mask] = 0``. The scans
    and grains that were made from it do not change.

    Attributes
    ----------
    rotations : ndarray, shape (N, ...)
        The file's own numbers, in the representation `rep` with `P` and `degrees`; NaN where unindexed.
    phase : ndarray of int, shape (N,)
        0 for an unindexed point; phases count from 1.
    phases : dict of int to Phase
    x, y, z : ndarray of shape (N,), or None
        In `length_unit`, such as "um", which is None if the file does not say.
    columns : dict of str to ndarray of shape (N,)
        All other columns.
    sample_frame : str or None
        The name of the orientations' frame, such as "edax2" or "map", if you, the file or `aligned` state it.
    header : str
        The header of the vendor's file, whose format is named by `format`.

    Examples
    --------
    >>> scan = rotvec.Scan([[10, 20, 30], [0, 0, 0]], "eu", degrees=True, phase=[1, 0])
    >>> scan.to("ho").round(3)
    array([[-0.174,  0.031, -0.342],
           [   nan,    nan,    nan]])
    """

    __module__ = "rotvec"

    rotations: Array
    rep: str
    P: int
    degrees: bool
    phase: Array
    phases: dict[int, Phase]
    x: Array | None
    y: Array | None
    z: Array | None
    columns: dict[str, Array]
    length_unit: str | None
    header: str
    format: str | None

    def __init__(
        self,
        rotations: ArrayLike,
        rep: str = "eu",
        *,
        P: int = 1,
        degrees: bool = False,
        phase: ArrayLike | None = None,
        phases: Mapping[int, Phase] | None = None,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        z: ArrayLike | None = None,
        columns: Mapping[str, ArrayLike] | None = None,
        length_unit: str | None = None,
        header: str = "",
        format: str | None = None,
        copy: bool = True,
        sample_frame: str | None = None,
    ) -> None:
        given = {
            "rotations": rotations, "rep": rep, "P": P, "degrees": degrees, "phase": phase, "phases": phases,
            "x": x, "y": y, "z": z, "columns": columns, "length_unit": length_unit,
            "header": header, "format": format,
        }  # fmt: skip
        self._take(record_of_given(given, copy, frame_note=note_of_user(sample_frame)))

    def _take(self, record: Record) -> None:
        for name in _PUBLIC_FIELDS:
            setattr(self, name, getattr(record, name))
        self.phases = dict(record.phases)
        self.columns = dict(record.columns)
        self._frame_note = record.frame_note
        self._history = record.history
        self._last_grid = LastGrid.of(record.grid_memory, record.axes)
        self._paths = record.paths
        self._first_row = record.first_row

    def _axes(self) -> list[Array]:
        return axes_of(self.x, self.y, self.z)

    def _record(self, laue: Laue = None) -> Record:
        """The way in. It checks all that the constructor does, and so mends what edits left undone."""
        given = {name: getattr(self, name) for name in _PUBLIC_FIELDS}
        record = record_of_given(
            given,
            copy=False,
            frame_note=self._frame_note,
            history=self._history,
            paths=self._paths,
            first_row=self._first_row,
        )
        self._last_grid = self._last_grid.followed(record.axes).doubted()
        return with_laue(record.changed(grid_memory=self._last_grid.memory), laue)

    def _arrays(self) -> list[Any]:
        return [self.rotations, self.phase, self.x, self.y, self.z, *self.columns.values()]

    def _derived(self, record: Record) -> Scan:
        """The way out: a scan of the same class, which shares no array with this one."""
        return scan_of(separate_arrays(record, self._arrays()), like=self)

    def __copy__(self) -> Scan:
        result = object.__new__(type(self))
        vars(result).update(vars(self))
        return result

    def __getstate__(self) -> dict[str, Any]:
        """Pickles name no private class, since they outlast the layout of the package."""
        state: dict[str, Any] = vars(self) | {"_frame_note": tuple(self._frame_note)}
        state["_grid_memory"] = state.pop("_last_grid").as_plain_values()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases stored fewer entries, one `path`, and the `grid`."""
        state = {"_first_row": None, "_history": (), **state}
        state.pop("grid", None)
        self.path = state.pop("path", None)
        self._last_grid = LastGrid.from_plain_values(state.pop("_grid_memory", None))
        self._frame_note = FrameNote(*state.pop("_frame_note", ()))
        vars(self).update(state)

    def __len__(self) -> int:
        return len(self.rotations)

    def __array__(self, *arguments: object, **options: object) -> NoReturn:
        raise TypeError('a Scan is not an array; take its rotations with scan.to("eu") or scan.to("qu")')

    def __repr__(self) -> str:
        names = [phase.name or number for number, phase in self.phases.items()]
        return f"<Scan of {len(self)} points, {np.count_nonzero(self.phase == 0)} unindexed, phases {names}>"

    @overload
    def __getitem__(self, rows: str) -> Array: ...  # type: ignore[overload-overlap]

    @overload
    def __getitem__(self, rows: slice | ArrayLike) -> Scan: ...

    def __getitem__(self, rows: Any) -> Any:
        """A column by its name; or the points chosen by a slice, a mask or indices, which keep their grid."""
        if isinstance(rows, str):
            return self._column(rows)
        index: Any = rows if isinstance(rows, slice) else np.atleast_1d(rows)
        if not isinstance(index, slice) and not index.size and index.dtype != bool:
            index = index.astype(np.intp)
        return self._derived(self._selection(index)._record())

    def _column(self, wanted: str) -> Array:
        named = {"x": self.x, "y": self.y, "z": self.z, "phase": self.phase}
        column = selecting.column_among(self.columns, named, wanted)
        if column is None:
            raise KeyError(selecting.unknown_column(self.columns, wanted))
        return column

    def _selection(self, index: slice | Array) -> Scan:
        """Nothing is checked yet, so that a few points of a large scan cost little."""
        part = copying.copy(self)
        for name in ("rotations", "phase", "x", "y", "z"):
            if getattr(self, name) is not None:
                setattr(part, name, np.asarray(getattr(self, name))[index])
        part.columns = {name: np.asarray(values)[index] for name, values in self.columns.items()}
        part._first_row = first_row_of(index, self._first_row, len(self))
        axes = self._axes()
        self._last_grid = self._last_grid.followed(axes)
        self._last_grid.memory.seek(axes)
        memory = GridMemory(self._last_grid.memory.likely_box, is_of_selection=True)
        part._last_grid = LastGrid.of(memory, part._axes())
        return part

    @property
    def path(self) -> Path | None:
        """The file that the scan was read from; of a stack, that of its first slice."""
        return self._paths[0] if self._paths else None

    @path.setter
    def path(self, path: Path | None) -> None:
        self._paths = () if path is None else (Path(path),)

    @property
    def history(self) -> tuple[str, ...]:
        """A sentence for each step that decided or invented something, such as "filled 120 points (2%)"."""
        return self._history

    @property
    def grid(self) -> Grid | None:
        """The grid that the points lie on as they are now, or None."""
        axes = self._axes()
        self._last_grid = self._last_grid.followed(axes).doubted()
        box = self._last_grid.memory.box(axes)
        return box.grid() if box else None

    @property
    def sample_frame(self) -> str | None:
        """The name of the orientations' frame, unless it is only the usual one. Setting it turns nothing."""
        return self._frame_note.declared

    @sample_frame.setter
    def sample_frame(self, name: str | None) -> None:
        self._frame_note = note_of_user(name)

    def find_sample_frame(self, *, laue: Laue = None) -> FoundFrame:
        """Which frame the orientations are in, and how that is known.

        Your word comes first, then what the file records, then the map's twin boundaries, and last the
        vendor's usual frame. Twins that speak against the frame, or against a phase's centring or
        crystal frame, give a warning.
        """
        return find_sample_frame(self._record(laue)).for_users()

    def aligned(self, to: str = "map", *, laue: Laue = None) -> Scan:
        """The scan with its orientations in the frame of its own x and y, as simulations need them.

        `to` may name another frame, such as "oxford" or "edax". The present one is that of
        `find_sample_frame`; if nothing tells it, this is an error.
        """
        target = frame_name(to)
        record = self._record()
        present = required_frame(with_laue(record, laue))
        return self._derived(in_sample_frame(record, present, target))

    def rotated(
        self, axis: ArrayLike | str, angle: float, *, degrees: bool = False, laue: Laue = None
    ) -> Scan:
        """The specimen turned about an axis of the map: its coordinates and its orientations together.

        The turn must keep the plane: any angle about "z", or a half turn about "x" or "y", which flips the
        map. A positive turn about z takes x towards y. The sample frame is found as in `aligned`, and stays.
        So do the order of the rows, and the least x and y.
        """
        record = self._record()
        turned = rotated(with_laue(record, laue), axis, angle, degrees)
        return self._derived(turned.changed(phases=record.phases))

    def cropped(self, x: Bounds = None, y: Bounds = None, z: Bounds = None) -> Scan:
        """The points within bounds such as ``x=(10, 50)``, inclusive. A bound of None is open.

        A crop that leaves nothing is an error, except for a chunk of `read_chunks`.
        """
        record = self._record()
        inside = selecting.is_within(record, (x, y, z))
        if not inside.any() and record.first_row is None:
            raise selecting.Extent().add(record).nothing_left()
        return self._derived(losses.with_crop_noted(record, record.selected(inside)))

    def where(self, mask: ArrayLike | None = None, *, phase: int | str | None = None) -> Scan:
        """The scan with all points unindexed but those of a mask, such as ``scan["CI"] > 0.1``.

        `phase` keeps one phase, by name or number. A filter that leaves nothing is an error, except for a
        chunk of `read_chunks`.
        """
        record = self._record()
        if mask is not None:
            kept = selecting.masked(record, selecting.checked_mask(record, mask, "mask"))
            record = losses.with_unindexed_noted(record, kept, "by a mask")
        if phase is not None:
            kept = selecting.of_phases(record, named_phases(record.phases, phase))
            record = losses.with_unindexed_noted(record, kept, f"to keep the phase {phase}")
        if not record.phase.any() and record.first_row is None:
            raise ValueError("the filter leaves no indexed point")
        return self._derived(record)

    def to(self, rep: str, *, P: int = 1, degrees: bool = False, **options: Unpack[Options]) -> Array:
        """The rotations in any representation, of shape (N, ...), as `rotvec.convert` would give them."""
        # A missing rotation gives NaN by itself, so only a phase that was set to 0 needs care.
        values = self.rotations if np.all(self.phase) else self._record().rotations
        kernel = conversion(form(self.rep, self.P, self.degrees), form(rep, P, degrees))
        with counting_rows_from(self._first_row or 0):
            return run_on_own(kernel, values, **options)

    def to_pandas(self, rep: str = "eu", *, P: int = 1, degrees: bool = False) -> Any:
        """A `DataFrame` of the rotation's components, the phase, the coordinates and the columns."""
        return tables.to_pandas(self._record(), rep, P, degrees)

    def to_xarray(self, rep: str = "eu", *, P: int = 1, degrees: bool = False) -> Any:
        """A `Dataset` of "rotations", "phase" and the columns.

        On a square grid it runs over (y, x) or (z, y, x), with missing points unindexed; else over "point".
        """
        return tables.to_xarray(self._record(), rep, P, degrees)

    def to_orix(self) -> Any:
        """An orix `CrystalMap`, in its crystal frame x||a, with the same phase numbers and -1 for unindexed.

        On a square grid the points are put in order from the origin 0, as orix needs them.
        """
        return orix.to_crystal_map(self._record())

    @classmethod
    def from_orix(cls, xmap: Any) -> Scan:
        """The points of an orix `CrystalMap` that are in its data. Phases that count from 0 get one more."""
        return Scan(**orix.fields_of(xmap))

    def reduced(self, laue: Laue = None) -> Scan:
        """The scan with each orientation in the fundamental zone of its phase, in the phase's own frame.

        Here and below, `laue` is the group of any phase for which the file names none. A mapping such as
        ``{"ferrite": "Im-3m"}`` gives phases their own, by name or number.
        """
        return self._derived(by_phase.reduced(self._record(laue)))

    def ipf_colors(self, direction: ArrayLike | str = (0, 0, 1), laue: Laue = None) -> Array:
        """Inverse pole figure colours, (N, 3), by each phase's group and frame. Unindexed points are NaN."""
        return by_phase.ipf_colors(self._record(laue), direction_of(direction))

    def disorientation_angle(
        self, first: ArrayLike, second: ArrayLike, laue: Laue = None, *, degrees: bool = False
    ) -> Array:
        """The angles between the points at two arrays of indices. NaN unless both have the same phase."""
        return by_phase.Disorientations(self._record(laue), degrees).of_pairs(first, second)

    def neighbors(self, order: int = 1) -> Array:
        """The rows of all pairs of points within `order` steps between cells that share a side, (M, 2).

        Each pair comes once, the lower row first, and unindexed points are included.
        """
        return Cells.with_neighbors(self._record(), order).pairs()

    def kam(
        self,
        *,
        order: int = 1,
        max_angle: float | None = None,
        degrees: bool = False,
        laue: Laue = None,
    ) -> Array:
        """The kernel average misorientation, (N,): the mean angle to the `neighbors` of the same phase.

        Angles beyond `max_angle`, by default 5°, do not count. NaN where none does.
        """
        return kam(self._record(laue), order, max_angle, degrees)

    def grains(
        self,
        threshold: float,
        *,
        degrees: bool = False,
        min_size: int = 1,
        laue: Laue = None,
        twin_laws: str | Sequence[Any] | None = None,
        twin_tolerance: float | None = None,
    ) -> Grains:
        """The connected sets of first neighbours of one phase that are at most `threshold` apart.

        Unindexed points join nothing, and sets of fewer than `min_size` points get the label 0. For a raw
        map, see `cleaned`.

        `twin_laws` are further ones for `Grains.twins`, beside each phase's usual laws: planes such as
        ``["11-21", "10-13"]``, or axes such as ``"[001]"``. `twin_tolerance` is 4° by default.
        """
        twinning = Twinning.of(twin_laws, twin_tolerance, degrees)
        grains = object.__new__(Grains)
        grains._take(find_grains(self._record(laue), threshold, degrees, min_size, twinning), self)
        return grains

    def cleaned(
        self,
        min_size: int = 5,
        *,
        threshold: float | None = None,
        gap: float | None = None,
        degrees: bool = False,
        laue: Laue = None,
    ) -> Scan:
        """The scan without its wrong points, and with the seams between its grains closed.

        The points of grains of fewer than `min_size` points, at `threshold` (10°), become unindexed. Then
        unindexed points take the rotation and phase of the nearest other point, except where a disc of the
        radius `gap` fits among them, so that pores and resin stay. `gap` is a length in the map's unit, by
        default 3.5 steps. Columns stay as measured.
        """
        return self._derived(cleaned(self._record(laue), min_size, threshold, gap, degrees))

    def filled(self, where: ArrayLike | None = None, *, max_size: int | None = None) -> Scan:
        """The scan with the rotation and phase of the nearest other point in each that is unindexed.

        The points of the mask `where` are replaced too. Columns stay as measured, and connected holes of
        more than `max_size` points are left alone.
        """
        return self._derived(filled(self._record(), where, max_size))

    def resampled(self, step: ArrayLike | None = None) -> Scan:
        """The scan on a full square grid, x fastest, whose points each copy the nearest row.

        It works on any points, also those of stitched, turned or distorted maps. `step` is one length, or
        one for each axis; by default the distance between the map's own points. A point is unindexed if no
        row lies within half the diagonal of the map's own cell, so pores stay.
        """
        return self._derived(resampled(self._record(), step))

    def poles(self, hkl: ArrayLike | str, phase: int | str | None = None, *, laue: Laue = None) -> Array:
        """The sample directions of a plane's normal and its equivalents, (n, K, 3), for a phase's n points.

        The plane is (hkl) or (hkil), in that phase's lattice and frame. With several phases, give `phase`.
        Text in square brackets, such as "[001]", is a direction instead.
        """
        return poles_of_phase(self._record(laue), hkl, phase)

    def in_crystal_frame(self, frame: str) -> Scan:
        """The scan with hexagonal and trigonal phases in the frame "x||a" ("edax") or "x||a*" ("oxford")."""
        return self._derived(in_named_frame(self._record(), frame))

    def turn_sample(self, axis: ArrayLike | str, angle: float, *, degrees: bool | None = None) -> Scan:
        """The scan in a sample frame that is turned by `angle`, counterclockwise about `axis`.

        Unlike other angles, this one is in degrees unless you pass ``degrees=False``. The orientations
        change, and the coordinates do not. A turn about z takes the angle from φ1.
        """
        return self._derived(in_turned_sample(self._record(), axis, angle, degrees))


class Grains:
    """What `Scan.grains` finds. In the arrays with a value for each grain, grain k is row k - 1.

    They are a snapshot: later edits of the scan do not change them.

    Attributes
    ----------
    labels : ndarray of int, shape (N,)
        The grain of each point, counted from 1 by first row. 0 for a point in none.
    """

    __module__ = "rotvec"

    def __init__(self, scan: Scan, labels: Array) -> None:
        record = snapshot(record_of(scan))
        self._take(_segmentation_by_user(record, labels), scan)

    def _take(self, found: Segmentation, source: Scan) -> None:
        self._last = replace(found, record=separate_arrays(found.record, source._arrays()))
        self._scan = scan_of(self._last.record, like=source)
        self.labels = found.labels.copy()

    def _segmentation(self) -> Segmentation:
        """The way in, for labels that may have been edited."""
        if not np.array_equal(self.labels, self._last.labels):
            last = self._last
            edited = _segmentation_by_user(last.record, self.labels)
            self._last = replace(edited, twinning=last.twinning, unmerged=last.unmerged)
        return self._last

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_last"}
        twinning = self._last.twinning
        laws = [law.name for law in twinning.further]
        return state | {"_twins": (laws, twinning.tolerance, self._last.unmerged)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases also stored what they had cached under private names."""
        Grains.__init__(self, state["_scan"], state["labels"])
        laws, tolerance, unmerged = state.get("_twins", (None, None, None))
        self._last = replace(self._last, twinning=Twinning.of(laws, tolerance, False), unmerged=unmerged)
        vars(self).update({name: value for name, value in state.items() if not name.startswith("_")})

    def __len__(self) -> int:
        return len(self.size)

    def __repr__(self) -> str:
        return f"<{len(self)} grains of {self.size.sum()} points>"

    @cached_property
    def size(self) -> Array:
        """The number of points in each grain, (G,)."""
        return self._segmentation().size.copy()

    @cached_property
    def phase(self) -> Array:
        """The number of each grain's phase, (G,)."""
        return self._segmentation().phase.copy()

    @cached_property
    def centroid(self) -> Array:
        """The mean position of each grain's points, (G, 2), or (G, 3) in three dimensions."""
        return self._segmentation().centroid.copy()

    @property
    def area(self) -> Array:
        """Each grain's area in the square of the scan's unit of length, (G,). Only a flat map has it."""
        if self._last.box.is_volume:
            raise AttributeError("the grains of a three-dimensional map have a volume, not an area")
        return self.size * self._last.box.cell_size

    @property
    def volume(self) -> Array:
        """Each grain's volume in the cube of the scan's unit of length, (G,). Only a 3D map has it."""
        if not self._last.box.is_volume:
            raise AttributeError("the grains of a two-dimensional map have an area, not a volume")
        return self.size * self._last.box.cell_size

    @property
    def equivalent_diameter(self) -> Array:
        """The diameter of the circle of equal area, or of the sphere of equal volume, (G,)."""
        return equivalent_diameters(self._last.box, self.size)

    @cached_property
    def boundaries(self) -> Array:
        """The rows of first neighbours in different grains, (M, 2).

        There is no pair across unindexed points. If they hide much of the boundary, that gives a warning.
        """
        return self._segmentation().boundaries.copy()

    @cached_property
    def twins(self) -> Array:
        """For each row of `boundaries`, whether its two points are twins by any `twin_law`, (M,)."""
        return self.twin_law != ""

    @cached_property
    def twin_law(self) -> Array:
        """For each row of `boundaries`, the name of its twin law, such as "{10-12}", or "", (M,).

        The usual laws are {111} in cubic phases; {10-12}, {11-22} and {10-11} in hexagonal ones whose cell is
        known; {01-18} in calcite; and Dauphiné in quartz. `Scan.grains` takes further ones, and a tolerance.
        A phase that has no law gives a warning.
        """
        return self._segmentation().twin_law.copy()

    def with_twins_merged(self, laws: str | Sequence[Any] | None = None) -> Grains:
        """New grains, in which neighbours are one if at least half of their shared boundary is twins.

        `laws` are the only ones to merge by. A merged grain has the mean orientation of its largest part,
        and a point's `deviation` is still that from the mean of its own part.
        """
        found = with_twins_merged(self._segmentation(), None if laws is None else laws_named(laws))
        merged = object.__new__(Grains)
        merged._take(found, self._scan)
        return merged

    def per_point(self, values: ArrayLike) -> Array:
        """Values of the grains, (G, ...), for each of their points, (N, ...). NaN for a point in no grain."""
        return self._segmentation().per_point(values)

    @cached_property
    def on_edge(self) -> Array:
        """Whether the grain touches the edge of the map, and so may be larger than it seems, (G,)."""
        return self._segmentation().on_edge

    @cached_property
    def aspect_ratio(self) -> Array:
        """The longest axis over the shortest, of the ellipse or ellipsoid of equal second moments, (G,)."""
        return self._segmentation().aspect_ratio

    def to(self, rep: str, *, P: int = 1, degrees: bool = False, **options: Unpack[Options]) -> Array:
        """The mean orientations, (G, ...), as `symmetry.mean` gives them, in each phase's own frame."""
        return self._segmentation().to(rep, P=P, degrees=degrees, **options)

    def deviation(self, *, degrees: bool = False) -> Array:
        """The angle of each point to its grain's mean (GROD), (N,). NaN for a point in none."""
        return self._segmentation().deviation(degrees)

    def spread(self, *, degrees: bool = False) -> Array:
        """The mean `deviation` in each grain (GOS), (G,)."""
        return self._segmentation().spread(degrees)

    def to_scan(self, *, degrees: bool = False) -> Scan:
        """A point at each grain's centroid, with its measures as columns. `degrees` is for `spread`."""
        return scan_of(self._segmentation().table(degrees), like=self._scan)


def _segmentation_by_user(record: Record, labels: ArrayLike) -> Segmentation:
    """Such labels may cover unindexed points."""
    found = Segmentation.of(record, checked_labels(labels, len(record)))
    return replace(found, left_out_of_means=record.phase == 0)


def record_of(scan: Scan, laue: Laue = None) -> Record:
    """The way in, for the other doors."""
    if not isinstance(scan, Scan):
        raise TypeError(f"scan must be a Scan, such as rotvec.read(path) gives, not {type(scan).__name__}")
    return scan._record(laue)


def segmentation_of(grains: Grains) -> Segmentation:
    """The way in for grains, for the other doors."""
    if not isinstance(grains, Grains):
        raise TypeError(f"grains must be what scan.grains() gives, not {type(grains).__name__}")
    return grains._segmentation()


def scan_of(record: Record, like: Scan | None = None) -> Scan:
    """The way out, for a record whose arrays no other scan has. `like` lends its class and attributes."""
    scan = object.__new__(Scan) if like is None else copying.copy(like)
    scan._take(record)
    return scan
