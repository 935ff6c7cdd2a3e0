"""A map inside the package: its points and all that is known of them, immutable and always valid."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np

from .._convert import conversion, rotations
from .._driver.arrays import Array, is_single
from .._driver.kernel import Kernel
from .._driver.run import Options, run, run_on_own
from .._graph import Form, form
from .._words import one_line
from .facts.phases import Phase
from .facts.sample_frames import FrameNote
from .grids.box import Box
from .grids.memory import GridMemory
from .history import History

_ARRAY_FIELDS = ("rotations", "phase", "x", "y", "z")


class Fields(TypedDict, total=False):
    """The fields of a record, as keywords."""

    rotations: Array
    rep: str
    P: int
    degrees: bool
    phase: Array | None
    phases: Mapping[int, Phase]
    x: Array | None
    y: Array | None
    z: Array | None
    columns: Mapping[str, Array]
    length_unit: str | None
    header: str
    format: str | None
    frame_note: FrameNote
    frame_evidence: str
    history: History
    grid_memory: GridMemory
    paths: tuple[Path, ...]
    first_row: int | None


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Record:
    """Every array has a row for each point, every phase in use is declared, and NaN goes with phase 0.

    Records share their arrays, so nothing writes into one. `changed` and `rows` carry all other fields over.
    """

    rotations: Array
    phase: Array
    phases: Mapping[int, Phase]  # in order; each knows its own crystal frame and centring
    columns: Mapping[str, Array]
    grid_memory: GridMemory
    rep: str = "eu"
    P: int = 1
    degrees: bool = False
    x: Array | None = None
    y: Array | None = None
    z: Array | None = None
    length_unit: str | None = None
    header: str = ""
    format: str | None = None
    frame_note: FrameNote = FrameNote()  # noqa: RUF009
    frame_evidence: str = ""  # for that frame, once the twins have been heard; it stays within one run
    history: History = ()
    paths: tuple[Path, ...] = ()  # of all files that it was read from
    first_row: int | None = None  # of a chunk, within the whole map

    def __init__(self, values: Array, /, **fields: Unpack[Fields]) -> None:
        """`values` are the rotations. Without `phase`, all points have phase 1."""
        given = {"phase": None, "phases": {}, "columns": {}, "grid_memory": GridMemory(), **fields}
        vars(self).update(given, rotations=values)
        self._make_valid(vars(self).keys())

    def changed(self, **fields: Unpack[Fields]) -> Record:
        """A copy with other fields. New coordinates have a new grid, unless `grid_memory` comes with them."""
        if not fields.keys().isdisjoint("xyz"):
            fields.setdefault("grid_memory", GridMemory())
        result = self._unchecked(fields)
        result._make_valid(fields.keys())
        return result

    def noted(self, *sentences: str) -> Record:
        """A copy whose history says what a step has decided or invented, as in "filled 12 points (3%)"."""
        return self._unchecked({"history": (*self.history, *map(one_line, sentences))})

    def rows(self, index: slice | Array) -> Record:
        """Some of the points, on the grid that the record is known to have. A slice shares its memory."""
        fields = self.fields_for([_rows_of(array, index) for array in self.point_arrays])
        fields["grid_memory"] = GridMemory(self.grid_memory.likely_box, is_of_selection=True)
        fields["first_row"] = first_row_of(index, self.first_row, len(self))
        return self._unchecked(fields)

    def selected(self, index: slice | Array) -> Record:
        """Some of the points. The grid is sought beforehand, since the selection alone may not show it."""
        self.grid_memory.seek(self.axes)
        return self.rows(index)

    def through(self, kernel: Kernel, *operands: Array, into: Form, workers: int | None = None) -> Record:
        """The rotations sent through a kernel. It gives NaN for NaN alone, so they need no new check."""
        values = run(kernel, self.rotations, *operands, workers=workers)
        return self._unchecked({"rotations": values, "rep": into.rep.name, "degrees": into.degrees})

    def without_points(self) -> Record:
        """The facts alone, which keep none of the arrays alive."""
        return self.rows(slice(0)).with_copies(np.copy)

    def with_copies(self, copy: Callable[[Array], Array]) -> Record:
        """The same points, in the arrays that a function gives for the present ones. Their values stay."""
        return self._unchecked(self.fields_for(list(map(copy, self.point_arrays))))

    def __len__(self) -> int:
        return len(self.rotations)

    @property
    def form(self) -> Form:
        return form(self.rep, self.P, self.degrees)

    @property
    def axes(self) -> list[Array]:
        """x, y and perhaps z; or none, if the points are no map."""
        return axes_of(self.x, self.y, self.z)

    @property
    def box(self) -> Box | None:
        """The least box that holds the points, or None if they lie on no grid."""
        return self.grid_memory.box(self.axes)

    @property
    def path(self) -> Path | None:
        """The file by which messages and outputs name the map."""
        return self.paths[0] if self.paths else None

    @property
    def point_arrays(self) -> list[Array]:
        """All arrays that have a row for each point."""
        return [*(getattr(self, name) for name in self._array_fields), *self.columns.values()]

    def fields_for(self, arrays: Sequence[Array]) -> Fields:
        """The fields that put these arrays in the places of `point_arrays`."""
        names = self._array_fields
        fields: Any = dict(zip(names, arrays))
        fields["columns"] = dict(zip(self.columns, arrays[len(names) :]))
        return fields

    def to(self, rep: str, *, P: int = 1, degrees: bool = False, **options: Unpack[Options]) -> Array:
        """The rotations in another form."""
        return run_on_own(conversion(self.form, form(rep, P, degrees)), self.rotations, **options)

    @property
    def _array_fields(self) -> list[str]:
        return [name for name in _ARRAY_FIELDS if getattr(self, name) is not None]

    def _unchecked(self, fields: Fields) -> Record:
        result = object.__new__(Record)
        vars(result).update(vars(self), **fields)
        return result

    def _make_valid(self, new: Collection[str]) -> None:
        """Only the checks that the new fields can affect pass through all points."""
        has_new_points = "rotations" in new or "phase" in new
        has_new_phases = "phases" in new or "phase" in new
        own = vars(self)
        given = self.form
        own.update(rep=given.rep.name, P=int(self.P), degrees=given.degrees)
        own["rotations"] = _rotation_rows(self.rotations, given)
        if "phase" in new:
            own["phase"] = _phase_numbers(own["phase"], len(self))
        for axis in "xyz":
            if own.get(axis) is not None:
                own[axis] = np.asarray(own[axis], np.float64)
        for name in self._array_fields[1:]:
            _require_length(own[name], name, len(self))
        for name, values in self.columns.items():
            _require_length(values, f"column {name!r}", len(self))
        if has_new_phases:
            own["phases"] = _with_undeclared(self.phases, self.phase)
        if has_new_points:
            own["rotations"], own["phase"] = _marked(self.rotations, self.phase)


def axes_of(x: Any, y: Any, z: Any) -> list[Array]:
    """The coordinates as contiguous doubles; or none, if x or y is missing."""
    if x is None or y is None:
        return []
    return [np.ascontiguousarray(axis, np.float64) for axis in (x, y, z) if axis is not None]


def first_row_of(index: slice | Array, first_row: int | None, length: int) -> int | None:
    """A part of a chunk is a chunk too. Unless its rows are consecutive, they are counted from its start."""
    if first_row is None:
        return None
    if not isinstance(index, slice):
        return 0
    start, _, step = index.indices(length)
    return first_row + start if step == 1 else 0


def _rows_of(array: Array, index: slice | Array) -> Array:
    if isinstance(index, slice) or index.dtype == bool:
        return array[index]
    return array.take(index, axis=0)  # which is quicker than indexing


def _rotation_rows(values: Array, given: Form) -> Array:
    operand = rotations(given)
    operand.leading_shape(values.shape)
    dtype = np.float32 if is_single(values.dtype) else np.float64
    rows = values.astype(dtype, order="C", copy=False)
    return rows if rows.ndim == len(operand.shape) + 1 else rows.reshape(-1, *operand.shape)


def _require_length(values: Array, name: str, count: int) -> None:
    if values.shape != (count,):
        raise ValueError(
            f"{name} must have shape {(count,)}, one value for each rotation, not {values.shape}"
        )


def _phase_numbers(numbers: Array | None, count: int) -> Array:
    if numbers is None:
        return np.ones(count, np.int32)
    is_valid = numbers.dtype.kind in "iub" and numbers.min(initial=0) >= 0
    if is_valid and numbers.dtype != np.int32:
        is_valid = int(numbers.max(initial=0)) < 2**31
    if numbers.size and not is_valid:
        raise ValueError("phase must hold integers: 0 for unindexed points, and phases from 1")
    return numbers.astype(np.int32, copy=False)


def _with_undeclared(declared: Mapping[int, Phase], numbers: Array) -> dict[int, Phase]:
    """The phases in order, with an entry for every number in use."""
    phases = dict(declared)
    highest = int(numbers.max(initial=0))
    if highest > len(phases) or any(number not in phases for number in range(1, highest + 1)):
        is_undeclared = ~np.isin(numbers, [0, *phases])
        phases |= dict.fromkeys(np.unique(numbers[is_undeclared]).tolist(), Phase())
    return dict(sorted(phases.items()))


def _marked(rotations: Array, phase: Array) -> tuple[Array, Array]:
    """The rotations and phases with NaN and phase 0 going together. Neither is changed in place."""
    is_nan = np.isnan(rotations)
    nans = np.count_nonzero(is_nan)
    if not nans and phase.min(initial=1):
        return rotations, phase
    unindexed = np.flatnonzero(phase == 0)
    marks = is_nan.take(unindexed, axis=0)
    if nans == marks.size and marks.all():
        return rotations, phase
    if nans:
        phase = phase.copy()
        phase[np.flatnonzero(is_nan) // rotations[0].size] = 0
        unindexed = np.flatnonzero(phase == 0)
    rotations = rotations.copy()
    rotations[unindexed] = np.nan
    return rotations, phase
