"""Rotations to and from orix, whose quaternions are those for P = +1."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._convert import conversion
from .._driver.arrays import Array
from .._driver.entrances import row_wise
from .._driver.run import Options, run_on_own
from .._errors import optional_import
from .._graph import form
from .._operations.fitting import quaternions_of
from .groups import GROUPS, Group
from .names import laue_group

# One of each Laue class and setting. Its names for settings differ from ours, so the operators decide.
_CANDIDATES = (
    "Ci",
    "C2h",
    "C2y",
    "C2x",
    "D2h",
    "C4h",
    "D4h",
    "S6",
    "D3d",
    "D3x",
    "D3y",
    "C6h",
    "D6h",
    "Th",
    "Oh",
)


def orix_module(name: str) -> Any:
    return optional_import(f"orix.{name}", "Exchange with orix")


def group_of_symmetry(symmetry: Any) -> Group | None:
    """Without the inversion, an improper operation is the rotation that its Laue group holds."""
    theirs = symmetry.data.reshape(-1, 4)
    for group in GROUPS:
        is_same = np.abs(theirs @ group.quaternions.T) > 1 - 1e-6
        if is_same.any(axis=0).all() and is_same.any(axis=1).all():
            return group
    return None


def symmetry_of_group(group: Group) -> Any:
    known = (getattr(orix_module("quaternion.symmetry"), name) for name in _CANDIDATES)
    return next(symmetry for symmetry in known if group_of_symmetry(symmetry) is group)


def to_orix(
    a: ArrayLike, rep: str = "qu", *, laue: str | int | None = None, P: int = 1, degrees: bool = False
) -> Any:
    """An orix `Rotation` whose matrix is g, or with `laue` an `Orientation`. Missing rows stay NaN."""
    orix = orix_module("quaternion")
    q, _ = quaternions_of(a, form(rep, P, degrees), "raise", None)
    return orix.Rotation(q) if laue is None else orix.Orientation(q, symmetry_of_group(laue_group(laue)))


@row_wise()
def from_orix(
    obj: Any, rep: str = "qu", *, P: int = 1, degrees: bool = False, **options: Unpack[Options]
) -> Array:
    """The rotations of an orix `Rotation`, `Orientation` or `Quaternion`. For a map, see `Scan.from_orix`."""
    if not isinstance(obj, orix_module("quaternion").Quaternion):
        raise TypeError(f"obj must be an orix Rotation or Orientation, not {type(obj).__name__}")
    if improper := np.count_nonzero(getattr(obj, "improper", False)):
        raise ValueError(f"{improper} of these are improper, with an inversion, and so are no rotations")
    return run_on_own(conversion(form("qu"), form(rep, P, degrees)), obj.data, **options)
