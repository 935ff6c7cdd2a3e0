"""A map of orientations, with all that its file says about each point."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._convert import conversion, convert, rotations
from .._driver import arrays
from .._driver.arrays import Array
from .._driver.run import Invalid, Options, run
from .._errors import InvalidRotationError, warn
from .._graph import form
from .._operations.algebra import compose
from .._symmetry.colors import ipf_colors
from .._symmetry.groups import laue_group
from .._symmetry.zones import disorientation_angle, reduce
from .grid import Grid, GridFinder
from .phases import Frame, Phase, depends_on_frame, setting


class Scan:
    """Orientations in file order, with their phases, coordinates and other columns.

    `rotvec.read` makes one from a file. To write arrays of your own, make one from them.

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
    header : str
        The header of the vendor's file, whose format is named by `format`.
    path : Path or None
        The file that the scan was read from.

    Examples
    --------
    >>> scan = rotvec.Scan([[10, 20, 30], [0, 0, 0]], "eu", degrees=True, phase=[1, 0])
    >>> scan.to("ho").round(3)
    array([[-0.174,  0.031, -0.342],
           [   nan,    nan,    nan]])
    """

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
    ) -> None:
        given = form(rep, P, degrees)
        self.rep, self.P, self.degrees = given.rep.name, int(P), given.degrees
        self.length_unit, self.header, self.format = length_unit, header, format
        self.path: Path | None = None
        self._first_row, self._done = 0, 1.0  # of a chunk: where it starts, and the share of the file read
        self.rotations, leading = _rotation_rows(rotations, rep)

        def per_point(values: ArrayLike, name: str, dtype: Any = None) -> Array:
            array = np.asarray(values, dtype)
            if array.shape not in (leading, (len(self),)):
                raise ValueError(
                    f"{name} must have shape {leading}, one value for each rotation, not {array.shape}"
                )
            return array.reshape(-1)

        self.x, self.y, self.z = (
            None if values is None else per_point(values, name, np.float64)
            for name, values in zip("xyz", (x, y, z))
        )
        self.columns = {
            str(name): per_point(values, f"column {name!r}") for name, values in (columns or {}).items()
        }
        numbers = np.ones(len(self), np.int32) if phase is None else per_point(phase, "phase")
        if numbers.size and (
            numbers.dtype.kind not in "iub" or not 0 <= numbers.min() <= numbers.max() < 2**31
        ):
            raise ValueError("phase must hold integers: 0 for unindexed points, and phases from 1")
        self.phase: Array = numbers.astype(np.int32)
        self._mark_unindexed()
        self.phases = dict(phases or {})
        highest = int(self.phase.max(initial=0))
        if highest > len(self.phases) or any(number not in self.phases for number in range(1, highest + 1)):
            used = dict.fromkeys(np.unique(self.phase[self.phase > 0]).tolist(), Phase())
            self.phases = used | self.phases
        self.phases = dict(sorted(self.phases.items()))

    def _mark_unindexed(self) -> None:
        """Make NaN and phase 0 go together."""
        width = self.rotations[:1].size or 1
        self.phase[np.flatnonzero(np.isnan(self.rotations)) // width] = 0
        if (unindexed := np.flatnonzero(self.phase == 0)).size:
            self.rotations = self.rotations.copy()
            self.rotations[unindexed] = np.nan

    def __len__(self) -> int:
        return len(self.rotations)

    def __array__(self, *arguments: object, **options: object) -> NoReturn:
        raise TypeError('a Scan is not an array; take its rotations with scan.to("eu") or scan.to("qu")')

    def __repr__(self) -> str:
        names = [phase.name or number for number, phase in self.phases.items()]
        return f"<Scan of {len(self)} points, {np.count_nonzero(self.phase == 0)} unindexed, phases {names}>"

    def __getitem__(self, rows: slice | ArrayLike) -> "Scan":
        """The points chosen by a slice, a mask or indices."""
        index: Any = rows if isinstance(rows, slice) else np.atleast_1d(rows)
        return self._with_arrays([array[index] for array in self._arrays()])

    @cached_property
    def grid(self) -> Grid | None:
        """The grid that the coordinates lie on, or None."""
        finder = GridFinder()
        finder.add(self.x, self.y, self.z)
        return finder.grid()

    def to(self, rep: str, *, P: int = 1, degrees: bool = False, **options: Unpack[Options]) -> Array:
        """The rotations in any representation, of shape (N, ...), as `rotvec.convert` would give them."""
        kernel = conversion(form(self.rep, self.P, self.degrees), form(rep, P, degrees))
        try:
            return run(kernel, self.rotations, **options)
        except InvalidRotationError as error:
            index = (error.index[0] + self._first_row,)  # a chunk counts from the start of its file
            raise InvalidRotationError(error.count, index, error.values, error.cause) from None

    def reduced(self, laue: str | None = None) -> "Scan":
        """The scan with each orientation in the fundamental zone of its phase, in the phase's own frame.

        Here and below, `laue` is the group of any phase for which the file names none.
        """
        result = self.to(**self._form())
        for number, phase, rows in self._by_phase(laue):
            result[rows] = reduce(result[rows], self._group(number, phase, phase.frame), **self._form())
        return self._with(rotations=result)

    def ipf_colors(self, direction: ArrayLike = (0, 0, 1), laue: str | None = None) -> Array:
        """Inverse pole figure colours, (N, 3), by each phase's group and frame. Unindexed points are NaN."""
        colors = np.full((len(self), 3), np.nan)
        aligned = self._with_laue(laue)._in_frame("x||a")
        for number, phase, rows in aligned._by_phase(None):
            group = self._group(number, phase, "x||a")
            colors[rows] = ipf_colors(aligned.rotations[rows], group, direction=direction, **self._form())
        return colors

    def disorientation_angle(
        self, first: ArrayLike, second: ArrayLike, laue: str | None = None, *, degrees: bool = False
    ) -> Array:
        """The angles between the points at two arrays of indices. NaN unless both have the same phase."""
        first, second = np.broadcast_arrays(first, second)
        q, angles = self.to("qu"), np.full(first.shape, np.nan)
        for number, phase, rows in self._by_phase(laue):
            both = rows[first] & rows[second]
            group = self._group(number, phase, phase.frame)
            angles[both] = disorientation_angle(q[first[both]], q[second[both]], group, degrees=degrees)
        return angles

    def in_crystal_frame(self, frame: Frame) -> "Scan":
        """The scan with its hexagonal and trigonal phases in the frame "x||a" (EDAX) or "x||a*" (Oxford)."""
        if frame not in ("x||a", "x||a*"):
            raise ValueError(f'frame must be "x||a" or "x||a*", not {frame!r}')
        for number, phase in self.phases.items():
            if phase.frame is None and depends_on_frame(phase):
                warn(f"the crystal frame of phase {number} is not known; it is taken to be {frame} already")
        return self._in_frame(frame)

    def turn_sample(self, axis: ArrayLike, angle: float) -> "Scan":
        """The scan in a sample frame that is turned by `angle` degrees, counterclockwise about `axis`.

        The orientations change; the coordinates do not. A turn about z takes the angle from φ1.
        """
        pair = np.append(np.asarray(axis, np.float64), angle)
        if pair.shape != (4,) or not np.isfinite(pair).all() or not pair[:3].any():
            raise ValueError(
                "the axis must be three finite numbers, not all zero, and the angle a finite number"
            )
        turn = convert(pair, "ax", "om", degrees=True)
        return self._with_matrices(lambda g: compose(g, turn, "om"), slice(None))

    def _with(self, **attributes: Any) -> "Scan":
        changed = copy.copy(self)
        vars(changed).update(attributes)
        return changed

    def _array_names(self) -> list[str]:
        return [name for name in ("rotations", "phase", "x", "y", "z") if getattr(self, name) is not None]

    def _arrays(self) -> list[Array]:
        """All that has a value for each point."""
        return [*(getattr(self, name) for name in self._array_names()), *self.columns.values()]

    def _with_arrays(self, arrays: Sequence[Array]) -> "Scan":
        names = self._array_names()
        changed = self._with(
            **dict(zip(names, arrays)), columns=dict(zip(self.columns, arrays[len(names) :]))
        )
        vars(changed).pop("grid", None)
        return changed

    def _form(self) -> dict[str, Any]:
        return {"rep": self.rep, "P": self.P, "degrees": self.degrees}

    def _converted(self, rep: str, P: int, degrees: bool, invalid: Invalid, workers: int | None) -> "Scan":
        """The scan in another form. Rows that `invalid` turns into NaN become unindexed."""
        target = form(rep, P, degrees)
        values = self.to(rep, P=P, degrees=degrees, invalid=invalid, workers=workers)
        scan = self._with(rotations=values, rep=target.rep.name, P=int(P), degrees=target.degrees)
        if invalid == "nan":
            scan.phase = scan.phase.copy()
            scan._mark_unindexed()
        return scan

    def _with_laue(self, laue: str | None) -> "Scan":
        if laue is None:
            return self
        name = laue_group(laue).name
        return self._with(phases={n: p if p.laue else replace(p, laue=name) for n, p in self.phases.items()})

    def _by_phase(self, laue: str | None) -> Iterator[tuple[int, Phase, Array]]:
        for number, phase in self._with_laue(laue).phases.items():
            if (rows := self.phase == number).any():
                yield number, phase, rows

    def _group(self, number: int, phase: Phase, frame: Frame | None) -> str:
        if group := setting(phase, frame):
            return group
        raise ValueError(f"the symmetry of phase {number} is not known; give it with laue= (command: --laue)")

    def _with_matrices(self, change: Callable[[Array], Array], rows: Any) -> "Scan":
        """The scan with the matrices of the chosen rows changed."""
        result = self.rotations.copy()
        result[rows] = convert(change(self.to("om")[rows]), "om", self.rep, P=self.P, degrees=self.degrees)
        return self._with(rotations=result)

    def _in_frame(self, frame: Frame) -> "Scan":
        moved = [n for n, p in self.phases.items() if p.frame not in (None, frame) and depends_on_frame(p)]
        if not moved:
            return self
        # a* lies 30° from a towards b, which adds 30° to φ2.
        shift = convert([0, 0, 30 if frame == "x||a*" else -30], "eu", "om", degrees=True)
        phases = {n: replace(p, frame=frame) if n in moved else p for n, p in self.phases.items()}
        shifted = self._with_matrices(lambda g: compose(shift, g, "om"), np.isin(self.phase, moved))
        return shifted._with(phases=phases)


def _rotation_rows(values: ArrayLike, rep: str) -> tuple[Array, tuple[int, ...]]:
    operand = rotations(form(rep))
    array = arrays.real_array(values, operand.label)
    leading = operand.leading_shape(array.shape)
    dtype = np.float32 if arrays.is_single(array.dtype) else np.float64
    return np.ascontiguousarray(array, dtype).reshape(-1, *operand.shape), leading
