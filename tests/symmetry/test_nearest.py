"""The tree and the nearest reference, against a search of all pairs."""

import pickle

import all_products as every
import numpy as np
import pytest
from all_products import ICOSAHEDRAL
from support import close, mostly_exhaustive, same

import rotvec
from rotvec._symmetry import kd_tree
from rotvec._symmetry.groups import GROUPS
from rotvec.symmetry import Tree, nearest


def references(kind, rng):
    q = rotvec.random({"few": 3, "one": 1}.get(kind, 700), rng=rng)
    if kind == "clustered":
        return rotvec.compose(rotvec.power(q, 0.01), q[0])
    if kind == "half turns":
        q[:, 0] *= 1e-3 * rng.integers(0, 2, len(q))
    return q / np.linalg.norm(q, axis=1, keepdims=True)


@pytest.mark.parametrize("laue", mostly_exhaustive([group.name for group in GROUPS], ["-1", "m-3m"]))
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


@pytest.mark.parametrize(
    ("laue", "other"),
    [
        ("m-3m", "-1"),
        ("-1", "-1"),
        ("-3m", "mmm"),
        pytest.param("m-3m", "m-3m", marks=pytest.mark.exhaustive),
        pytest.param(ICOSAHEDRAL, "-1", marks=pytest.mark.exhaustive),
    ],
)
def test_several_neighbors_and_radii_against_all_pairs(laue, other):
    rng = np.random.default_rng(0)
    q = every.scrambled(every.awkward(laue, other, rng, 8), laue, other, rng)
    for known in (every.awkward(laue, other, rng, 60), references("clustered", rng)[:300]):
        table = every.least_angles(q, known, laue, other)
        tree = Tree(known, laue, other=other)
        for k in (2, 20, len(known)):
            indices, angles = tree.query(q, k)
            close(angles, np.sort(table)[:, :k], 1e-12)
            close(np.take_along_axis(table, indices, 1), angles, 1e-12)
            assert (np.diff(angles) >= 0).all()
            assert (np.diff(np.sort(indices)) > 0).all()
        for radius in (0.1, 0.4, np.inf, rng.uniform(0, 1, len(q))):
            expected = [np.flatnonzero(row).tolist() for row in table <= np.reshape(radius, (-1, 1))]
            assert [row.tolist() for row in tree.within(q, radius)] == expected


def test_many_queries_come_back_in_their_own_order():
    known = rotvec.random(100, rng=0)
    q = rotvec.random(9000, rng=1)
    q[5000] = np.nan
    table = rotvec.symmetry.disorientation_angle(q[:, None], known, "m-3m")
    tree = Tree(known, "m-3m")
    indices, angles = tree.query(q, 2)
    same(angles, np.sort(table)[:, :2])
    same(np.take_along_axis(table, indices, 1), angles)
    radii = np.linspace(0, 0.3, len(q))
    same(np.concatenate(tree.within(q, radii)), np.nonzero(table <= radii[:, None])[1])


def test_a_radius_includes_its_end():
    rng = np.random.default_rng(0)
    known = rotvec.random(200, rng=rng)
    q = every.scrambled(known, "m-3m", "-1", rng)
    same(Tree(known, "m-3m").within(q, 0), np.arange(200)[:, None])
    steps = Tree([[angle, 0, 0] for angle in range(0, 90, 5)], "m-3m", "eu", degrees=True)
    same(steps.within([0, 0, 0], 10), [0, 1, 2, 16, 17])


def test_the_shapes_of_results_and_missing_rows():
    known = np.array([[np.nan, 0, 0], [10, 0, 0], [40, 0, 0]], "f4")
    tree = Tree(known, "m-3m", "eu", degrees=True)
    known[:] = 0
    rows = np.array([[[12, 0, 0], [np.nan, 0, 0]]], "f4")
    indices, angles = tree.query(rows, 3)
    same(indices, [[[1, 2, -1], [-1, -1, -1]]])
    close(angles, [[[2, 28, np.nan], [np.nan] * 3]], 1e-5)
    assert (len(tree), angles.dtype) == (3, "f4")
    assert [[each.tolist() for each in row] for row in tree.within(rows, 5)] == [[[1], []]]
    assert tree.within(np.empty((0, 3)), 5) == []
    assert Tree(np.empty((0, 4)), "m-3m").within([1, 0, 0, 0], 1).shape == (0,)


def test_bad_arguments():
    tree = Tree([1, 0, 0, 0], "m-3m")
    for k in (0, 1.5, True):
        with pytest.raises(ValueError, match="k must be a positive integer"):
            tree.query([1, 0, 0, 0], k)
    for radius, message in [
        (-1, "0 or more"),
        ([np.nan], "0 or more"),
        (5, "degrees=True"),
        ([1, 1], "each row"),
    ]:
        with pytest.raises(ValueError, match=message):
            tree.within([[1, 0, 0, 0]], radius)
    with pytest.raises(rotvec.InvalidRotationError):
        tree.query([0, 0, 0, 0])
    assert tree.query([0, 0, 0, 0], invalid="nan")[0] == -1


def test_a_pickle_gives_the_same_and_a_query_builds_nothing(monkeypatch):
    known, q = rotvec.random((2, 100), "eu", rng=0, degrees=True)
    tree = Tree(known, "-3m", "eu", other="mmm", degrees=True)
    stored = pickle.dumps(tree)
    assert b"_symmetry" not in stored
    restored = pickle.loads(stored)
    monkeypatch.delattr(kd_tree, "_build")
    same(restored.query(q, 3), tree.query(q, 3))


def test_equal_references_come_in_order_and_are_not_all_visited(monkeypatch):
    """The search runs as plain Python here, so that its steps can be counted."""
    rng = np.random.default_rng(0)
    distinct = rotvec.random(3, rng=rng)
    kinds = rng.integers(0, 3, 50_000)
    tree = Tree(distinct[kinds], "m-3m")
    same(tree.query(distinct, 4)[0], [np.flatnonzero(kinds == kind)[:4] for kind in range(3)])
    assert [len(row) for row in tree.within(distinct.repeat(3, axis=0), 0)[::3]] == np.bincount(
        kinds
    ).tolist()

    equal = Tree(distinct[0 * kinds], "m-3m")
    equivalent = Tree(every.scrambled(distinct[kinds], "m-3m", "-1", rng), "m-3m")
    visits = []
    may_hold = kd_tree._may_hold
    monkeypatch.setattr(kd_tree, "_find_nearest", kd_tree._find_nearest.__wrapped__)
    monkeypatch.setattr(kd_tree, "_may_hold", lambda *box: visits.append(box) or may_hold(*box))
    for each, most in [(equal, 60), (tree, 300), (equivalent, 600)]:
        visits.clear()
        each.query(np.r_[distinct, rotvec.random(7, rng=rng)], 4)
        assert 1 < len(visits) / 10 < most  # of 16,000 nodes


def test_the_nearest_lies_within_its_own_angle_in_float32():
    references, queries = rotvec.random((2, 200), rng=0).astype("f4")
    tree = rotvec.symmetry.Tree(references, "m-3m")
    indices, angles = tree.query(queries)
    assert all(index in found for index, found in zip(indices, tree.within(queries, angles)))
