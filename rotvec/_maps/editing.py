"""Changed copies of a scan, which share the arrays that stay the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._convert import conversion
from .._driver.arrays import Array
from .._driver.run import Invalid, run
from .._graph import Form, form
from .._symmetry.names import laue_group, laue_of_symbol, space_group_of
from .phases import Phase

if TYPE_CHECKING:
    from .scan import Scan


def changed(scan: Scan, **attributes: Any) -> Scan:
    result = object.__new__(type(scan))
    vars(result).update(vars(scan))
    for name, value in attributes.items():
        if value is not getattr(scan, name):
            setattr(result, name, value)
    return result


def form_of(scan: Scan) -> Form:
    return form(scan.rep, scan.P, scan.degrees)


def _array_names(scan: Scan) -> list[str]:
    return [name for name in ("rotations", "phase", "x", "y", "z") if getattr(scan, name) is not None]


def point_arrays(scan: Scan) -> list[Array]:
    """All that has a value for each point."""
    return [*(getattr(scan, name) for name in _array_names(scan)), *scan.columns.values()]


def with_point_arrays(scan: Scan, arrays: Sequence[Array]) -> Scan:
    names = _array_names(scan)
    return changed(scan, **dict(zip(names, arrays)), columns=dict(zip(scan.columns, arrays[len(names) :])))


def marked(rotations: Array, phase: Array) -> tuple[Array, Array]:
    """The rotations and phases with NaN and phase 0 going together. Neither is changed in place."""
    missing = np.flatnonzero(np.isnan(rotations)) // (rotations[:1].size or 1)
    if missing.size:
        phase = phase.copy()
        phase[missing] = 0
    if (unindexed := np.flatnonzero(phase == 0)).size:
        rotations = rotations.copy()
        rotations[unindexed] = np.nan
    return rotations, phase


def converted(scan: Scan, rep: str, P: int, degrees: bool, invalid: Invalid, workers: int | None) -> Scan:
    """The scan in another form. Rows that `invalid` turns into NaN become unindexed."""
    target, phase = form(rep, P, degrees), scan.phase
    values = run(conversion(form_of(scan), target), scan.rotations, invalid=invalid, workers=workers)
    if invalid == "nan":
        values, phase = marked(values, phase)
    return changed(scan, rotations=values, phase=phase, rep=target.rep.name, P=int(P), degrees=target.degrees)


def without_invalid(scan: Scan, workers: int | None) -> Scan:
    return converted(scan, scan.rep, scan.P, scan.degrees, "nan", workers)


def with_laue(scan: Scan, laue: str | int | None) -> Scan:
    """The scan with this group for the phases that have none. A space group goes to those that agree too."""
    if laue is None:
        return scan
    name, space_group = laue_group(laue).name, space_group_of(laue)

    def completed(phase: Phase) -> Phase:
        if phase.laue and laue_of_symbol(phase.laue) != name:
            return phase
        return replace(phase, laue=phase.laue or name, space_group=phase.space_group or space_group)

    return changed(scan, phases={number: completed(phase) for number, phase in scan.phases.items()})
