"""`axis=`, `dtype=` and `fuse` on every row-wise operation of the table."""

import numpy as np
import pytest
from support import close, mostly_exhaustive, same
from synthetic import two_grains
from table import OPERATIONS

import rotvec

OF_SETS = ("align", "mean")
ROW_WISE = [name for name, each in OPERATIONS.items() if name not in OF_SETS and "axis" not in each.options]
# The replay compiles nothing, so only the exhaustive run tries the loops.
LIBRARIES = mostly_exhaustive(["array_api_strict", "numpy"], ["array_api_strict"])


def rows_last(array):
    return np.moveaxis(array, 0, -1)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("name", ROW_WISE)
def test_axis_and_dtype(name, library):
    xp = pytest.importorskip(library)
    function, arrays, options = OPERATIONS[name]
    single = [array.astype(np.float32) for array in arrays]
    found = function(*(xp.asarray(rows_last(x)) for x in single), **options, dtype="f8", axis=0, xp=xp)
    expected = function(*(xp.asarray(x.astype(np.float64)) for x in single), **options, xp=xp)
    assert found.dtype == expected.dtype
    same(np.from_dlpack(found), rows_last(np.from_dlpack(expected)))


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("name", ROW_WISE)
def test_inside_a_fused_function(name, library):
    xp = pytest.importorskip(library)
    function, arrays, options = OPERATIONS[name]
    expected = np.from_dlpack(function(*map(xp.asarray, arrays), **options, xp=xp))
    operands = ",".join(str(array.shape[1:]) for array in arrays)
    fused = rotvec.fuse(f"{operands}->{expected.shape[1:]}")(lambda *rows: function(*rows, **options))
    found = np.from_dlpack(fused(*map(xp.asarray, arrays), xp=xp))
    assert found.dtype == expected.dtype
    close(found.astype(float), expected.astype(float), 0 if xp is np else 1e-14)


def test_axis_is_for_the_result_where_the_rows_are_not_the_callers():
    """Each has four rows here, which could be mistaken for components."""
    scan = two_grains()[:4]
    for make in (
        lambda **options: rotvec.random(4, rng=0, **options),
        lambda **options: rotvec.symmetry.operators("4/m", **options),
        lambda **options: rotvec.Scan(scan.to("qu"), "qu").to("qu", **options),
    ):
        same(make(axis=0), make().T)


def test_the_jacobian_takes_them_too():
    v = rotvec.random(5, "rv", rng=0).astype("f4")
    same(
        rotvec.jacobian(v.T, "rv", "qu", axis=0, dtype=float),
        rows_last(rotvec.jacobian(v.astype(float), "rv", "qu")),
    )
