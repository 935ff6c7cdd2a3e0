import numpy as np
import pytest
from motions import northern, rates_of_top, spinning, top, uneven
from support import close, same, warns

import rotvec

FLIP = (1, -1, -1, -1)  # to P = +1
exhaustive = pytest.mark.exhaustive


@pytest.fixture
def scipy():
    return pytest.importorskip("scipy.spatial.transform")


def of_scipy(rotation):
    return rotation.as_quat(canonical=True)[..., [3, 0, 1, 2]] * FLIP


def test_slerp_is_scipys(scipy):
    times = uneven(9)
    keyframes = scipy.Rotation.from_quat(np.random.default_rng(0).normal(size=(9, 4)))
    at = np.r_[times, np.random.default_rng(1).uniform(0, 2, 40_000)]  # several blocks, in no order
    close(rotvec.interpolate(times, of_scipy(keyframes), at), of_scipy(scipy.Slerp(times, keyframes)(at)))


@pytest.mark.parametrize("order", [0, pytest.param(1, marks=exhaustive), pytest.param(2, marks=exhaustive)])
@pytest.mark.parametrize(("count", "size"), [(2, 1), (3, 1), (12, 1e-3), (12, 0.3), (12, 1.2)])
def test_the_spline_is_scipys(scipy, count, size, order):
    times = 5 * uneven(count)
    keyframes = scipy.Rotation.from_rotvec(size * np.random.default_rng(count).normal(size=(count, 3)))
    at = np.r_[times, np.linspace(0, 10, 50)]
    expected = scipy.RotationSpline(times, keyframes)(at, order)
    found = rotvec.interpolate(times, of_scipy(keyframes), at, method="spline", order=order)
    close(found, expected if order else of_scipy(expected), 1e-8)


@exhaustive
@pytest.mark.parametrize("frame", ["body", "fixed"])
def test_the_spline_follows_a_top(frame):
    times = uneven(400)
    at = np.linspace(0.2, 1.8, 30)

    def spline(order):
        return rotvec.interpolate(times, top(times), at, method="spline", order=order, frame=frame, P=-1)

    close(spline(0), northern(top(at)), 1e-8)
    close(spline(1), rates_of_top(at, frame), 1e-5)
    close(spline(2), (rates_of_top(at + 1e-6, frame) - rates_of_top(at - 1e-6, frame)) / 2e-6, 5e-3)


def test_the_spline_has_no_unit_of_time():
    times = uneven(8)
    at = np.linspace(0, 2, 17)
    expected = rotvec.interpolate(times, top(times), at, method="spline")
    for unit in (2.0**-30, 2.0**40):
        same(rotvec.interpolate(unit * times, top(times), unit * at, method="spline"), expected)


def test_a_spline_that_does_not_settle_says_so():
    times = [0, 1, 1.001, 2, 2.001, 3]
    with pytest.raises(ValueError, match=r'no spline was found.*method="slerp"'):
        rotvec.interpolate(times, rotvec.random(6, rng=1), 0.5, method="spline")
    with warns("acceleration is not continuous"):
        rotvec.interpolate(times, rotvec.random(6, rng=0), 0.5, method="spline")


@pytest.mark.parametrize("method", ["slerp", "spline"])
def test_many_whole_turns_at_uneven_times(method):
    times = 100 * uneven(300)
    at = np.linspace(0, 200, 1001)
    found = rotvec.interpolate(times, northern(spinning(2.5 * times)), at, method=method)
    close(found, northern(spinning(2.5 * at)), 1e-12)


@pytest.mark.parametrize("method", ["slerp", "spline"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_half_turn_goes_the_way_of_slerp(method, sign):
    q = [[1, 0, 0, 0], [0, 0, 0.6 * sign, 0.8 * sign]]
    close(rotvec.interpolate([0, 1], q, 0.5, method=method), np.sqrt(0.5) * np.array([1, 0, 0.6, 0.8]))


@exhaustive
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_rounded_half_turns_go_the_way_of_slerp(dtype):
    start = rotvec.random(50, rng=0)
    q = np.stack([start, rotvec.compose([0, 0, 0.6, 0.8], start)]).astype(dtype)
    close(rotvec.interpolate([0, 1], q, 0.3), rotvec.slerp(*q, 0.3), 1e-6)


@exhaustive
def test_slerps_rate_is_that_of_the_piece_that_leaves_or_else_of_that_which_arrives():
    q = spinning([0, 1, 3, np.nan, 0, np.nan, 0, -1])
    at = [0, 0.5, 1, 2, 2.5, 3, 4, 6, 7]
    expected = np.array([1, 1, 2, 2, np.nan, np.nan, np.nan, -1, -1])
    close(rotvec.interpolate(range(8), q, at, order=1, P=-1)[:, 2], expected)
    close(rotvec.interpolate(range(8), q, at, order=1, P=-1, degrees=True)[:, 2], np.degrees(expected), 1e-12)
    same(rotvec.interpolate(range(8), q, at, order=2, P=-1)[:, 2], 0 * expected)


@pytest.mark.parametrize("method", ["slerp", "spline"])
def test_gaps_part_a_series_into_runs(method):
    times = uneven(12)
    q = top(times)
    q[[4, 6, 7]] = np.nan
    at = np.r_[times, np.linspace(0, 2, 60), np.nan]
    expected = np.full((len(at), 4), np.nan)
    for run in (slice(0, 4), slice(5, 6), slice(8, 12)):
        is_inside = (at >= times[run][0]) & (at <= times[run][-1])
        expected[is_inside] = rotvec.interpolate(times[run], q[run], at[is_inside], method=method)
    found = rotvec.interpolate(times, q, at, method=method)
    close(found, expected, 1e-11)
    close(found[:12], northern(q))


@pytest.mark.parametrize("method", ["slerp", "spline"])
def test_each_body_bridges_its_own_gaps(method):
    times = uneven(8)
    angles = np.outer(times, [1, -2, 0.5, 1.5, 1])
    q = spinning(angles)
    q[3:5, [0, 3]] = q[0, 1] = q[:, 4] = np.nan
    angles[0, 1] = angles[:, 4] = np.nan
    close(rotvec.interpolate(times, q, times, method=method, gaps="bridge"), northern(spinning(angles)))


def test_the_shape_of_at_takes_the_place_of_time():
    q = rotvec.random((2, 5, 3), rng=0)
    at = np.linspace(0, 4, 42).reshape(6, 7)
    found = rotvec.interpolate(range(5), q, at, axis=1)
    assert found.shape == (2, 6, 7, 3, 4)
    same(found[1, 2, 3, 2], rotvec.interpolate(range(5), q[1, :, 2], at[2, 3]))
    assert rotvec.interpolate(range(5), q, 1.5, axis=-2).shape == (2, 3, 4)
    assert rotvec.interpolate(range(5), q, [], axis=1).shape == (2, 0, 3, 4)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"method": "cubic"}, '"slerp" or "spline"'), ({"order": 3}, "order must be"), ({"gaps": None}, "gaps")],
)
def test_bad_options(options, words):
    with pytest.raises(ValueError, match=words):
        rotvec.interpolate([0, 1], spinning([0, 1]), 0.5, **options)
