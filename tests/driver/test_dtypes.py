"""`dtype=` is `astype` on the operands."""

import numpy as np
import pytest
from support import close, same

import rotvec

A, B = rotvec.random((2, 70_000), rng=0)


@pytest.mark.parametrize("rows", [3, len(A)])
@pytest.mark.parametrize(("given", "wanted"), [("f8", np.float32), ("f4", float), (">f4", "float32")])
def test_the_operands_are_read_as_that_type(rows, given, wanted):
    a = A[:rows].astype(given)
    found = rotvec.compose(a, B[0], dtype=wanted)
    assert found.dtype == wanted
    same(found, rotvec.compose(a.astype(wanted), B[0].astype(wanted)))


def test_a_lazy_result_has_that_type():
    da = pytest.importorskip("dask.array")
    lazy = rotvec.compose(da.from_array(A[:9], chunks=4), B[0], dtype="f4")
    assert lazy.dtype == np.float32
    same(lazy, rotvec.compose(A[:9], B[0], dtype="f4"))


@pytest.mark.parametrize("dtype", [int, bool, np.float16, complex, "double precision"])
def test_other_types_are_refused(dtype):
    with pytest.raises(TypeError, match="dtype must be float32 or float64"):
        rotvec.inverse(A[0], dtype=dtype)


def test_is_valid_takes_every_option():
    out = np.empty(2, bool)
    rows = np.array([[1.0, 0, 0, 0], [0, 0, 0, 0]]).T
    assert rotvec.is_valid(rows, "qu", P=-1, out=out, invalid="nan", workers=1, axis=0, dtype=bool) is out
    same(out, [True, False])


def test_a_wider_operand_keeps_its_digits_beside_a_librarys_float32():
    xp = pytest.importorskip("array_api_strict")
    single = A[:5].astype("f4")
    found = rotvec.compose(xp.asarray(single.T), B[:5].T, axis=0, dtype=xp.float64, xp=xp)
    close(np.from_dlpack(found).T, rotvec.compose(single, B[:5]))
