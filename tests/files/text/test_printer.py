"""The printer's quick ways give the text that Python gives."""

import numpy as np
import pytest

from rotvec._files.text import printer

RNG = np.random.default_rng(0)
EDGES = np.r_[2.0 ** np.arange(-13, 26), 10.0 ** np.arange(-3, 9)]
NUMBERS = {
    "computed": 10 ** RNG.uniform(-4, 8, 20_000),
    "float32": (10 ** RNG.uniform(-3.9, 8, 5000)).astype(np.float32),
    "few digits": np.ravel([RNG.uniform(1, 999, 300).round(digits) / 1000 for digits in range(14)]),
    "whole": RNG.integers(0, 10 ** RNG.integers(1, 9, 2000)),
    "halfway between two spellings": RNG.integers(2**33, 2**34, 2000) / 2**11,
    "edges": np.r_[EDGES, np.nextafter(EDGES, 0), np.nextafter(EDGES, np.inf), 1e-4, 0, np.inf, np.nan],
}


@pytest.mark.parametrize("kind", NUMBERS)
@pytest.mark.parametrize("neighbor", [np.pi, 1.5])
def test_numbers_are_spelled_as_by_repr(kind, neighbor):
    """The first and the last of every 64 numbers choose the way for all."""
    column = np.repeat(np.r_[NUMBERS[kind], -NUMBERS[kind]].astype(float), 2)
    column[::64] = column[63::64] = column[-1] = neighbor
    printed = bytes(printer.format_rows([column], ",")).decode().split()
    assert printed == [repr(x).removesuffix(".0") for x in column.tolist()]


def test_a_tiny_rounded_number_has_no_exponent():
    """YAML would read 1e-7 as text."""
    column = np.array([np.pi, 1e-7, -2.5e-14, np.pi / 1e9, np.pi])
    printed = bytes(printer.format_rows([column], ",")).split()
    assert printed[1:4] == [b"0.0000001", b"-0.000000000000025", b"3.141592653589793e-9"]
