"""The arrays of a scan, and the changes that concern each point alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._convert import conversion
from .._driver.arrays import Array
from .._driver.run import Invalid, run
from .._graph import Form, form

if TYPE_CHECKING:
    from .scan import Scan


def form_of(scan: Scan) -> Form:
    return form(scan.rep, scan.P, scan.degrees)


def _array_names(scan: Scan) -> list[str]:
    return [name for name in ("rotations", "phase", "x", "y", "z") if getattr(scan, name) is not None]


def point_arrays(scan: Scan) -> list[Array]:
    """All that has a value for each point."""
    return [*(getattr(scan, name) for name in _array_names(scan)), *scan.columns.values()]


def with_point_arrays(scan: Scan, arrays: Sequence[Array], **changes: Any) -> Scan:
    names = _array_names(scan)
    columns = dict(zip(scan.columns, arrays[len(names) :]))
    return scan._replace(**dict(zip(names, arrays)), columns=columns, **changes)


def rows_of_scan(scan: Scan, rows: slice | Array, **changes: Any) -> Scan:
    """Some points. A slice shares the scan's memory."""
    return with_point_arrays(scan, [np.asarray(array)[rows] for array in point_arrays(scan)], **changes)


def marked(rotations: Array, phase: Array) -> tuple[Array, Array]:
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


def converted(scan: Scan, rep: str, P: int, degrees: bool, invalid: Invalid, workers: int | None) -> Scan:
    """The scan in another form. Rows that `invalid` turns into NaN become unindexed."""
    target = form(rep, P, degrees)
    values = run(conversion(form_of(scan), target), scan.rotations, invalid=invalid, workers=workers)
    return scan._replace(rotations=values, rep=rep, P=P, degrees=degrees, is_marked=invalid != "nan")


def without_invalid(scan: Scan, workers: int | None) -> Scan:
    return converted(scan, scan.rep, scan.P, scan.degrees, "nan", workers)
