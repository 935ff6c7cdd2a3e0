"""The representations beyond De Graef's seven."""

import numpy as np
import pytest
import reference
from families import hard_rows, uniform
from reference import SEQUENCES, TEXTURE
from scipy.spatial.transform import Rotation
from support import BOUND, close, matrices, mostly_exhaustive, same

import rotvec

VECTORS = ("rv", "mrp", "sin3", "sin4", "sin25", "tan3", "tan4", "tan100", "cayley3", "unit-det")
# The largest angle at which each is well conditioned.
LIMITED = {"gibbs": np.pi - 1e-5, "tan2": np.pi - 1e-5, "tan1": np.pi / 2 - 1e-5, "sin1": 1.2, "sin2": 2.4}


def assert_accurate_both_ways(rep, others, dtype, stride=1, P=1, largest=4):
    for other in others:
        rows, rotations = (part[::stride] for part in hard_rows(other, dtype))
        chosen = rotvec.angle(rows, other) <= largest
        rotations = [q if P == 1 else reference.conjugate(q) for q, keep in zip(rotations, chosen) if keep]
        result = rotvec.convert(rows[chosen], other, rep, P=P)
        denoted = [reference.decode(row, rep, P) for row in result]
        assert max(map(reference.distance, rotations, denoted)) <= BOUND[dtype]
        assert (
            reference.errors(denoted, rotvec.convert(result, rep, other, P=P), other, P).max() <= BOUND[dtype]
        )


@pytest.mark.parametrize("rep", SEQUENCES + TEXTURE)
@pytest.mark.exhaustive
def test_three_angles_near_their_own_gimbal_lock(rep):
    rng = np.random.default_rng(0)
    proper = rep in TEXTURE or rep[0] == rep[2]
    offsets = np.concatenate([[0], 10.0 ** np.arange(-17, 1), -(10.0 ** np.arange(-17, 1, 2))])
    middle = np.add.outer([0, np.pi] if proper else [-np.pi / 2, np.pi / 2], offsets).ravel()
    rows = rng.uniform(-7, 7, (len(middle) + 20, 3))
    rows[20:, 1] = middle
    rotations = [reference.decode(row, rep) for row in rows]
    for other in ("qu", "om", rep):
        result = rotvec.convert(rows, rep, other)
        assert reference.errors(rotations, result, other).max() <= 5e-15
        back = rotvec.convert(result, other, rep)
        assert reference.errors([reference.decode(row, other) for row in result], back, rep).max() <= 5e-15
        first, second, third = back.T
        outer = np.array([first, third])
        assert ((outer >= 0) & (outer < 2 * np.pi) if proper else (outer > -np.pi) & (outer <= np.pi)).all()
        tilt = np.abs(second - np.pi / 2 if proper else second)
        assert (tilt <= np.pi / 2).all()
        assert third[20] == third[20 + len(offsets)] == 0


@pytest.mark.parametrize("dtype", BOUND)
@pytest.mark.parametrize(
    "rep", ["zyx", "xzx-extrinsic", *TEXTURE, "om-active", "qu-xyzw", "polar", *VECTORS, *LIMITED]
)
@pytest.mark.exhaustive
def test_accuracy_on_the_hard_families(rep, dtype):
    assert_accurate_both_ways(rep, ["qu"], dtype, largest=LIMITED.get(rep, 4))
    assert_accurate_both_ways(rep, ["cu"], dtype, stride=3, P=-1, largest=LIMITED.get(rep, 4))


@pytest.mark.parametrize("rep", mostly_exhaustive(SEQUENCES, {*SEQUENCES[::5], "zyx", "xyz-extrinsic"}))
def test_sequences_match_scipy(rep):
    letters = rep[:3] if rep.endswith("extrinsic") else rep.upper()
    angles = np.random.default_rng(1).uniform(-3, 3, (200, 3))
    expected = Rotation.from_euler(letters, angles)
    close(matrices(angles, rep), expected.as_matrix().transpose(0, 2, 1))
    theirs = expected.as_euler(letters)
    if rep[0] == rep[2]:
        theirs %= 2 * np.pi
    close(rotvec.convert(rotvec.convert(angles, rep, "qu"), "qu", rep), theirs, 1e-12)


def test_other_forms_match_scipy():
    eulers = rotvec.convert(uniform(200), "qu", "eu")
    theirs = Rotation.from_euler("ZXZ", eulers)
    expected = {"rv": theirs.as_rotvec(), "mrp": theirs.as_mrp(), "om-active": theirs.as_matrix()}
    for rep, values in {**expected, "qu-xyzw": theirs.as_quat(canonical=True)}.items():
        close(rotvec.convert(eulers, "eu", rep, P=-1), values)
    close(
        rotvec.convert(np.degrees(eulers), "eu", "rv", P=-1, degrees=True),
        theirs.as_rotvec(degrees=True),
        1e-12,
    )
    same(rotvec.convert(uniform(200), "qu", "zxz"), eulers)
    same(rotvec.convert(eulers, "eu", "zxz"), eulers)


def test_gimbal_lock_examples():
    for middle in ("zyx", "qu", "om", "cu"):
        rows = rotvec.convert([30, 90, 10], "zyx", middle, degrees=True)
        close(rotvec.convert(rows, middle, "zyx", degrees=True), [20, 90, 0], 1e-13)
    kocks = rotvec.convert([30, 0, 50], "eu", "kocks", degrees=True)
    close(rotvec.convert(kocks, "kocks", "eu", degrees=True), [80, 0, 0], 1e-13)


@pytest.mark.parametrize(
    ("rep", "angles"), [("kocks", [280, 20, 60]), ("roe", [280, 20, 120]), ("canova", [170, 20, 150])]
)
def test_texture_angles(rep, angles):
    close(rotvec.convert([10, 20, 30], "eu", rep, degrees=True), angles, 1e-13)


def test_the_zyz_example_of_the_handout():
    root3 = np.sqrt(3)
    expected = np.array([[-1, root3, -2 * root3], [-root3, 3, 2], [2 * root3, 2, 0]]) / 4
    close(rotvec.convert([150, 90, 150], "zyz", "om-active", degrees=True), expected)
    pair = rotvec.convert([150, 90, 150], "zyz", "ax", P=-1, degrees=True)
    close(pair, [0, -2 / np.sqrt(5), -1 / np.sqrt(5), np.degrees(np.arccos(-0.25))], 1e-13)


def test_the_handouts_factorisations_into_turns_about_fixed_axes():
    def turn(axis, angle):
        return rotvec.convert([*axis, angle], "ax", "om-active", P=-1)

    y, z = np.eye(3)[1:]
    for polar, azimuth, angle in rotvec.convert(uniform(20), "qu", "polar"):
        expected = rotvec.convert([polar, azimuth, angle], "polar", "om-active", P=-1)
        close(
            turn(z, azimuth) @ turn(y, polar) @ turn(z, angle) @ turn(y, -polar) @ turn(z, -azimuth), expected
        )
        across = -np.sin(azimuth), np.cos(azimuth), 0
        close(turn(across, polar) @ turn(z, angle) @ turn(across, -polar), expected)
        alpha, beta, gamma = rotvec.convert(expected, "om-active", "zyz")
        close(turn(z, alpha) @ turn(y, beta) @ turn(z, gamma), expected)


def test_aliases():
    aliases = {"st": "mrp", "linear": "sin1", "euler-rodrigues": "sin2", "cayley-gibbs-rodrigues": "tan2"}
    for alias, name in {**aliases, "wiener-milenkovic": "tan4", "cayley1": "gibbs"}.items():
        same(rotvec.convert([1, 2, 3, 0.5], "ax", alias), rotvec.convert([1, 2, 3, 0.5], "ax", name))


@pytest.mark.parametrize(("rep", "angle"), [("gibbs", 180), ("tan2", 180), ("tan1", 90), ("sin1", 90.001)])
def test_a_rotation_that_cannot_be_held_is_invalid(rep, angle):
    with pytest.raises(rotvec.InvalidRotationError, match="holds only angles"):
        rotvec.convert([angle, 0, 0], "eu", rep, degrees=True)
    result = rotvec.convert([[angle, 0, 0], [89, 0, 0]], "eu", rep, degrees=True, invalid="nan")
    same(np.isnan(result).all(axis=1), [True, False])


@pytest.mark.parametrize(
    "rep", mostly_exhaustive(["rv", "mrp", "sin2", "sin4", "unit-det", "qu-xyzw", "polar"], ["rv", "qu-xyzw"])
)
@pytest.mark.parametrize("P", [1, -1])
def test_half_turns_follow_the_rule(rep, P):
    upward = rotvec.convert([0.6, 0, -0.8, np.pi], "ax", rep, P=P)
    close(rotvec.convert(upward, rep, "ax", P=P), [-0.6, 0, 0.8, np.pi])
    if rep != "polar":
        assert upward[2] > 0
        close(rotvec.convert(-upward, rep, rep, P=P), upward)


@pytest.mark.parametrize("rep", ["rv", "mrp", "sin4", "tan5", "unit-det"])
def test_vectors_beyond_a_half_turn(rep):
    function, _ = reference.generating_function(rep)
    for angle in (3.2, 4, 5):
        vector = np.array([0.6, 0, 0.8]) * float(function(reference.mp.mpf(angle)))
        close(rotvec.convert(vector, rep, "ax"), [-0.6, 0, -0.8, 2 * np.pi - angle])
