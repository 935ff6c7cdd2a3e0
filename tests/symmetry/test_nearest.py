"""The nearest reference, against a search of all pairs."""

import numpy as np
import pytest
from support import close, same

import rotvec
from rotvec._symmetry.groups import GROUPS
from rotvec.symmetry import nearest


def references(kind, rng):
    q = rotvec.random({"few": 3, "one": 1}.get(kind, 700), rng=rng)
    if kind == "clustered":
        return rotvec.compose(rotvec.power(q, 0.01), q[0])
    if kind == "half turns":
        q[:, 0] *= 1e-3 * rng.integers(0, 2, len(q))
    return q / np.linalg.norm(q, axis=1, keepdims=True)


@pytest.mark.parametrize("laue", [group.name for group in GROUPS])
def test_against_all_pairs(laue):
    rng = np.random.default_rng(0)
    operators = rotvec.symmetry.operators(laue)
    q = np.concatenate([references("uniform", rng)[:150], references("half turns", rng)[:100], operators])
    for kind in ("uniform", "few", "one", "clustered", "half turns"):
        known = references(kind, rng)
        equivalents = rotvec.quaternion.multiply(operators[:, None], known)
        cosines = np.abs(equivalents @ q.T).max(axis=0)
        indices, angles = nearest(q, known, laue)
        close(cosines[indices, np.arange(len(q))], cosines.max(axis=0))
        close(np.cos(angles / 2), cosines.max(axis=0))


def test_missing_rows_repeats_and_shapes():
    known = np.array([[np.nan, 0, 0], [10, 0, 0], *[[40, 0, 0]] * 5000], "f4")
    rows = np.array([[[12, 0, 0], [np.nan, 0, 0], [125, 0, 0]]], "f4")
    indices, angles = nearest(rows, known, "m-3m", "eu", degrees=True)
    same(indices, [[1, -1, 2]])
    close(angles, [[2, np.nan, 5]], 1e-5)
    assert angles.dtype == "f4"
    assert nearest([1, 0, 0, 0], np.empty((0, 4)), "m-3m")[0] == -1
    assert nearest(np.empty((0, 4)), [1, 0, 0, 0], "m-3m")[0].shape == (0,)
