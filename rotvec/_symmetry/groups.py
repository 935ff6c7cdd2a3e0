"""The Laue groups: their names, their rotations, and their sectors of directions."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numpy_products import left_matrices, matrices_of

Table = NDArray[np.float64]

# Every entry of a crystallographic rotation's quaternion or matrix has one of these sizes.
_EXACT_SIZES = np.sqrt([0, 0.25, 0.5, 0.75, 1])


def _exact(values: Table) -> Table:
    nearest = np.abs(np.abs(values)[..., None] - _EXACT_SIZES).argmin(axis=-1)
    return np.copysign(_EXACT_SIZES[nearest], values) + 0.0


def _turn(axis: list[int], order: int) -> Table:
    half_angle = math.pi / order
    return np.array([math.cos(half_angle), *np.multiply(axis, math.sin(half_angle) / math.hypot(*axis))])


def _canonical(q: Table) -> tuple[float, ...]:
    """The operators with exact entries, and by the rule for half turns."""
    w, x, y, z = _exact(q).tolist()
    sign = math.copysign(1, w or z or x or y)
    return tuple(sign * entry + 0.0 for entry in (w, x, y, z))


@dataclass(frozen=True, repr=False, eq=False)
class Group:
    """A Laue group in one setting."""

    name: str
    generators: tuple[tuple[int, int, int, int], ...]  # axis and order
    azimuths: tuple[int, int]  # of the standard sector of directions, in degrees
    other_names: str

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)

    @property
    def has_hexagonal_axes(self) -> bool:
        """Whether it is hexagonal or trigonal."""
        return self.name.startswith(("-3", "6"))

    @property
    def is_cubic(self) -> bool:
        return self.name.startswith("m-3")

    @cached_property
    def quaternions(self) -> Table:
        """The proper rotations, the identity first: all products of the generators."""
        generators = [_turn(axis, order) for *axis, order in self.generators]
        found: list[tuple[float, ...]] = [(1.0, 0.0, 0.0, 0.0)]
        for known in found:
            products = [_canonical(left_matrices(generator) @ known) for generator in generators]
            found += [product for product in dict.fromkeys(products) if product not in found]
        return np.array(found)

    @cached_property
    def matrices(self) -> Table:
        """The proper rotations, and after them their products with the inversion."""
        proper = _exact(matrices_of(self.quaternions))
        return np.concatenate([proper, -proper])

    @cached_property
    def _inner_direction(self) -> Table:
        azimuth = math.radians(sum(self.azimuths) / 2)
        return np.array([math.cos(azimuth), math.sin(azimuth), 3.0])

    @cached_property
    def folds(self) -> list[tuple[Table, Table]]:
        """Mirrors (normal, matrix) that, each applied to directions behind it, bring all in front of all.

        Any way through the walls of the chamber to the opposite one is such a sorting network.
        """
        inside = self._inner_direction
        half_turns = np.flatnonzero(self.quaternions[:, 0] == 0)
        normals = self.quaternions[half_turns, 1:]
        normals = normals * np.sign(normals @ inside)[:, None]
        mirrors = zip(normals, -self.matrices[half_turns])
        walls = [(normal, matrix) for normal, matrix in mirrors if np.sum(normals @ matrix @ inside < 0) == 1]
        folds = []
        direction = -inside
        while behind := [wall for wall in walls if wall[0] @ direction < 0]:
            folds.append(behind[0])
            direction = behind[0][1] @ direction
        return folds

    @cached_property
    def turns(self) -> list[Table]:
        """One operation for each image of a direction that the mirrors do not account for."""
        images: dict[tuple[float, ...], Table] = {}
        for matrix in self.matrices:
            direction = matrix @ self._inner_direction
            for normal, mirror in self.folds:
                direction = mirror @ direction if normal @ direction < 0 else direction
            images.setdefault(tuple(direction.round(6)), matrix)
        return list(images.values())


_X2 = (1, 0, 0, 2)
_Y2 = (0, 1, 0, 2)
_Z2 = (0, 0, 1, 2)
_DIAGONAL3 = (1, 1, 1, 3)
_Z3 = (0, 0, 1, 3)
_Z4 = (0, 0, 1, 4)
_Z6 = (0, 0, 1, 6)

GROUPS = (
    Group("-1", (), (0, 360), "1"),
    Group("2/m", (_Y2,), (0, 180), "2 m 121 1m1 12/m1"),
    Group("112/m", (_Z2,), (0, 180), "112 11m"),
    Group("2/m11", (_X2,), (-90, 90), "211 m11"),
    Group("mmm", (_Z2, _X2), (0, 90), "222 mm2 m2m 2mm"),
    Group("4/m", (_Z4,), (0, 90), "4 -4"),
    Group("4/mmm", (_Z4, _X2), (0, 45), "422 4mm -42m -4m2"),
    Group("-3", (_Z3,), (0, 120), "3"),
    Group("-3m", (_Z3, _X2), (30, 90), "32 3m 321 3m1 -3m1"),
    Group("-31m", (_Z3, _Y2), (0, 60), "312 31m"),
    Group("6/m", (_Z6,), (0, 60), "6 -6"),
    Group("6/mmm", (_Z6, _X2), (0, 30), "622 6mm -6m2 -62m"),
    Group("m-3", (_Z2, _DIAGONAL3), (0, 90), "23 m3"),
    Group("m-3m", (_Z4, _DIAGONAL3), (0, 45), "432 -43m m3m"),
)
BY_NAME = {name: group for group in GROUPS for name in (group.name, *group.other_names.split())}


def _named(name: str) -> Group:
    """Groups compare by identity, so a pickle must give back the one that is here."""
    return BY_NAME[name]
