import numpy as np
import pytest
from support import close, same

import rotvec


def test_a_body_turns_counterclockwise_with_the_negative_p():
    angles = np.array([0.3, -2.0, 0.0, 50.0])
    c, s = np.cos(angles / 2), np.sin(angles / 2)
    expected = np.sign(c)[:, None] * np.c_[c, 0 * s, 0 * s, s]
    close(rotvec.about("z", angles, P=-1), expected)
    close(rotvec.about([0, 0, 7], angles, P=-1), expected)


def test_axes_and_angles_broadcast_and_missing_ones_stay_missing():
    result = rotvec.about(np.eye(3)[:, None], [np.pi / 2, np.nan], P=-1)
    close(result[:, 0], np.c_[np.ones(3), np.eye(3)] / np.sqrt(2))
    assert np.isnan(result[:, 1]).all()


def test_bad_axes():
    with pytest.raises(ValueError, match="for a sequence of turns, use convert"):
        rotvec.about("zyx", [1, 2, 3])
    with pytest.raises(ValueError, match=r"axis must have shape \(..., 3\)"):
        rotvec.about(2, 1.0)
    assert np.isnan(rotvec.about([0, 0, 0], 1.0, P=-1, invalid="nan")).all()


@pytest.mark.exhaustive
def test_an_angle_with_a_unit_is_converted():
    units = pytest.importorskip("pint").get_application_registry()
    close(rotvec.about("z", 90 * units.degree, P=-1), rotvec.about("z", np.pi / 2, P=-1))


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "axis", "rep", "P", "degrees", "dtype"),
    [
        ("x", (1, 0, 0), "om", 1, True, "f8"),
        ("-y", (0, -1, 0), "zyx", -1, False, "f4"),
        ("Z", (0, 0, 1), "rv", 1, True, "f8"),
    ],
)
def test_it_is_ax_without_the_stacking(name, axis, rep, P, degrees, dtype):
    angles = np.array([0, 1, -90, 180, 360, 1000], dtype)
    pairs = np.c_[np.tile(axis, (6, 1)), angles].astype(dtype)
    expected = rotvec.convert(pairs, "ax", rep, P=P, degrees=degrees)
    for given in (name, pairs[:, :3]):
        result = rotvec.about(given, angles, rep, P=P, degrees=degrees)
        assert result.dtype == dtype
        same(result, expected)
