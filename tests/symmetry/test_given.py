"""Groups that are given as arrays of quaternions."""

import all_products as every
import numpy as np
import pytest
from all_products import ICOSAHEDRAL, REPLAYED, tilted
from support import close, same

import rotvec
from rotvec import symmetry
from rotvec._graph import form
from rotvec._symmetry.given import any_group
from rotvec._symmetry.groups import GROUPS

A = rotvec.random(20, rng=0)
CUBIC = symmetry.operators("m-3m")


@pytest.mark.parametrize("laue", [group.name for group in GROUPS])
def test_the_operators_of_a_laue_group_stand_for_its_name(laue):
    operators = symmetry.operators(laue)
    for given in (operators[::-1], operators.astype("f4"), np.r_[-3 * operators, operators].tolist()):
        same(symmetry.operators(given), operators)


def test_a_named_group_keeps_its_sector():
    same(symmetry.ipf_colors(A, CUBIC), symmetry.ipf_colors(A, "m-3m"))
    same(symmetry.disorientation(A, A[0], CUBIC), symmetry.disorientation(A, A[0], "m-3m"))
    with pytest.raises(ValueError, match=r"60 rotations .* no standard sector"):
        symmetry.ipf_colors(A, ICOSAHEDRAL)


@pytest.mark.parametrize("rounded", [ICOSAHEDRAL.astype("f4"), tilted(ICOSAHEDRAL).round(6)])
def test_rounded_operators_are_made_exact(rounded):
    operators = symmetry.operators(rounded)
    same(operators[0], [1, 0, 0, 0])
    assert np.abs(operators @ rounded.T).max(axis=0).min() > 1 - 2e-6
    turns = np.degrees(every.angle(operators))
    close(np.sort(turns), np.repeat([0, 72, 120, 144, 180], [1, 12, 20, 12, 15]), 1e-12)


@pytest.mark.exhaustive
def test_the_poles_and_the_zone_of_an_icosahedron():
    golden = (1 + 5**0.5) / 2
    counts = {len(symmetry.poles(A[0], ICOSAHEDRAL, v)) for v in [(0, 1, golden), (0, golden, 1)]}
    assert counts == {12, 60}
    assert len(symmetry.poles(A[0], ICOSAHEDRAL, (1, 1, 1))) == 20
    expected = every.first_by_the_rule(every.equivalents(A, ICOSAHEDRAL, "-1"))
    close(symmetry.reduce(A, ICOSAHEDRAL, xp=REPLAYED), expected)


def test_an_edited_array_is_another_group():
    given = symmetry.operators("2/m")
    symmetry.operators(given)
    given[1] = 0, 0.6, 0.8, 0
    close(symmetry.operators(given)[1], [0, 0.6, 0.8, 0])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (CUBIC[:-1], r"laue is no group: the product of its rows \d+ and \d+ is 90° from"),
        (CUBIC[1:], "is no group"),
        (A, "is no group"),
        (ICOSAHEDRAL.round(3), "six decimals"),
        ([[0, 0, 0, 1]], r"180° from the nearest row.*\(w, x, y, z\)"),
        ([[1, 0, 0, 0], [0, 0, 0, 0]], "not zero"),
        ([[1, 0, 0, 0], [np.nan, 0, 0, 1]], "finite"),
        (np.empty((0, 4)), r"not an array of shape \(0, 4\)"),
        (np.ones((1000, 4)), "1 to 240 quaternions"),
        (symmetry.operators("mmm", "om"), r"shape \(n, 4\)"),
        (("m-3m", "mmm"), "second group as other="),
        (None, "unknown Laue group None"),
        (2.5, "unknown Laue group 2.5"),
    ],
)
def test_what_is_no_group_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        symmetry.reduce(A, given)


def test_errors_name_the_argument():
    with pytest.raises(ValueError, match="other is no group"):
        symmetry.reduce(A, "mmm", other=A)
    with pytest.raises(ValueError, match=r"laue\[1\] is no group"):
        symmetry.disorientation_angle(A, A, ("mmm", A))
    with pytest.raises(ValueError, match="one name, or for disorientations a pair"):
        symmetry.disorientation_angle(A, A, ("mmm", "mmm", "mmm"))


def test_two_rows_are_a_group_and_two_groups_a_pair():
    twofold = [[1, 0, 0, 0], [0, 0, 1, 0]]
    expected = symmetry.disorientation_angle(A, A[0], "2/m")
    for given in (twofold, list(np.array(twofold)), [twofold, twofold], (10, np.array(twofold))):
        same(symmetry.disorientation_angle(A, A[0], given), expected)


def test_operators_have_the_order_of_the_calls_quaternions():
    options = {"rep": "qu-xyzw", "degrees": True}
    a, b = rotvec.about("z", [0, 60], **options)
    close(symmetry.disorientation_angle(a, b, symmetry.operators("6/mmm", "qu-xyzw"), **options), 0, 1e-12)
    with pytest.warns(rotvec.RotvecWarning, match="they are 6/mmm"):
        any_group(symmetry.operators("6/mmm"), form("qu-xyzw"))
    with pytest.warns(rotvec.RotvecWarning, match="they are 6/mmm"):
        any_group(symmetry.operators("6/mmm", "qu-xyzw"), form("eu"))


def test_what_is_neither_a_name_nor_numbers():
    with pytest.raises(TypeError, match=r"such as phase\.laue"):
        symmetry.reduce([1, 0, 0, 0], rotvec.Phase("Nickel", "m-3m"))
