"""The shape of a fundamental zone for any symmetry on both sides, q ~ S q T.

Each symmetry is a 4×4 matrix M. The zone holds the q that no M q exceeds, in the order of the tie rule. That
makes it a convex cone, and its corners tell which few M can tie with a point on its boundary.
"""

import itertools
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._driver.arrays import Array
from .cosets import ROUNDING
from .given import AnyGroup
from .groups import Table
from .numpy_products import CONJUGATE, left_matrices, right_matrices, tidied

_KEYS = [0, 3, 1, 2]  # as in `smallest_then_highest`
_TOUCHING = 1e-9


class Domain(NamedTuple):
    maps: Table  # every symmetry but the identity, for both signs of a quaternion
    normals: Table  # for each M, a unit n: any q in the zone has n·q ≥ 0, and M q is that far from the zone
    walls: Table  # the few normals that bound the zone
    conjugations: Table  # the maps that keep every angle
    neighbors: Table  # the other maps that may win a tie on the boundary


def _maps(left: AnyGroup, right: AnyGroup, has_inverses: bool) -> Table:
    maps = (left_matrices(left.quaternions)[:, None] @ right_matrices(right.quaternions)).reshape(-1, 4, 4)
    if has_inverses:
        maps = np.concatenate([maps, maps * CONJUGATE])
    return tidied(np.concatenate([maps[1:], -maps]))


def _corners(walls: Table) -> Table:
    """The edges of the cone within these walls. It is cut into orthants, so that a half space has some."""
    planes = np.concatenate([walls, np.eye(4)[1:]])
    triples = planes[np.array(list(itertools.combinations(range(len(planes)), 3)))]
    minors = [np.linalg.det(np.delete(triples, column, axis=2)) for column in range(4)]
    lines = np.column_stack(minors) * [1, -1, 1, -1]
    lengths = np.linalg.norm(lines, axis=1)
    lines = lines[lengths > _TOUCHING] / lengths[lengths > _TOUCHING, None]
    rays = np.concatenate([lines, -lines])
    rays = rays[(rays @ walls.T).min(axis=1) > -_TOUCHING]
    return rays[np.unique(rays.round(11) + 0.0, axis=0, return_index=True)[1]]


def _walls_and_corners(normals: Table) -> tuple[Table, Table]:
    """Start from w ≥ 0, and cut off the corners that are outside until there are none."""
    walls = np.eye(4)[:1]
    while True:
        corners = _corners(walls)
        depths = corners @ normals.T
        cuts = np.unique(depths.argmin(axis=1)[depths.min(axis=1) < -2 * _TOUCHING])
        if not len(cuts):
            return walls, corners
        is_face = np.count_nonzero(corners @ walls.T < _TOUCHING, axis=0) >= 3
        walls = np.concatenate([walls[is_face], normals[cuts]])


def _may_win(losses: Table, corners: Table) -> Array:
    """Whether each map gains in some key, at a corner of the face on which it ties in all earlier keys."""
    is_tied = np.ones((len(losses), len(corners)), bool)
    wins = np.zeros(len(losses), bool)
    for key in range(4):
        loss = losses[:, key] @ corners.T
        wins |= (is_tied & (loss < -10 * _TOUCHING)).any(axis=1)
        is_tied &= np.abs(loss) <= 10 * _TOUCHING
    return wins


@lru_cache(64)
def domain(left: AnyGroup, right: AnyGroup, has_inverses: bool = False) -> Domain:
    """With `has_inverses`, which needs equal groups, each rotation is equivalent to its inverse too."""
    maps = _maps(left, right, has_inverses)
    losses = (np.eye(4) - maps)[:, _KEYS]  # times q, how much of each key is lost by M q
    deciding = (np.abs(losses).max(axis=2) > ROUNDING).argmax(axis=1)
    normals = losses[np.arange(len(maps)), deciding]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    walls, corners = _walls_and_corners(normals)
    keeps_angles = deciding > 0
    return Domain(maps, normals, walls, maps[keeps_angles], maps[~keeps_angles & _may_win(losses, corners)])
