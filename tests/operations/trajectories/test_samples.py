"""What all functions of series have in common."""

import numpy as np
import pytest
from motions import top, uneven
from support import close, same

import rotvec

TIMES = uneven(9)
Q = top(np.add.outer(TIMES, [0.1, 0.4]))
CALLS = {
    "accumulate": lambda times, a, *rep, **options: rotvec.accumulate(a, *rep, **options),
    "unwrap": lambda times, a, *rep, **options: rotvec.unwrap(a, *rep, **options),
    "rates": rotvec.rates,
    "slerp": lambda times, a, *rep, **options: rotvec.interpolate(times, a, between(times), *rep, **options),
    "spline": lambda *arguments, **options: CALLS["slerp"](*arguments, method="spline", **options),
}
each_call = pytest.mark.parametrize("name", CALLS)


def between(times):
    return np.minimum(times + 0.05, times[-1])


@each_call
def test_bodies_are_independent_along_any_axis(name):
    a = np.stack([Q.transpose(1, 0, 2), -Q[::-1].transpose(1, 0, 2)])
    a[0, 1, 4] = np.nan
    before = a.copy()
    result = CALLS[name](TIMES, a, axis=-1)
    same(a, before)
    for body in np.ndindex(2, 2):
        close(result[body], CALLS[name](TIMES, a[body]), 1e-11)


@each_call
def test_masked_and_invalid_rows_are_missing(name):
    a = Q.copy()
    a[5, 1] = np.nan
    expected = CALLS[name](TIMES, a)
    a[5, 1] = 0
    result = CALLS[name](TIMES, np.ma.array(a, mask=a == 0))
    same(result.mask, np.isnan(expected))
    same(result.filled(np.nan), expected)
    same(CALLS[name](TIMES, a, invalid="nan"), expected)


@each_call
def test_series_of_one_and_no_bodies(name):
    assert CALLS[name](TIMES[:1], Q[:1]).shape[:2] == (1, 2)
    assert CALLS[name](TIMES, Q[:, :0]).shape[:2] == (9, 0)


def test_series_of_none():
    assert rotvec.accumulate(Q[:0]).shape == rotvec.unwrap(Q[:0]).shape == (0, 2, 4)
    assert rotvec.rates([], Q[:0]).shape == (0, 2, 3)
    with pytest.raises(ValueError, match="at least one keyframe"):
        rotvec.interpolate([], Q[:0], [])


@each_call
def test_refusals(name):
    with pytest.raises(ValueError, match="must be a series"):
        CALLS[name](TIMES, Q[0, 0])
    with pytest.raises(ValueError, match="one of the 2 leading axes"):
        CALLS[name](TIMES, Q, axis=2)
    with pytest.raises(TypeError, match="cannot take xp="):
        CALLS[name](TIMES, Q, xp=np)
    with pytest.raises(TypeError, match="cannot be a Dask array"):
        CALLS[name](TIMES, pytest.importorskip("dask.array").from_array(Q))


@pytest.mark.exhaustive
@each_call
def test_an_invalid_row_is_named_by_its_place(name):
    a = Q.transpose(1, 0, 2).copy()
    a[1, 5] = 0
    with pytest.raises(rotvec.InvalidRotationError, match=r"index \(1, 5\)"):
        CALLS[name](TIMES, a, axis=1)


@pytest.mark.exhaustive
@each_call
@pytest.mark.parametrize(
    ("rep", "P", "degrees", "dtype"),
    [("qu-xyzw", -1, False, "f4"), ("om-active", 1, False, "f8"), ("zyx", -1, True, "f8")],
)
def test_every_representation_gives_the_same_motion(name, rep, P, degrees, dtype):
    options = {"P": P, "degrees": degrees}
    a = rotvec.convert(Q * (1, P, P, P), "qu", rep, **options).astype(dtype)
    result = CALLS[name](TIMES, a, rep, **options)
    assert result.dtype == dtype
    expected = CALLS[name](TIMES, Q)
    if name == "rates":
        result = np.radians(result) if degrees else result
    else:
        result = rotvec.convert(result, rep, "om", **options)
        expected = rotvec.qu2om(expected)
    close(result, expected, 2e-6 if dtype == "f4" else 1e-12)
