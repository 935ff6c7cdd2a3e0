import numpy as np
import pytest
from motions import northern, rates_of_top, spinning, top, uneven
from support import close

import rotvec

# Quaternions for P = +1 are the conjugates.
FLIP = (1, -1, -1, -1)


def test_a_steady_turn_keeps_its_rate_where_the_sign_flips():
    times = 20 * uneven(60)
    q = northern(spinning(2 * times, (0.6, 0, -0.8)))
    close(rotvec.rates(times, q * FLIP), np.tile([1.2, 0, -1.6], (60, 1)), 1e-13)
    close(rotvec.rates(times, q * FLIP, degrees=True)[7], np.degrees([1.2, 0, -1.6]), 1e-11)


@pytest.mark.parametrize("frame", ["body", "fixed"])
def test_the_error_falls_with_the_square_of_the_spacing(frame):
    errors = []
    for times in (uneven(200), uneven(2000)):
        found = rotvec.rates(times, top(times) * FLIP, frame=frame)
        errors.append(abs(found - rates_of_top(times, frame)).max())
    assert errors[0] < 0.01
    assert errors[1] < errors[0] / 50


def test_runs_of_every_length_between_gaps():
    times = uneven(13)
    q = spinning(times**2) * FLIP
    q[[0, 5, 8, 10, 11]] = np.nan
    expected = 2 * times
    expected[6:8] = times[6] + times[7]
    expected[[0, 5, 8, 9, 10, 11, 12]] = np.nan
    close(rotvec.rates(times, q)[:, 2], expected, 1e-13)


def test_one_sample_has_no_rate_and_two_have_their_mean():
    q = spinning([0.0, 1.0]) * FLIP
    assert np.isnan(rotvec.rates([3], q[:1])).all()
    close(rotvec.rates([3, 7], q), [[0, 0, 0.25]] * 2)
