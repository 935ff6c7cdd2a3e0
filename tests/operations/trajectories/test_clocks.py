import datetime

import numpy as np
import pytest
from motions import spinning
from support import close

import rotvec

# At a radian a second, for P = +1.
NANOSECONDS = np.array([0, 1_000_001, 2_500_000, 4_000_003])
Q = spinning(-NANOSECONDS / 1e9)
EPOCH = 1_700_000_000_123_456_789
DATES = (EPOCH + NANOSECONDS).astype("datetime64[ns]")


def assert_follows(times, at, seconds, rate=1.0):
    close(rotvec.rates(times, Q)[:, 2] / rate, 1, 1e-12)
    close(rotvec.interpolate(times, Q, at), spinning(-np.asarray(seconds)), 1e-15)


def test_nanoseconds_since_1970_lose_no_digit():
    assert_follows(EPOCH + NANOSECONDS, EPOCH + 7, 7e-9, rate=1e-9)
    assert_follows((EPOCH + NANOSECONDS).astype("u8"), [EPOCH + 7], [7e-9], rate=1e-9)
    assert_follows(DATES, [DATES[0] + 7, np.datetime64("NaT", "ns")], [7e-9, np.nan])
    assert_follows(DATES - DATES[0], np.timedelta64(3, "ms"), 3e-3)


def test_floats_may_span_integer_times():
    times = EPOCH + NANOSECONDS
    close(rotvec.interpolate(times, Q, np.linspace(times[0], times[-1], 2)), Q[[0, -1]])


def test_pythons_own_times():
    start = datetime.datetime(2020, 1, 1, 12, tzinfo=datetime.UTC)
    times = [start, start + datetime.timedelta(hours=2)]
    at = datetime.datetime(2020, 1, 1, 14, tzinfo=datetime.timezone(datetime.timedelta(hours=1)))
    close(rotvec.interpolate(times, spinning([0, 1]), at), spinning(0.5))
    months = np.array(["2021-02", "2021-03"], "datetime64[M]")
    close(rotvec.interpolate(months, spinning([0, 1]), datetime.date(2021, 2, 8)), spinning(0.25))


def test_tables():
    pandas = pytest.importorskip("pandas")
    index = pandas.DatetimeIndex(DATES, tz="UTC").tz_convert(datetime.timezone(datetime.timedelta(hours=9)))
    assert_follows(index, index[0] + pandas.Timedelta(7, "ns"), 7e-9)
    assert_follows(index.to_series(), DATES[0] + 7, 7e-9)
    assert_follows(index - index[0], datetime.timedelta(milliseconds=3), 3e-3)
    close(rotvec.interpolate(index, pandas.DataFrame(Q, index, list("wxyz")), index), Q)
    assert_follows(pytest.importorskip("pyarrow").array(DATES), DATES[0] + 7, 7e-9)


@pytest.mark.exhaustive
def test_quantities_are_taken_in_seconds():
    units = pytest.importorskip("pint").get_application_registry()
    assert_follows(NANOSECONDS * units.ns, [3 * units.ms], [3e-3])
    with pytest.raises(TypeError, match="quantities with a unit, but at holds plain numbers"):
        rotvec.interpolate(NANOSECONDS * units.ns, Q, 3)


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ([0, 1, 1, 2], r"must increase, but times\[2\] is 1, after 1"),
        (np.array([3, 2, 1, 0], "u1"), r"must increase, but times\[1\] is 2"),
        ([0, np.nan, 2, 3], r"must be finite, but times\[1\] is nan"),
        ([0, 1, 2, np.inf], r"times\[3\] is inf"),
        (np.ma.array(DATES, mask=[0, 0, 1, 0]), r"times\[2\] is NaT"),
        ([0, 1, 2], r"shape \(4,\), one for each sample along axis 0"),
    ],
)
def test_bad_times(times, words):
    with pytest.raises(ValueError, match=words):
        rotvec.rates(times, Q)
    with pytest.raises(ValueError, match=words):
        rotvec.interpolate(times, Q, 1)


def test_bad_moments():
    for outside in (-1e-300, 3.0000000000000004, np.inf):
        with pytest.raises(ValueError, match=f"from 0 to 3, but {outside} is outside"):
            rotvec.interpolate(range(4), Q, [1, outside])
    with pytest.raises(TypeError, match="times holds dates, but at holds plain numbers"):
        rotvec.interpolate(DATES, Q, 0.5)


def test_dates_that_would_overflow_are_refused():
    q = rotvec.about("z", [0, 1])
    with pytest.raises(ValueError, match="coarser unit"):
        rotvec.rates(np.array(["1700", "2200"], "M8[ns]"), q)
    with pytest.raises(ValueError, match="coarser unit"):
        rotvec.interpolate(np.array(["2024", "2025"], "M8[ns]"), q, np.datetime64("2608-11-19T23:34:33.860"))
    with pytest.raises(ValueError, match="coarser unit"):
        rotvec.interpolate(np.array(["1600", "2400"], "M8[D]"), q, np.datetime64("2200", "ns"))
