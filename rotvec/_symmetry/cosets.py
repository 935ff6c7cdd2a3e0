"""The tables that let a kernel search all products of two groups without forming them.

Those of two cubic groups would be 576 pieces of code. But S q T has the angle of T S q, so what the groups
share need be tried on one side only. And operators that differ only in signs can be tried at once.
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._driver.arrays import Array
from .given import AnyGroup
from .groups import Table
from .numpy_products import products, tidied

ROUNDING = 1e-13  # entries of operators that are this close are the same


def _are_among(q: Table, known: Table) -> Array:
    both_signs = np.concatenate([known, -known])
    return (np.abs(q[:, None] - both_signs).max(axis=-1) < ROUNDING).any(axis=1)


@lru_cache(256)
def transversal(group: AnyGroup, beside: AnyGroup) -> Table:
    """The fewest t such that each operator of `group` is some t k, with k in both groups. The first is 1."""
    left = group.quaternions
    shared = left[_are_among(left, beside.quaternions)]
    chosen = []
    while len(left):
        chosen.append(left[0])
        left = left[1:][~_are_among(left[1:], products(left[0], shared))]
    return np.array(chosen)


class SignFamilies(NamedTuple):
    """In this frame, a group's quaternions are the rows of `sizes`, each with every choice of signs."""

    frame: Table
    sizes: Table


def _frames(group: AnyGroup) -> Iterator[Table]:
    """Among them is one whose three planes mirror the group onto itself, as each finite group has."""
    yield np.eye(3)
    vectors = group.quaternions[1:, 1:]
    axes = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    across = np.linalg.svd(axes[:1])[2][1]  # for a group that has only one axis
    for x, z in itertools.product([*axes, across], axes):
        if abs(x @ z) < ROUNDING:
            yield tidied(np.array([x, np.cross(z, x), z]))


def _unified(sizes: Table) -> Table:
    """With one number for all that differ by rounding."""
    known = np.append([0.0, 1.0], sizes)
    return known[(np.abs(sizes[..., None] - known) < ROUNDING).argmax(axis=-1)]


@lru_cache(64)
def sign_families(group: AnyGroup) -> SignFamilies:
    q = group.quaternions
    for frame in _frames(group):
        sizes = np.unique(_unified(np.abs(np.column_stack([q[:, 0], q[:, 1:] @ frame.T]))), axis=0)
        if np.sum(2 ** np.count_nonzero(sizes, axis=1)) == 2 * len(q):
            return SignFamilies(frame, sizes)
    raise AssertionError("every finite group of rotations has such a frame")
