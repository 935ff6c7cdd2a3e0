import numpy as np
import pytest
from motions import northern, spinning, top, uneven
from support import close, same

import rotvec

AXIS = np.array([0.6, 0, -0.8])
DEGREES = np.arange(0, 1500, 30.0)  # through exact half and whole turns
exhaustive = pytest.mark.exhaustive


def test_quaternions_change_only_their_sign_and_continue_across_gaps():
    q = np.stack([top(5 * uneven(100)), -2 * spinning(np.radians(DEGREES.repeat(2)))], axis=1)
    q[40:42, 0] = q[0, 1] = np.nan
    signs = np.random.default_rng(0).choice([-1, 1], (100, 2, 1))
    signs[:2] = 1
    same(rotvec.unwrap(q * signs), q)


@exhaustive
@pytest.mark.parametrize("angles", [DEGREES, 400 * np.sin(np.radians(DEGREES / 3)), DEGREES + 730])
def test_rotation_vectors_grow_through_whole_turns(angles):
    wrapped = np.outer((angles + 180) % 360 - 180, AXIS)
    wrapped[0] = angles[0] * AXIS
    close(rotvec.unwrap(wrapped, "rv", degrees=True), np.outer(angles, AXIS), 1e-12)


@exhaustive
def test_the_axis_of_a_computed_whole_turn_is_not_believed():
    vectors = np.array([[0, 0, 170], [0, 0, -60], [1e-13, 0, 0], [np.nan] * 3, [0, 0, 90]])
    close(rotvec.unwrap(vectors, "rv", degrees=True)[:, 2], [170, 300, 360, np.nan, 450], 1e-12)


@exhaustive
def test_a_tiny_rotation_keeps_its_digits():
    vectors = 1e-14 * np.array([[1, 0, 0], [0, 1, 0], [0, -1, 1]])
    close(rotvec.unwrap(vectors, "rv", degrees=True), vectors, 1e-29)


@exhaustive
def test_an_axis_stands_still_from_the_start():
    pairs = rotvec.about(AXIS, DEGREES, "ax", degrees=True)
    close(rotvec.unwrap(pairs, "ax", degrees=True), np.c_[np.tile(AXIS, (50, 1)), DEGREES], 1e-12)
    same(rotvec.unwrap([[1, 0, 0, 360]], "ax", degrees=True), [[1, 0, 0, 360]])


@exhaustive
@pytest.mark.parametrize("rep", ["eu", "zyx", "xyz", "xzy-extrinsic", "yxy-signed", "kocks", "canova"])
def test_euler_angles_pass_through_gimbal_lock(rep):
    path = np.c_[20 + DEGREES / 2, DEGREES + 30, np.full(50, 40)]
    close(rotvec.unwrap(rotvec.convert(path, rep, rep, degrees=True), rep, degrees=True), path, 1e-11)


@exhaustive
@pytest.mark.parametrize(("rep", "dtype"), [("zyx", "f4"), ("eu", "f8"), ("rv", "f4"), ("unit-det", "f8")])
def test_any_series_keeps_its_rotations(rep, dtype):
    a = rotvec.random((30, 3), rep, rng=0, degrees=True).astype(dtype)
    result = rotvec.unwrap(a, rep, degrees=True)
    assert result.dtype == dtype
    after, before = rotvec.convert([result, a], rep, "om", degrees=True)
    close(after, before, 1e-5 if dtype == "f4" else 1e-12)


@exhaustive
def test_other_vectors_go_as_far_as_they_reach():
    angles = np.radians(DEGREES + 10)
    wrapped = rotvec.convert(northern(spinning(angles)), "qu", "mrp")
    close(rotvec.unwrap(wrapped[:12], "mrp")[:, 2], np.tan(angles[:12] / 4), 1e-12)
    with pytest.raises(rotvec.InvalidRotationError, match=r"index 12.*only angles below 360°"):
        rotvec.unwrap(wrapped, "mrp")


@exhaustive
def test_matrices_have_no_jumps():
    matrices = rotvec.random((2, 5), "om", rng=0)
    same(rotvec.unwrap(matrices, "om", axis=1), matrices)


def test_what_ends_at_a_half_turn_is_refused():
    with pytest.raises(ValueError, match="'cu' cannot be unwrapped"):
        rotvec.unwrap(np.zeros((3, 3)), "cu")


@pytest.mark.parametrize(("rep", "lock", "way"), [("eu", 0, 1), ("eu", 180, -1), ("zyx", 90, -1)])
def test_a_series_that_starts_at_gimbal_lock_has_no_jump(rep, lock, way):
    angles = np.array([[30.0, lock + way * step, 70] for step in (0, 0, 1, 2)])
    canonical = rotvec.convert(angles, rep, rep, degrees=True)
    assert canonical[0, 2] == 0
    close(rotvec.unwrap(canonical, rep, degrees=True), angles, 1e-9)
