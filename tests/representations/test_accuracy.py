"""Every conversion against the mpmath reference, on every hard family."""

import itertools

import numpy as np
import pytest
import reference
from families import families, family_of, hard_rows
from reference import BASIC
from support import BOUND, close, matrices

import rotvec


@pytest.mark.parametrize(
    ("dtype", "P"),
    [
        ("float64", 1),
        pytest.param("float64", -1, marks=pytest.mark.exhaustive),
        ("float32", 1),
        pytest.param("float32", -1, marks=pytest.mark.exhaustive),
    ],
)
@pytest.mark.parametrize("src", BASIC)
def test_every_pair_on_every_hard_family(src, dtype, P):
    rows, rotations = hard_rows(src, dtype)
    if P == -1 and src not in ("eu", "om"):
        rotations = list(map(reference.conjugate, rotations))
    for dst in BASIC:
        result = rotvec.convert(rows, src, dst, P=P)
        errors = reference.errors(rotations, result, dst, P)
        assert result.dtype == dtype
        assert errors.max() <= BOUND[dtype], (dst, family_of(errors.argmax()))


@pytest.mark.parametrize("dtype", BOUND)
@pytest.mark.parametrize("rep", ["eu", "ax"])
@pytest.mark.exhaustive
def test_degrees_are_as_accurate(rep, dtype):
    rows = hard_rows(rep)[0][::2] * ([180 / np.pi] * 3 if rep == "eu" else [1, 1, 1, 180 / np.pi])
    rows = rows.astype(dtype)
    rotations = [reference.decode(row, rep, degrees=True) for row in rows]
    for other in BASIC:
        result = rotvec.convert(rows, rep, other, degrees=True)
        assert reference.errors(rotations, result, other, degrees=True).max() <= BOUND[dtype]
    for other in ("om", "qu", "cu"):
        source, expected = hard_rows(other, dtype)
        result = rotvec.convert(source[::2], other, rep, degrees=True)
        assert reference.errors(expected[::2], result, rep, degrees=True).max() <= BOUND[dtype]


@pytest.mark.parametrize("src", BASIC)
def test_small_rotations_keep_their_relative_accuracy(src):
    rows = np.array([reference.encode(q, src) for q in families()["small angles"]])
    if src == "eu":  # with large angles that nearly cancel, and without
        rows = np.concatenate([rows, [[1, 1e-10, 1e-10 - 1], [1e-17, 2e-17, 3e-17], [0, 1e-17, 0]]])
    rotations = [reference.decode(row, src) for row in rows]
    sizes = np.array([float(reference.distance(q, [1, 0, 0, 0])) for q in rotations])
    for dst in BASIC[1:]:
        assert (reference.errors(rotations, rotvec.convert(rows, src, dst), dst) <= 2e-15 * sizes).all(), dst


def test_tiny_turns_that_euler_angles_can_hold_are_kept():
    close(rotvec.ax2eu([[1, 0, 0, 1e-17], [0, 0, 1, 1e-17]], P=-1) * 1e17, [[0, 1, 0], [1, 0, 0]], 1e-15)


@pytest.mark.filterwarnings("ignore:some Euler angles")
@pytest.mark.parametrize(("rep", "degrees"), list(itertools.product(["eu", "ax"], [False, True])))
def test_angles_far_outside_their_ranges(rep, degrees):
    rng = np.random.default_rng(1)
    rows = rng.uniform(-1, 1, (90, 3 if rep == "eu" else 4)) * np.repeat([10, 1e3, 1e6], 30)[:, None]
    rows[::5] = np.round(rows[::5] / np.pi) * np.pi
    rows[:, 0] += rep == "ax"
    rows *= 180 / np.pi if degrees else 1
    rotations = [reference.decode(row, rep, degrees=degrees) for row in rows]
    for dst in BASIC:
        result = rotvec.convert(rows, rep, dst, degrees=degrees)
        assert reference.errors(rotations, result, dst, degrees=degrees).max() <= 5e-15


@pytest.mark.parametrize("scale", [5e-324, 1e-300, 1e-160, 1e-5, 3, 1e160, 1e307])
def test_quaternions_and_axes_of_any_length(scale):
    close(rotvec.convert(np.array([-1, 2, 2, 4]) * scale, "qu", "qu"), [0.2, -0.4, -0.4, -0.8], 3e-16)
    for rep in ("ax", "ro"):
        close(rotvec.convert([2 * scale, scale, 2 * scale, -1], rep, rep), [-2 / 3, -1 / 3, -2 / 3, 1], 3e-16)


def test_right_angles_in_degrees_give_exact_matrices():
    eulers = np.array(list(itertools.product(range(-360, 721, 90), repeat=3)))
    pairs = [[*axis, angle] for axis in [*np.eye(3), *-np.eye(3)] for angle in range(-360, 721, 90)]
    for rep in ("eu", "kocks", "canova", "zyx", "yxy-extrinsic", "polar"):
        assert set(np.unique(matrices(eulers, rep, degrees=True))) == {-1, 0, 1}
    assert set(np.unique(matrices(pairs, "ax", degrees=True))) == {-1, 0, 1}
    assert set(np.unique(rotvec.om2eu(matrices(eulers, "eu", degrees=True), degrees=True))) == {
        0,
        90,
        180,
        270,
    }


@pytest.mark.parametrize("P", [1, -1])
def test_the_worked_example(P):
    axis = P * np.array([-0.451271788182, 0.079571391889, -0.888831911434])
    expected = {
        "om": [
            [0.771280576369, 0.613092022380, 0.171010071663],
            [-0.633718360862, 0.714610177143, 0.296198132726],
            [0.059391174614, -0.336824088833, 0.939692620786],
        ],
        "ax": [*axis, 0.777325823457],
        "ro": [*axis, 0.409492761887],
        "qu": [0.925416578398, *P * np.array([-0.171010071663, 0.030153689607, -0.336824088833])],
        "ho": P * np.array([-0.173633923426, 0.030616345466, -0.341992067952]),
        "cu": P * np.array([-0.189310050515, 0.037192835292, -0.310119638361]),
    }
    for rep, values in expected.items():
        close(rotvec.convert(np.radians([10, 20, 30]), "eu", rep, P=P), values, 1e-12)


def test_the_reference_inverts_itself():
    for rep, q in itertools.product(BASIC, families()["uniform"][:10]):
        assert reference.distance(reference.decode(reference.encode(q, rep), rep), q) < 1e-15


@pytest.mark.parametrize("src", BASIC)
@pytest.mark.exhaustive
def test_float32_keeps_its_bound_between_the_hard_families(src):
    """Single-precision lanes hand rows near special cases to double ones, at a margin that this crosses."""
    rng = np.random.default_rng(0)
    q = rng.normal(size=(4, 50_000, 4))
    for rows, small in zip(q, ([0], [1, 2], [0, 3])):
        rows[:, small] *= 10 ** rng.uniform(-7, 0, (len(rows), 1))
    rows = rotvec.convert(q, "qu", src).astype("f4")
    exact = rotvec.convert(rows.astype("f8"), src, "qu")
    for dst in BASIC:
        result = rotvec.convert(rotvec.convert(rows, src, dst).astype("f8"), dst, "qu")
        assert rotvec.distance(exact, result).max() <= BOUND["float32"], dst
