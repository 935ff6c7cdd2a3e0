"""`axis=`, with several operands and with the kinds of arrays that keep their kind."""

import numpy as np
import pytest
from support import same

import rotvec

A, B = rotvec.random((2, 4, 5), rng=0)
V = np.random.default_rng(0).normal(size=(4, 5, 3))


@pytest.mark.parametrize("axis", [0, 1, 2, -1, -2, -3])
def test_several_operands(axis):
    a, b, v = (np.moveaxis(x, -1, axis) for x in (A, B, V))
    same(
        np.moveaxis(rotvec.apply(a, v, sense="active", axis=axis), axis, -1),
        rotvec.apply(A, V, sense="active"),
    )
    same(
        np.moveaxis(rotvec.slerp(a, B[0, 0], V[..., 0], axis=axis), axis, -1),
        rotvec.slerp(A, B[0, 0], V[..., 0]),
    )
    same(rotvec.distance(a, b, axis=axis), rotvec.distance(A, B))
    out = np.empty_like(a)
    assert rotvec.compose(a, b, axis=axis, out=out) is out
    same(np.moveaxis(out, axis, -1), rotvec.compose(A, B))


def test_minus_one_is_the_end_for_matrices_too():
    g = rotvec.qu2om(A)
    same(rotvec.apply(g, V, "om", sense="active", axis=-1), rotvec.apply(g, V, "om", sense="active"))
    same(rotvec.qu2om(A, axis=-1), g)


def test_one_row_alone_needs_no_axis():
    same(rotvec.compose(A[0, 0], B[0, 0], axis=1), rotvec.compose(A[0, 0], B[0, 0]))


def test_named_dimensions_are_still_paired_by_name():
    xr = pytest.importorskip("xarray")
    a = xr.DataArray(A[:, :4].T, dims=("c", "y", "x"))
    b = xr.DataArray(np.moveaxis(B[:, :4], -1, 0), dims=("c", "x", "y"))
    same(rotvec.compose(a, b, axis=0), rotvec.compose(A[:, :4], B[:, :4]).T)


def test_masks_stay():
    masked = np.ma.MaskedArray(A[0].T)
    masked[2, 1] = np.ma.masked
    same(rotvec.compose(masked, B[0].T, axis=0).mask.all(axis=0), np.arange(5) == 1)


def test_a_wrong_axis():
    with pytest.raises(ValueError, match=r"vectors must have the shape \(3,\) from axis 0"):
        rotvec.apply(A[0].T, V[0], sense="active", axis=0)
    with pytest.raises(TypeError, match="axis must be an integer"):
        rotvec.inverse(A, axis=(0, 1))
