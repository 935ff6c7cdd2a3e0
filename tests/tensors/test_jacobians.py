"""Compiled Jacobians, the 6d representation, and any library of the array API."""

import itertools

import numpy as np
import pytest
import reference
from derivatives import BASIC, OTHERS, assert_right, special_rotations, special_rows
from families import hard_rows
from reference import mp
from support import BOUND, close, mostly_exhaustive, python, same
from table import OPERATIONS

import rotvec

# Each node is left and reached once or twice. The tests of PyTorch take all pairs.
PAIRS = [*itertools.pairwise([*BASIC, *OTHERS, "eu"]), ("rv", "om"), ("qu", "rv"), ("qu", "qu"), ("ho", "qu")]


@pytest.mark.parametrize("pair", mostly_exhaustive(PAIRS, PAIRS[:3] + PAIRS[-4:-2]), ids="-".join)
def test_jacobians_at_special_rotations(pair):
    src, dst = pair
    rows = special_rows(src)
    assert_right(rows, src, dst, rotvec.convert(rows, src, dst), rotvec.jacobian(rows, src, dst))


def test_jacobians_against_mpmath():
    def quaternion(index, *angles):
        return reference._sequence("zxz", angles)[index]

    def ball(index, *cube):
        return reference._cube_to_ball(list(cube))[index]

    point = [0.3, 0.8, -0.5]
    for function, src, dst in ((quaternion, "eu", "qu"), (ball, "cu", "ho")):
        found = rotvec.jacobian(point, src, dst)
        for (i, j), value in np.ndenumerate(found):
            orders = [int(axis == j) for axis in range(3)]
            close(value, float(mp.diff(lambda *x, i=i, f=function: f(i, *x), point, orders)), 1e-14)


def test_the_cube_and_the_ball_have_equal_volumes():
    grid = np.array(list(itertools.product(np.linspace(-1, 1, 9), repeat=3)))
    close(np.linalg.det(rotvec.jacobian(grid, "cu", "ho")), 1, 1e-13)


def test_jacobians_of_bad_rows_and_their_shapes():
    rows = np.array([[1, 0, 0, 0], [np.nan, 0, 0, 0], [0, 0, 0, 0]], "f4")
    found = rotvec.jacobian(rows, "qu", "om", invalid="nan")
    assert (found.shape, found.dtype) == ((3, 3, 3, 4), "f4")
    same(np.isnan(found).all(axis=(1, 2, 3)), [False, True, True])
    with pytest.raises(rotvec.InvalidRotationError, match="zero quaternion"):
        rotvec.jacobian(rows, "qu", "om")


def test_6d_is_two_rows_made_orthonormal(tmp_path):
    g = rotvec.qu2om(special_rotations())
    close(rotvec.convert(g, "om", "6d"), g[:, :2].reshape(-1, 6))
    skewed = np.c_[3 * g[:, 0], 0.2 * g[:, 1] - 5 * g[:, 0]]
    close(rotvec.convert(skewed, "6d", "om"), g, 2e-14)
    same(rotvec.is_valid([[1, 2, 3, 2, 4, 6], [0, 0, 0, 1, 0, 0], [1, 0, 0, 1, 1e-9, 0]], "6d"), [0, 0, 1])
    rotvec.write(tmp_path / "a.csv", rotvec.Scan(g, "om"), "6d")
    close(rotvec.read(tmp_path / "a.csv").to("om"), g)


@pytest.mark.parametrize("dtype", BOUND)
@pytest.mark.parametrize("src", BASIC)
def test_the_array_api_keeps_the_bounds(src, dtype):
    xp = pytest.importorskip("array_api_strict")
    rows, rotations = hard_rows(src, dtype)
    for dst in BASIC:
        result = np.asarray(rotvec.convert(xp.asarray(rows[::2].copy()), src, dst, xp=xp))
        assert result.dtype == dtype
        assert reference.errors(rotations[::2], result, dst).max() <= BOUND[dtype], dst


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_in_the_array_api(name):
    xp = pytest.importorskip("array_api_strict")
    function, arrays, options = OPERATIONS[name]
    device = xp.Device("device1")
    result = function(xp.asarray(arrays[0], device=device), *arrays[1:], **options, xp=xp)
    assert result.device == device
    close(np.asarray(result.to_device(xp.Device("CPU_DEVICE"))), function(*arrays, **options), 1e-13)


def test_a_list_on_a_device_without_float64():
    xp = pytest.importorskip("array_api_strict", minversion="2.5")
    q = xp.asarray([0.0, 1, 0, 0], dtype=xp.float32, device=xp.Device("no_float64"))
    result = rotvec.compose(q, [0.0, 0, 1, 0], xp=xp)
    same(np.asarray(result.to_device(xp.Device("CPU_DEVICE"))), [0, 0, 0, 1])


def test_what_xp_does_not_do():
    xp = pytest.importorskip("array_api_strict")
    q = xp.asarray([[1.0, 0, 0, 0], [0, 0, 0, 0]])
    with pytest.raises(rotvec.InvalidRotationError, match=r"at index 1: \[0.0, 0.0, 0.0, 0.0\]: a zero"):
        rotvec.qu2eu(q, xp=xp)
    same(np.asarray(rotvec.is_valid(q, "qu", xp=xp)), [True, False])
    with pytest.raises(TypeError, match="jacobian cannot take xp="):
        rotvec.jacobian(q, "qu", "om", xp=xp)
    with pytest.raises(TypeError, match="out cannot"):
        rotvec.qu2eu(q, out=np.empty((2, 3)), xp=xp)
    with pytest.raises(TypeError, match="array API"):
        rotvec.qu2eu(q, xp="torch")


def test_no_framework_is_imported_unasked():
    code = "import sys; rotvec.jacobian([0, 0, 0], 'rv', 'om'); print({'torch', 'jax'} & set(sys.modules))"
    assert python(code) == "set()"
