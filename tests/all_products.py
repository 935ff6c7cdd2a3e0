"""Symmetry on both sides by trying every product, in plain NumPy."""

import itertools

import numpy as np
from scipy.spatial.transform import Rotation

from rotvec import symmetry
from rotvec._driver.libraries.base import Library

# This runs a kernel's arithmetic without compiling it. NumPy 1 lacks the array API, and so compiles.
REPLAYED = Library(np) if hasattr(np, "isdtype") else None
ICOSAHEDRAL = Rotation.create_group("I").as_quat(scalar_first=True)


def times(p, q):
    (a, b, c, d), (w, x, y, z) = np.moveaxis(p, -1, 0), np.moveaxis(q, -1, 0)
    scalar = a * w - b * x - c * y - d * z
    vector = a * x + b * w + c * z - d * y, a * y - b * z + c * w + d * x, a * z + b * y - c * x + d * w
    return np.stack([scalar, *vector], axis=-1)


def inverse(q):
    return q * [1, -1, -1, -1]


def unit(q):
    return q / np.linalg.norm(q, axis=-1, keepdims=True)


def angle(q):
    return 2 * np.arctan2(np.linalg.norm(q[..., 1:], axis=-1), np.abs(q[..., 0]))


def operators(group):
    return symmetry.operators(group) if isinstance(group, str) else np.asarray(group)


def tilted(group, seed=0):
    """The same group about other axes."""
    turn = unit(np.random.default_rng(seed).normal(size=4))
    return times(times(turn, operators(group)), inverse(turn))


def equivalents(q, left, right):
    """All S q T, along a new first axis."""
    columns = times(times(operators(left)[:, None, None], np.eye(4)), operators(right)[:, None])
    return q @ columns.reshape(-1, 4, 4)


def scrambled(q, left, right, rng):
    return times(times(rng.choice(operators(left), len(q)), q), rng.choice(operators(right), len(q)))


def first_by_the_rule(candidates):
    """Along the first axis, and of both signs, the one with the greatest w, then z, x and y."""
    signed = np.concatenate([candidates, -candidates])
    is_left = np.ones(signed.shape[:2], bool)
    for key in (0, 3, 1, 2):
        values = np.where(is_left, signed[..., key], -2)
        is_left = values > values.max(axis=0) - 1e-12
    return signed[is_left.argmax(axis=0), np.arange(signed.shape[1])]


def least_angles(a, b, left, right):
    """Between each a and each b, of shape (len(a), len(b))."""
    images = equivalents(a, left, right)
    nearest = np.abs(images @ b.T).argmax(axis=0)
    return angle(times(images[nearest, np.arange(len(a))[:, None]], inverse(b)))


def awkward(left, right, rng, count=40):
    """Random rotations, those about special axes, and those with ties among two, three and four products."""
    products = equivalents(np.array([[1.0, 0, 0, 0]]), left, right)[:, 0]
    products *= np.copysign(1, products[:, :1])
    products = products[np.unique(products.round(9), axis=0, return_index=True)[1]]
    near = products[np.argsort(-products[:, 0], kind="stable")[:16]]
    found = [rng.normal(size=(count, 4)), near, near + near[0]]
    for ties in (1, 2, 3):
        walls = near[0] - rng.choice(near, (count, ties))
        points = near[0] + 0.2 * rng.normal(size=(count, 4))
        _, sizes, normals = np.linalg.svd(walls, full_matrices=False)
        normals *= sizes[..., None] > 1e-9
        points -= (normals.swapaxes(1, 2) @ normals @ points[..., None])[..., 0]
        # Others would be so inexact that it is open whether they tie.
        is_exact = ((sizes < 1e-9) | (sizes > 0.2)).all(axis=1) & (np.linalg.norm(points, axis=1) > 0.5)
        found.append(points[is_exact])
    axes = unit(np.array([axis for axis in itertools.product((-1, 0, 1), repeat=3) if any(axis)]))
    halves = np.radians(rng.choice([7.5, 15, 22.5, 30, 45, 60, 90], (count, 1)))
    found.append(np.hstack([np.cos(halves), np.sin(halves) * rng.choice(axes, count)]))
    rows = np.concatenate(found)
    return unit(rows[np.linalg.norm(rows, axis=1) > 0.1])
