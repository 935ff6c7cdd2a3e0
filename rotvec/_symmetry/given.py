"""Groups as callers give them: by name, as an array of quaternions, or as a pair of those."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._driver.arrays import Array, real_array
from .._driver.foreign import is_tensor
from .._errors import warn
from .._graph import Form
from .groups import BY_NAME, GROUPS, Group, Table
from .names import laue_group
from .numpy_products import CONJUGATE, matrices_of, products, tidied

Symmetry = str | int | ArrayLike
SymmetryOrPair = Symmetry | tuple[Symmetry, Symmetry]

TRIVIAL = BY_NAME["-1"]
_MOST_ROWS = 240  # each operator becomes code in a loop
_SAME = 1e-5  # between unit quaternions, which allows for float32 and for six decimals
_POLISHES = 3  # each doubles the digits


@dataclass(frozen=True, repr=False, eq=False)
class GivenGroup:
    """A finite group of rotations that is no Laue group in a named setting."""

    source: Table  # the caller's numbers
    quaternions: Table  # each rotation once, the identity first

    def __repr__(self) -> str:
        digest = hashlib.sha256(self.quaternions.tobytes()).hexdigest()
        return f"{len(self.quaternions)} rotations {digest[:24]}"

    def __reduce__(self) -> tuple[Any, ...]:
        return group_of_plain_value, (self.source,)

    @cached_property
    def matrices(self) -> Table:
        """The rotations, and after them their products with the inversion."""
        proper = tidied(matrices_of(self.quaternions))
        return np.concatenate([proper, -proper])


AnyGroup = Group | GivenGroup


def _chords(first: Table, second: Table) -> Table:
    """The distances between all pairs of unit quaternions, whatever their signs, to about 1e-8."""
    return np.sqrt(np.abs(2 - 2 * np.abs(first @ second.T)))


def _places_of_products(q: Table, rows: Array, label: str) -> Array:
    """The multiplication table, or an error. `rows` are the places of `q` in the caller's array."""
    table = []
    for row, factor in zip(rows, q):
        chords = _chords(products(factor, q), q)
        gaps = chords.min(axis=1)
        if gaps.max() > _SAME:
            raise ValueError(
                f"{label} is no group: the product of its rows {row} and {rows[gaps.argmax()]} is "
                f"{np.degrees(4 * np.arcsin(gaps.max() / 2)):.3g}° from the nearest row. Give all the "
                "group's rotations, to six decimals, as (w, x, y, z), or with 'qu-xyzw' as (x, y, z, w)"
            )
        table.append(chords.argmin(axis=1))
    return np.array(table)


def _polished(q: Table, table: Array) -> Table:
    """The exact group beside a rounded one: each q becomes the mean of (q p) p⁻¹, with q p from the table."""
    for _ in range(_POLISHES):
        estimates = products(q[table], q * CONJUGATE)
        estimates *= np.sign(np.einsum("ijk,ik->ij", estimates, q))[..., None]
        corrections = estimates - q[:, None]
        if np.abs(corrections).max() < 1e-15:
            break
        q = q + corrections.mean(axis=1)
        q /= np.linalg.norm(q, axis=1, keepdims=True)
    return tidied(q)


def _named(q: Table) -> Group | None:
    for named in GROUPS:
        if len(named.quaternions) == len(q) and _chords(q, named.quaternions).min(axis=1).max() <= _SAME:
            return named
    return None


@lru_cache(64)
def _group_of_numbers(numbers: bytes, label: str) -> AnyGroup:
    source = np.frombuffer(numbers).reshape(-1, 4)
    sizes = np.abs(source).max(axis=1, keepdims=True)
    if not (np.isfinite(sizes) & (sizes > 0)).all():
        raise ValueError(f"{label} is no group: each of its quaternions must be finite and not zero")
    q = source / np.exp2(np.round(np.log2(sizes)))
    q /= np.copysign(np.linalg.norm(q, axis=1), q[:, 0])[:, None]
    rows = np.unique((_chords(q, q) <= _SAME).argmax(axis=1))
    rows = rows[np.argsort(rows != rows[q[rows, 0].argmax()], kind="stable")]  # the identity first
    q = q[rows]
    table = _places_of_products(q, rows, label)
    return _named(q) or GivenGroup(source, _polished(q, table))


@lru_cache(64)
def _named_in_other_order(group: GivenGroup, is_scalar_last: bool) -> Group | None:
    return _named(np.roll(group.quaternions, -1 if is_scalar_last else 1, axis=1))


def _group_of_array(numbers: Array, given: Form, label: str) -> AnyGroup:
    """The scalar stands where the call's quaternions have it. In the wrong place, many give another group."""
    is_scalar_last = given.rep.name == "qu-xyzw"
    ordered = np.roll(numbers, 1, axis=1) if is_scalar_last else numbers
    group = _group_of_numbers(ordered.astype(np.float64).tobytes(), label)
    if isinstance(group, GivenGroup) and (named := _named_in_other_order(group, is_scalar_last)):
        taken = "(x, y, z, w)" if is_scalar_last else "(w, x, y, z)"
        warn(
            f"the quaternions of {label} are taken as {taken}, which makes a group in an unusual setting; "
            f"with the scalar at the other end they are {named.name}, and if you mean that, give its name"
        )
    return group


def _is_pair(value: object) -> bool:
    """Two rows of numbers are no pair, but a group of two rotations."""

    def is_group(entry: Any) -> bool:
        if isinstance(entry, list | tuple):
            return any(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in entry)
        return isinstance(entry, str | Integral) or getattr(entry, "ndim", 0) == 2

    return isinstance(value, list | tuple) and len(value) == 2 and any(map(is_group, value))


def _numbers_of(value: Any, label: str) -> Array:
    try:
        return real_array(value, label)
    except TypeError:
        if not is_tensor(value):
            raise TypeError(
                f"{label} must be the name of a Laue group, such as phase.laue, or the quaternions of a "
                f"group, not {value!r}; a pair of names is a tuple"
            ) from None
        raise TypeError(
            f"{label} must be fixed numbers, since its operators become part of the code; "
            "give it as a list or a NumPy array, and not as an argument that is traced"
        ) from None


def any_group(value: Symmetry | AnyGroup, given: Form, label: str = "laue") -> AnyGroup:
    """The group of a name or of an array of quaternions, or an error."""
    if isinstance(value, str):
        return laue_group(value)
    if isinstance(value, Group | GivenGroup):
        return value
    if _is_pair(value):
        raise ValueError(
            f"{label} must be one group here, since only disorientations take a pair; "
            "for symmetry on both sides, give the second group as other="
        )
    if value is None or np.isscalar(value):
        return laue_group(value)  # type: ignore[arg-type]
    if isinstance(value, list | tuple) and any(isinstance(entry, str) for entry in value):
        raise ValueError(f"{label} must be one name, or for disorientations a pair, not {value!r}")
    numbers = _numbers_of(value, label)
    if numbers.ndim != 2 or numbers.shape[1] != 4 or not 0 < len(numbers) <= _MOST_ROWS:
        raise ValueError(
            f"{label} must be the name of a Laue group, or the 1 to {_MOST_ROWS} quaternions of a group, "
            f"of shape (n, 4), not an array of shape {numbers.shape}"
        )
    return _group_of_array(numbers, given, label)


def other_group(value: Symmetry | AnyGroup | None, given: Form) -> AnyGroup:
    """The group of the keyword `other`."""
    return TRIVIAL if value is None else any_group(value, given, "other")


def one_or_two_groups(value: Any, given: Form) -> tuple[AnyGroup, ...]:
    if isinstance(value, str) or not _is_pair(value):
        return (any_group(value, given),)
    return any_group(value[0], given, "laue[0]"), any_group(value[1], given, "laue[1]")


def group_with_sector(value: Symmetry, given: Form) -> Group:
    group = any_group(value, given)
    if isinstance(group, GivenGroup):
        raise ValueError(
            f"these {len(group.quaternions)} rotations are no Laue group in a standard setting, and so have "
            f"no standard sector; expected one of {', '.join(named.name for named in GROUPS)}"
        )
    return group


def plain_value(group: AnyGroup) -> str | Table:
    """A name, or quaternions as (w, x, y, z)."""
    return group.name if isinstance(group, Group) else group.source


def group_of_plain_value(value: str | Table) -> AnyGroup:
    return laue_group(value) if isinstance(value, str) else _group_of_numbers(value.tobytes(), "laue")
