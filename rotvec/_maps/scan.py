"""A map of orientations, with all that its file says about each point."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._convert import conversion, rotations
from .._driver import arrays
from .._driver.arrays import Array
from .._driver.foreign import is_quantity, magnitude
from .._driver.run import Options, run
from .._errors import warn
from .._graph import Form, form
from . import by_phase, crystal_maps, labelled
from .cells import Cells
from .editing import changed, form_of, marked, point_arrays, with_laue, with_point_arrays
from .filling import filled
from .frames import depends_on_frame, in_frame, in_turned_sample
from .grains import Grains, find_grains
from .grid import Grid, GridFinder
from .neighborhoods import kam
from .phases import Frame, Phase
from .poles import poles_of_phase
from .resampling import resampled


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

    __module__ = "rotvec"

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
        self.rotations, leading = _rotation_rows(rotations, given)

        def per_point(values: ArrayLike, name: str, dtype: Any = None) -> Array:
            array = np.asarray(values, dtype)
            if array.shape not in (leading, (len(self),)):
                raise ValueError(
                    f"{name} must have shape {leading}, one value for each rotation, not {array.shape}"
                )
            return array.reshape(-1)

        if is_quantity(x) and length_unit is None:
            self.length_unit = length_unit = "um"
        self.x, self.y, self.z = (
            None
            if values is None
            else per_point(magnitude(values, length_unit or "um", name), name, np.float64)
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
        self.rotations, self.phase = marked(self.rotations, numbers.astype(np.int32))
        self.phases = dict(phases or {})
        highest = int(self.phase.max(initial=0))
        if highest > len(self.phases) or any(number not in self.phases for number in range(1, highest + 1)):
            used = dict.fromkeys(np.unique(self.phase[self.phase > 0]).tolist(), Phase())
            self.phases = used | self.phases
        self.phases = dict(sorted(self.phases.items()))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("x", "y", "z"):
            vars(self).pop("grid", None)
        super().__setattr__(name, value)

    def __len__(self) -> int:
        return len(self.rotations)

    def __array__(self, *arguments: object, **options: object) -> NoReturn:
        raise TypeError('a Scan is not an array; take its rotations with scan.to("eu") or scan.to("qu")')

    def __repr__(self) -> str:
        names = [phase.name or number for number, phase in self.phases.items()]
        return f"<Scan of {len(self)} points, {np.count_nonzero(self.phase == 0)} unindexed, phases {names}>"

    def __getitem__(self, rows: slice | ArrayLike) -> "Scan":
        """The points chosen by a slice, a mask or indices."""
        if isinstance(rows, slice) and rows == slice(None):
            return changed(self, columns=dict(self.columns))
        index: Any = rows if isinstance(rows, slice) else np.atleast_1d(rows)
        if not isinstance(index, slice) and not index.size and index.dtype != bool:
            index = index.astype(np.intp)
        return with_point_arrays(self, [array[index] for array in point_arrays(self)])

    @cached_property
    def grid(self) -> Grid | None:
        """The grid that the coordinates lie on, or None."""
        finder = GridFinder()
        finder.add(self.x, self.y, self.z)
        return finder.grid()

    def to(self, rep: str, *, P: int = 1, degrees: bool = False, **options: Unpack[Options]) -> Array:
        """The rotations in any representation, of shape (N, ...), as `rotvec.convert` would give them."""
        return run(conversion(form_of(self), form(rep, P, degrees)), self.rotations, **options)

    def to_pandas(self, rep: str = "eu", *, P: int = 1, degrees: bool = False) -> Any:
        """A `DataFrame` of the rotation's components, the phase, the coordinates and the columns."""
        return labelled.to_pandas(self, rep, P, degrees)

    def to_xarray(self, rep: str = "eu", *, P: int = 1, degrees: bool = False) -> Any:
        """A `Dataset` of "rotations", "phase" and the columns.

        On a square grid it runs over (y, x) or (z, y, x), with missing points unindexed; else over "point".
        """
        return labelled.to_xarray(self, rep, P, degrees)

    def to_orix(self) -> Any:
        """An orix `CrystalMap`, in its crystal frame x||a, with the same phase numbers and -1 for unindexed.

        On a square grid the points are put in order from the origin 0, as orix needs them.
        """
        return crystal_maps.to_crystal_map(self)

    @classmethod
    def from_orix(cls, xmap: Any) -> "Scan":
        """The points of an orix `CrystalMap` that are in its data. Phases that count from 0 get one more."""
        return Scan(**crystal_maps.fields_of(xmap))

    def reduced(self, laue: str | int | None = None) -> "Scan":
        """The scan with each orientation in the fundamental zone of its phase, in the phase's own frame.

        Here and below, `laue` is the group of any phase for which the file names none.
        """
        return by_phase.reduced(with_laue(self, laue))

    def ipf_colors(self, direction: ArrayLike = (0, 0, 1), laue: str | int | None = None) -> Array:
        """Inverse pole figure colours, (N, 3), by each phase's group and frame. Unindexed points are NaN."""
        return by_phase.ipf_colors(with_laue(self, laue), direction)

    def disorientation_angle(
        self, first: ArrayLike, second: ArrayLike, laue: str | int | None = None, *, degrees: bool = False
    ) -> Array:
        """The angles between the points at two arrays of indices. NaN unless both have the same phase."""
        return by_phase.Disorientations(with_laue(self, laue), degrees).of_pairs(first, second)

    def neighbors(self, order: int = 1) -> Array:
        """The rows of all pairs of points within `order` steps between cells that share a side, (M, 2).

        Each pair comes once, the lower row first, and unindexed points are included.
        """
        return Cells.with_neighbors(self, order).pairs()

    def kam(
        self,
        *,
        order: int = 1,
        max_angle: float | None = None,
        degrees: bool = False,
        laue: str | int | None = None,
    ) -> Array:
        """The kernel average misorientation, (N,): the mean angle to the `neighbors` of the same phase.

        Angles beyond `max_angle`, by default 5°, do not count. NaN where none does.
        """
        return kam(with_laue(self, laue), order, max_angle, degrees)

    def grains(
        self, threshold: float, *, degrees: bool = False, min_size: int = 1, laue: str | int | None = None
    ) -> Grains:
        """The connected sets of first neighbours of one phase that are at most `threshold` apart.

        Unindexed points join nothing, and sets of fewer than `min_size` points get the label 0.
        """
        return find_grains(with_laue(self, laue), threshold, degrees, min_size)

    def filled(self, where: ArrayLike | None = None, *, max_size: int | None = None) -> "Scan":
        """The scan with the rotation and phase of the nearest other point in each that is unindexed.

        The points of the mask `where` are replaced too. Columns stay as measured, and connected holes of
        more than `max_size` points are left alone.
        """
        return filled(self, where, max_size)

    def resampled(self, step: ArrayLike | None = None) -> "Scan":
        """The scan on a full square grid, x fastest, whose points each copy the nearest row.

        `step` is one length, or one for each axis; by default a square grid's own, or a hexagonal grid's x
        step. A point is unindexed if no row lies within half the length of ``grid.step``.
        """
        return resampled(self, step)

    def poles(self, hkl: ArrayLike, phase: int | None = None, *, laue: str | int | None = None) -> Array:
        """The sample directions of a plane's normal and its equivalents, (n, K, 3), for a phase's n points.

        The plane is (hkl) or (hkil), in that phase's lattice and frame. With several phases, give `phase`.
        """
        return poles_of_phase(with_laue(self, laue), hkl, phase)

    def in_crystal_frame(self, frame: Frame) -> "Scan":
        """The scan with its hexagonal and trigonal phases in the frame "x||a" (EDAX) or "x||a*" (Oxford)."""
        if frame not in ("x||a", "x||a*"):
            raise ValueError(f'frame must be "x||a" or "x||a*", not {frame!r}')
        for number, phase in self.phases.items():
            if phase.frame is None and depends_on_frame(phase):
                warn(f"the crystal frame of phase {number} is not known; it is taken to be {frame} already")
        return in_frame(self, frame)

    def turn_sample(self, axis: ArrayLike, angle: float) -> "Scan":
        """The scan in a sample frame that is turned by `angle` degrees, counterclockwise about `axis`.

        The orientations change; the coordinates do not. A turn about z takes the angle from φ1.
        """
        pair = np.append(np.asarray(axis, np.float64), magnitude(angle, "degree", "angle"))
        if pair.shape != (4,) or not np.isfinite(pair).all() or not pair[:3].any():
            raise ValueError(
                "the axis must be three finite numbers, not all zero, and the angle a finite number"
            )
        return in_turned_sample(self, pair)


def _rotation_rows(values: ArrayLike, given: Form) -> tuple[Array, tuple[int, ...]]:
    operand = rotations(given)
    array = arrays.real_array(values, operand.label, given)
    leading = operand.leading_shape(array.shape)
    dtype = np.float32 if arrays.is_single(array.dtype) else np.float64
    return np.ascontiguousarray(array, dtype).reshape(-1, *operand.shape), leading
