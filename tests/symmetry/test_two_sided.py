"""Pairs of groups and symmetry on both sides, against a trial of all products."""

import pickle

import all_products as every
import numpy as np
import pytest
from all_products import ICOSAHEDRAL, REPLAYED, inverse, tilted, times, unit
from scipy.spatial.distance import squareform
from support import close, same

import rotvec
from rotvec import symmetry
from rotvec._symmetry.groups import GROUPS

LAUE = [group.name for group in GROUPS]
needs_replay = pytest.mark.skipif(REPLAYED is None, reason="it would compile hundreds of loops")
FIVEFOLD = rotvec.ax2qu([[0, 0, 1, 72 * k] for k in range(5)], degrees=True)


def assert_same_rotations(found, expected, tolerance=1e-14):
    close(every.angle(times(found, inverse(expected))), 0, tolerance)


def check_zone(left, right, xp):
    rng = np.random.default_rng(0)
    q = every.scrambled(every.awkward(left, right, rng), left, right, rng)
    expected = every.first_by_the_rule(every.equivalents(q, left, right))
    assert_same_rotations(symmetry.reduce(q, left, other=right, xp=xp), expected)


def check_pair(left, right, xp):
    rng = np.random.default_rng(1)
    step = every.awkward(right, left, rng, 10)
    a = unit(rng.normal(size=step.shape))
    b = every.scrambled(times(step, a), right, "-1", rng)
    a = every.scrambled(a, left, "-1", rng)
    expected = every.angle(every.equivalents(times(b, inverse(a)), right, left)).min(axis=0)
    close(symmetry.disorientation_angle(a, b, (left, right), xp=xp), expected, 3e-15)


def check_other(left, right, xp):
    """Half of the pairs are 1e-9 apart, also near rotations that several products leave in place."""
    rng = np.random.default_rng(2)
    a = every.awkward(left, right, rng, 6)
    a = unit(a + 1e-9 * rng.normal(size=a.shape))
    b = unit(a + rng.choice([1e-9, 1], (len(a), 1)) * rng.normal(size=a.shape))
    b = every.scrambled(b, left, right, rng)
    expected = every.angle(times(every.equivalents(a, left, right), inverse(b))).min(axis=0)
    close(symmetry.disorientation_angle(a, b, left, other=right, xp=xp), expected, 3e-15)


@pytest.mark.exhaustive
@pytest.mark.parametrize("left", LAUE)
@pytest.mark.parametrize("check", [check_zone, check_pair, check_other])
@needs_replay
def test_every_pair_of_laue_groups(check, left):
    for right in LAUE:
        check(left, right, REPLAYED)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("left", "right"),
    [
        (ICOSAHEDRAL, "-1"),
        (ICOSAHEDRAL, ICOSAHEDRAL),
        ("m-3m", ICOSAHEDRAL),
        (tilted("m-3m"), "mmm"),
        (tilted("-3m"), tilted("-3m")),
        (tilted(FIVEFOLD), FIVEFOLD),
        (FIVEFOLD, "6/m"),
    ],
)
@needs_replay
def test_groups_of_operators(left, right):
    for check in (check_zone, check_pair, check_other):
        check(left, right, REPLAYED)


@pytest.mark.parametrize("check", [check_zone, check_pair, check_other])
def test_the_compiled_loops(check):
    check("-3m", "mmm", None)


@pytest.mark.parametrize(("dtype", "tolerance"), [("f8", 1e-14), ("f4", 2e-6)])
def test_exactly_one_equivalent_is_in_the_zone(dtype, tolerance):
    q = every.awkward("-3m", "mmm", np.random.default_rng(0))
    images = every.equivalents(q, "-3m", "mmm")
    is_chosen = every.angle(times(images, inverse(every.first_by_the_rule(images)))) < tolerance
    assert is_chosen.sum(axis=0).max() > 1  # so some are left in place by several products
    same(symmetry.in_zone(images.astype(dtype), "-3m", other="mmm", xp=REPLAYED), is_chosen)


def test_the_disorientation_of_a_pair_leads_from_a_to_b():
    a, b = rotvec.random((2, 50), rng=0)
    for of_a, of_b in [("mmm", "-3m"), ("mmm", "mmm")]:
        expected = every.first_by_the_rule(every.equivalents(times(b, inverse(a)), of_b, of_a))
        close(symmetry.disorientation(a, b, (of_a, of_b), xp=REPLAYED), expected)


def test_the_disorientation_of_one_given_group_ignores_the_order():
    b = every.awkward(FIVEFOLD, FIVEFOLD, np.random.default_rng(0))
    images = every.equivalents(b, FIVEFOLD, FIVEFOLD)
    expected = every.first_by_the_rule(np.concatenate([images, inverse(images)]))
    for ends in [([1, 0, 0, 0], b), (b, [1, 0, 0, 0])]:
        assert_same_rotations(symmetry.disorientation(*ends, FIVEFOLD, xp=REPLAYED), expected)


@pytest.mark.parametrize("laue", ["-3m", ("-3m", "4/m")])
def test_disorientations_with_a_symmetric_sample(laue):
    a, b = rotvec.random((2, 50), rng=0)
    each = symmetry.disorientation(every.equivalents(a, "-1", "mmm"), b, laue, xp=REPLAYED)
    expected = each[each[..., 0].argmax(axis=0), np.arange(50)]
    close(symmetry.disorientation(a, b, laue, other="mmm", xp=REPLAYED), expected)
    close(symmetry.disorientation_angle(a, b, laue, other="mmm", xp=REPLAYED), every.angle(expected))


@pytest.mark.parametrize(("laue", "other"), [("m-3m", None), ("-3m", "mmm")])
def test_a_table_of_angles_is_symmetric_with_a_zero_diagonal(laue, other):
    q = every.awkward(laue, other or "-1", np.random.default_rng(0))
    table = symmetry.disorientation_angle(q[:, None], q, laue, other=other)
    assert len(squareform(table)) == len(q) * (len(q) - 1) // 2


def frame(normal, direction):
    """The orientation of a crystal with this plane across z and this direction along x."""
    z, x = unit(np.array([normal, direction], float))
    return rotvec.om2qu(np.column_stack([x, np.cross(z, x), z]))


def variants(parent, child, groups):
    """The distinct orientations of the child that one parent crystal can have."""
    children = times(times(child, inverse(parent)), symmetry.operators(groups[0]))
    angles = symmetry.disorientation_angle(children[:, None], children, groups[1], degrees=True)
    return children[np.unique((angles < 1e-6).argmax(axis=1))]


def angles_among(children, laue):
    angles = symmetry.disorientation_angle(children[0], children[1:], laue, degrees=True)
    return sorted(set(angles.round(2).tolist()))


def test_kurdjumov_sachs():
    """The angles between variants are those of Morito et al., Acta Materialia 51 (2003) 1789."""
    groups = ("m-3m", "m-3m")
    children = variants(frame([1, 1, 1], [-1, 0, 1]), frame([0, 1, 1], [-1, -1, 1]), groups)
    assert len(children) == 24
    pairs = rotvec.qu2ax(symmetry.disorientation([1, 0, 0, 0], children, groups, xp=REPLAYED), degrees=True)
    close(pairs[:, 3], 42.85, 0.005)
    close(np.abs(pairs[:, :3]), [[0.178, 0.178, 0.968]] * 24, 1e-3)
    close(pairs - pairs[0], 0, 1e-12)
    expected = [10.53, 14.88, 20.61, 21.06, 47.11, 49.47, 50.51, 51.73, 57.21, 60]
    assert angles_among(children, "m-3m") == expected


def test_burgers():
    """The angles between variants are those of Wang et al., Acta Materialia 51 (2003) 2485."""
    groups = ("m-3m", "6/mmm")
    children = variants(frame([1, 1, 0], [1, -1, 1]), frame([0, 0, 1], [1, 0, 0]), groups)
    assert len(children) == 12
    close(symmetry.disorientation_angle([1, 0, 0, 0], children, groups, degrees=True), 45.29, 0.005)
    assert angles_among(children, "6/mmm") == [10.53, 60, 60.83, 63.26, 90]


def test_other_forms_and_missing_rows():
    q = rotvec.random((2, 9), rng=0)
    q[0, 0] = np.nan
    form = {"rep": "ax", "P": -1, "degrees": True, "other": "mmm", "xp": REPLAYED}
    a, b = rotvec.convert(rotvec.qu2om(q), "om", "ax", P=-1, degrees=True)
    reduced = rotvec.ax2om(symmetry.reduce(a, "-3m", **form), P=-1, degrees=True)
    close(reduced, rotvec.qu2om(symmetry.reduce(q[0], "-3m", other="mmm")))
    angles = symmetry.disorientation_angle(a, b, "-3m", **form)
    close(np.radians(angles), symmetry.disorientation_angle(*q, "-3m", other="mmm"))
    assert np.isnan(reduced[0]).all()
    assert np.isnan(angles[0])


@pytest.mark.exhaustive
def test_the_mean_of_scrambled_equivalents():
    rng = np.random.default_rng(0)
    centres = rotvec.random(3, rng=rng)
    labels = np.repeat([0, 1, 3], 30)
    points = unit(centres.repeat(30, axis=0) + 0.005 * rng.normal(size=(90, 4)))
    means = symmetry.mean(every.scrambled(points, "-3m", "mmm", rng), "-3m", other="mmm", labels=labels)
    plain = np.array([rotvec.mean(group) for group in points.reshape(3, 30, 4)])
    close(means[[0, 1, 3]], every.first_by_the_rule(every.equivalents(plain, "-3m", "mmm")), 1e-13)
    assert np.isnan(means[2]).all()


@pytest.mark.exhaustive
def test_a_grid_of_a_zone_with_two_sides():
    close(len(symmetry.sample(40, "-3m", other="mmm")) / (8 * 40**3) * 24, 1, 0.1)
    coarse = symmetry.sample(6, "-3m", other="mmm")
    same((every.least_angles(coarse, coarse, "-3m", "mmm") < 1e-6).sum(axis=1), 1)


@pytest.mark.exhaustive
def test_dask_arrays_and_their_pickles():
    da = pytest.importorskip("dask.array")
    a, b = rotvec.random((2, 20), rng=0)
    lazy = symmetry.disorientation_angle(da.from_array(a, (8, 4)), b, (FIVEFOLD, "2/m"))
    expected = every.angle(every.equivalents(times(b, inverse(a)), "2/m", FIVEFOLD)).min(axis=0)
    close(pickle.loads(pickle.dumps(lazy)).compute(), expected)
