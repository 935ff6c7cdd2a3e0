"""Crystal lattices and their Cartesian frame (De Graef, section 2.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._driver.foreign import magnitude

_EXACT_COSINES = {60.0: 0.5, 90.0: 0.0, 120.0: -0.5}


@dataclass(frozen=True)
class Lattice:
    """A unit cell: the lengths a, b, c in any unit, and the angles α, β, γ in degrees.

    The Cartesian frame has x ∥ a and z ∥ c*.

    Examples
    --------
    A rotation by 86.3° about [2 -1 -1 0] in magnesium:

    >>> magnesium = rotvec.Lattice(3.209, 3.209, 5.211, 90, 90, 120)
    >>> rotvec.convert([*magnesium.direction([2, -1, -1, 0]), 86.3], "ax", "eu", degrees=True, P=-1)
    array([ 0. , 86.3,  0. ])
    """

    __module__ = "rotvec"

    a: float
    b: float
    c: float
    alpha: float
    beta: float
    gamma: float

    def __post_init__(self) -> None:
        for parameter in fields(self):
            unit = "angstrom" if len(parameter.name) == 1 else "degree"
            object.__setattr__(
                self, parameter.name, float(magnitude(getattr(self, parameter.name), unit, parameter.name))
            )
        lengths = (self.a, self.b, self.c)
        angles = (self.alpha, self.beta, self.gamma)
        if not all(0 < length < math.inf for length in lengths):
            raise ValueError(f"the lengths of a cell must be positive and finite, not {lengths}")
        if max(angles) < math.pi:
            raise ValueError(f"the angles of a cell are in degrees, but {angles} look like radians")
        if not 0 < 2 * max(angles) < sum(angles) < 360 or not self._unit_volume_squared() > 0:
            raise ValueError(
                f"the angles {angles} enclose no volume: in degrees, each must be less than the sum "
                "of the other two, and all three less than 360"
            )

    def _cosines(self) -> list[float]:
        return [_EXACT_COSINES.get(x, math.cos(math.radians(x))) for x in (self.alpha, self.beta, self.gamma)]

    def _unit_volume_squared(self) -> float:
        alpha, beta, gamma = self._cosines()
        return 1 - alpha**2 - beta**2 - gamma**2 + 2 * alpha * beta * gamma

    @property
    def volume(self) -> float:
        return self.a * self.b * self.c * math.sqrt(self._unit_volume_squared())

    @property
    def metric(self) -> NDArray[np.float64]:
        """The dot products of the basis vectors, (3, 3)."""
        alpha, beta, gamma = self._cosines()
        lengths = self.a, self.b, self.c
        return np.outer(lengths, lengths) * np.array([[1, gamma, beta], [gamma, 1, alpha], [beta, alpha, 1]])

    @property
    def reciprocal_metric(self) -> NDArray[np.float64]:
        """The dot products of the reciprocal basis vectors, without a factor 2π, (3, 3)."""
        return self.reciprocal_structure_matrix.T @ self.reciprocal_structure_matrix

    @property
    def structure_matrix(self) -> NDArray[np.float64]:
        """The basis vectors as Cartesian columns, (3, 3)."""
        alpha, beta, gamma = self._cosines()
        sine = math.sin(math.radians(self.gamma))
        height = math.sqrt(self._unit_volume_squared()) / sine
        directions = np.array([[1, gamma, beta], [0, sine, (alpha - beta * gamma) / sine], [0, 0, height]])
        return directions * (self.a, self.b, self.c)

    @property
    def reciprocal_structure_matrix(self) -> NDArray[Any]:
        """The reciprocal basis vectors as Cartesian columns, (3, 3)."""
        return np.linalg.inv(self.structure_matrix).T + 0.0

    def direction(self, uvw: ArrayLike, *, unit: bool = True) -> NDArray[np.float64]:
        """The Cartesian unit vectors, (..., 3), of directions [uvw] or [UVTW].

        With ``unit=False``, the lattice vectors at their true length.
        """
        indices = self._indices(uvw, "uvw")
        if indices.shape[-1] == 4:
            indices = indices[..., [0, 1, 3]] - indices[..., 2:3] * (1, 1, 0)
        return _cartesian(self.structure_matrix, indices, unit)

    def normal(self, hkl: ArrayLike, *, unit: bool = True) -> NDArray[np.float64]:
        """The Cartesian unit normals, (..., 3), of planes (hkl) or (hkil).

        With ``unit=False``, the reciprocal lattice vectors, whose length is 1 / d.
        """
        return _cartesian(self.reciprocal_structure_matrix, self._indices(hkl, "hkl")[..., [0, 1, -1]], unit)

    def _indices(self, values: ArrayLike, name: str) -> NDArray[np.float64]:
        indices = np.asarray(values, np.float64)
        if indices.shape[-1:] not in ((3,), (4,)):
            raise ValueError(f"{name} must have shape (..., 3) or (..., 4), not {indices.shape}")
        if indices.shape[-1] == 4:
            if not has_hexagonal_axes(self):
                raise ValueError("four indices need hexagonal axes, with α = β = 90° and γ = 120°")
            if (np.abs(indices[..., :3].sum(axis=-1)) > 1e-6 * np.abs(indices).max(axis=-1)).any():
                raise ValueError(f"the first three of four indices in {name} must sum to zero")
        return indices


def has_hexagonal_axes(lattice: Lattice) -> bool:
    return max(abs(lattice.alpha - 90), abs(lattice.beta - 90), abs(lattice.gamma - 120)) <= 0.01


def _cartesian(matrix: NDArray[np.float64], indices: NDArray[np.float64], unit: bool) -> NDArray[np.float64]:
    vectors = indices @ matrix.T
    if not unit:
        return vectors
    if not indices.any(axis=-1).all():
        raise ValueError("indices that are all zero have no direction")
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
