"""Other libraries' objects are never taken for plain numbers."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import close

import rotvec

ANGLES = np.array([[10.0, 20, 30]])


def test_a_damask_rotation_needs_its_own_sign():
    theirs = pytest.importorskip("damask").Rotation.from_Euler_angles(ANGLES, degrees=True)
    close(rotvec.convert(theirs, "qu", "eu", P=-1, degrees=True), ANGLES, 1e-12)
    for call in (
        rotvec.qu2eu,
        rotvec.mean,
        lambda a: rotvec.compose([a[0]], [1, 0, 0, 0]),
        lambda a: rotvec.Scan(a, "qu"),
    ):
        with pytest.warns(rotvec.RotvecWarning, match="P=-1"):
            call(theirs)
    with pytest.raises(TypeError, match="from_damask"):
        rotvec.ax2eu(theirs, P=-1)


def test_objects_of_scipy_and_orix_name_the_way_in():
    for value in (Rotation.identity(2), [Rotation.identity()]):
        with pytest.raises(TypeError, match="from_scipy"):
            rotvec.qu2eu(value)
    with pytest.raises(TypeError, match="from_orix"):
        rotvec.angle(pytest.importorskip("orix.quaternion").Orientation.identity())


@pytest.mark.parametrize("degrees", [False, True])
def test_quantities_are_taken_in_their_own_unit(degrees):
    units, expected = pytest.importorskip("pint").UnitRegistry(), rotvec.eu2qu(ANGLES, degrees=True)
    for value in (ANGLES * units.degree, ANGLES / 360 * units.turn, [[x * units.degree for x in ANGLES[0]]]):
        close(rotvec.eu2qu(value, degrees=degrees), expected)
        close(rotvec.Scan(value, degrees=degrees).to("qu"), expected)
    close(rotvec.ax2qu([0, 0, 1, 180 * units.degree], degrees=degrees), [0, 0, 0, 1])
    close(
        rotvec.Scan(ANGLES, degrees=True).turn_sample([0, 0, 1], 0.01 * units.turn).rotations,
        [[6.4, 20, 30]],
        1e-12,
    )
    close(rotvec.Scan(ANGLES, x=[2] * units.mm).x, 2000, 1e-9)
    close(rotvec.apply([1, 0, 0, 0], [1, 2, 3] * units.mm, sense="active"), [1, 2, 3])
    for call in (
        lambda: rotvec.eu2qu(ANGLES * units.mm, degrees=degrees),
        lambda: rotvec.ax2qu([0, 0, 1, 1] * (units.radian if degrees else units.degree), degrees=degrees),
        lambda: rotvec.quaternion.rate([1, 0, 0, 0], [0, 0, 1] * (units.degree / units.s)),
    ):
        with pytest.raises(ValueError, match=r"unit|must be in"):
            call()
