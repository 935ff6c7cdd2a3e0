"""Rotations from a random generator, and to and from SciPy and DAMASK."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._convert import conversion
from .._driver.arrays import Array
from .._driver.entrances import outside_graphs
from .._driver.run import Options, run_on_own
from .._errors import optional_import
from .._graph import Form, form
from .fitting import quaternions_of


@outside_graphs
def random(
    shape: int | Sequence[int],
    rep: str = "qu",
    *,
    rng: np.random.Generator | int | None = None,
    P: int = 1,
    degrees: bool = False,
    **options: Unpack[Options],
) -> Array:
    """Uniformly distributed rotations with the leading `shape`. `rng` is a NumPy generator or a seed.

    One seed gives the same rotations in every representation.
    """
    kernel = conversion(form("qu"), form(rep, P, degrees))
    leading = np.atleast_1d(shape).tolist()
    if not all(isinstance(size, int) and size >= 0 for size in leading):
        raise ValueError(f"shape must be a count or a tuple of counts, not {shape!r}")
    return run_on_own(kernel, np.random.default_rng(rng).standard_normal((*leading, 4)), **options)


def _their_quaternions(a: ArrayLike, given: Form, library: str) -> Array:
    """The quaternions for P = -1."""
    q, _ = quaternions_of(a, given, "raise", None)
    if missing := np.count_nonzero(np.isnan(q[..., 0])):
        raise ValueError(
            f"{library} cannot hold the {missing} missing (NaN) rows; "
            f"pass a[rotvec.is_valid(a, {given.rep.name!r})]"
        )
    return q * (1, -1, -1, -1)


def _rotation_class() -> Any:
    return optional_import("scipy.spatial.transform", "Exchange with SciPy").Rotation


def to_scipy(a: ArrayLike, rep: str = "qu", *, P: int = 1, degrees: bool = False) -> Any:
    """A `scipy.spatial.transform.Rotation`, whose matrix is gᵀ. It cannot hold missing rows."""
    return _rotation_class().from_quat(
        _their_quaternions(a, form(rep, P, degrees), "SciPy")[..., [1, 2, 3, 0]]
    )


@outside_graphs
def from_scipy(
    rotation: Any, rep: str = "qu", *, P: int = 1, degrees: bool = False, **options: Unpack[Options]
) -> Array:
    """The rotations of a `scipy.spatial.transform.Rotation`, whose matrix is gᵀ."""
    if not isinstance(rotation, _rotation_class()):
        raise TypeError(f"rotation must be a scipy.spatial.transform.Rotation, not {type(rotation).__name__}")
    return run_on_own(conversion(form("qu-xyzw", -1), form(rep, P, degrees)), rotation.as_quat(), **options)


def to_damask(a: ArrayLike, rep: str = "qu", *, P: int = 1, degrees: bool = False) -> Any:
    """A `damask.Rotation`, whose matrix is g. It cannot hold missing rows."""
    rotation = optional_import("damask", "Exchange with DAMASK").Rotation
    return rotation.from_quaternion(_their_quaternions(a, form(rep, P, degrees), "DAMASK"))


@outside_graphs
def from_damask(
    obj: Any, rep: str = "qu", *, P: int = 1, degrees: bool = False, **options: Unpack[Options]
) -> Array:
    """The rotations of a `damask.Rotation` or `damask.Orientation`, whose matrix is g."""
    if not isinstance(obj, optional_import("damask", "Exchange with DAMASK").Rotation):
        raise TypeError(f"obj must be a damask.Rotation, not {type(obj).__name__}")
    return run_on_own(conversion(form("qu", -1), form(rep, P, degrees)), obj.as_quaternion(), **options)
