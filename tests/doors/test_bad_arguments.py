"""What the methods of a scan refuse, and in which words."""

import numpy as np
import pytest
from brute_force import small_map

from rotvec import Scan

SQUARE = Scan(np.zeros((4, 3)), x=[0, 1, 0, 1], y=[0, 0, 1, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Scan(np.zeros((4, 3))).kam(), "no x and y"),
        (lambda: Scan(np.zeros((9, 3)), x=np.exp(range(9)), y=np.sin(range(9))).filled(), "no regular grid"),
        (lambda: SQUARE[[0, 1, 2, 3, 3]].neighbors(), "same cell"),
        (lambda: SQUARE.neighbors(0), "positive integer"),
        (lambda: SQUARE.kam(), "laue="),
        (lambda: SQUARE.grains(10, laue="m-3m"), "degrees=True"),
        (lambda: SQUARE.kam(max_angle=5, laue="m-3m"), "degrees=True"),
        (lambda: SQUARE.grains(np.nan, laue="m-3m"), "0 or more"),
        (lambda: SQUARE.grains(0.1, min_size=1.5, laue="m-3m"), "number of points"),
        (lambda: SQUARE.filled([True] * 4), "no point to copy"),
        (lambda: SQUARE.filled([0, 1]), "mask"),
        (lambda: SQUARE.resampled(1e-300), "vast"),
        (lambda: SQUARE.resampled(-1), "positive length"),
        (lambda: small_map("square")[0].poles((1, 0, 0)), "phase="),
        (lambda: SQUARE.poles((1, 0, -1, 1), laue="6/mmm"), "no known lattice"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
