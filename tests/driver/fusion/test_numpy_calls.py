"""Each part of NumPy that a fused function may use, against NumPy itself."""

import copy
import itertools
import re

import numpy as np
import pytest
from support import same

import rotvec

M = np.array([[1.0, -2.0, 0.5], [0.0, 3.0, 1.0]])


def changed_in_place(v, w):
    alias = v[:2]
    first = v[0]
    v += w
    first *= 2
    v[2] = first
    table = np.zeros_like(v, shape=(2, 3))
    table[1, :2] = alias
    return np.concatenate([table.ravel(), v])


def with_copies_and_casts(v, w):
    shallow = copy.copy(v)
    deep = copy.deepcopy(v)
    shallow[2] = deep[0] = 0
    truths = np.zeros_like(v > 0)
    truths[:2] = w[:2]
    numbers = np.zeros_like(v > 0, dtype=float)
    numbers[:] = v > 0
    numbers[0] = 0.5
    return np.concatenate([v - shallow, deep, truths, numbers + numbers])


ARRAY_CALLS = [
    lambda v, w: np.stack([np.sum(v), v.mean(), np.prod(w), 1, v @ w, np.dot(v, w), np.inner(v, [1, 2, 3])]),
    lambda v, w: np.concatenate([M @ v, w @ M.T, M.dot(v), np.cumsum(v), np.cross(v, w), np.cross(M[0], w)]),
    lambda v, w: np.hstack([np.min(v), w.max(), np.argmin(v), w.argmax(), np.any(v > 1), (w > -1).all()]),
    lambda v, w: np.vstack([np.outer(v, w).max(axis=0), np.argmax(np.outer(v, w), -1), np.roll(v, 1)]),
    lambda v, w: np.column_stack([np.flip(v), np.take(w, [2, 2, 0]), np.diagonal(np.diag(v)), np.copy(w)]),
    lambda v, w: np.stack([np.linalg.norm(v, order) for order in (None, 1, 2, np.inf)]),
    lambda v, w: np.linalg.norm(np.stack([v, w]), axis=1, keepdims=True) + np.linalg.norm(np.outer(v, w)),
    lambda v, w: np.tensordot(np.outer(v, w), M, axes=(0, 1)) + np.einsum("i,i", v, w) + np.trace(M * v),
    lambda v, w: np.transpose(np.swapaxes(np.moveaxis(np.expand_dims(M * v, 0), 0, 2), 0, 1)).reshape(2, 3),
    lambda v, w: np.squeeze(np.reshape(np.broadcast_to(v, (2, 3)), (1, 6))) + np.ravel(np.ones_like(M * w)),
    lambda v, w: np.clip(v, w[0], None) + v.clip(max=0.5) + np.where(v[::-1] < w, [1, 2, 3], -v[[0, 0, 2]]),
    lambda v, w: np.stack([v**2, v**-3, abs(w) ** 0.5, abs(w) ** 1.5, v**0, 2 / v, 1 - w, +v, np.square(w)]),
    lambda v, w: np.stack([(v > 0) & ~(w > 0), (v > 0) | (w > 0), (v > 0) ^ (w > 0), (v > 0) * (w > 0)]) * 1,
    lambda v, w: np.sin(np.array([v[0], w[1]])) * sum(v) + np.array([[v[0], 1], [w[0], 2]]) @ v[:2],
    lambda v, w: [x - y for x, y in zip(v, w)],
    lambda v, w: [v.max(initial=0.5), sum(x > 0 for x in v), np.sum(np.stack([v[0] > 0, w[0] > 0]))],
    changed_in_place,
    with_copies_and_casts,
]
ELEMENTARY = {
    1: "abs sign sqrt sin cos tan arcsin arccos arctan radians degrees isnan isfinite",
    2: "divide minimum maximum arctan2 less less_equal greater greater_equal equal not_equal",
}
NUMBERS = [0.0, 1e-300, 1e-20, 0.3, 1.0, 2.5, 1234.5, np.inf]
NUMBERS += [-x for x in NUMBERS[1:]] + [7.0]  # the last stands for NaN, which would make the row missing


def elementary(a, b):
    operands = [np.where(x == 7, np.nan, x) for x in (a, b)]
    names = [(name, count) for count, names in ELEMENTARY.items() for name in names.split()]
    return np.stack([getattr(np, name)(*operands[:count]) * 1.0 for name, count in names])


def test_functions_of_arrays():
    def results(v, w):
        return [call(v * 1, w * 1) for call in ARRAY_CALLS]

    def flat(v, w):
        return np.concatenate([np.ravel(np.stack(list(result))) for result in results(v, w)])

    rows = np.random.default_rng(0).normal(size=(2, 20, 3))
    expected = np.array(list(map(flat, *rows)))
    found = rotvec.fuse(f"(3),(3)->({expected.shape[1]})")(flat)(*rows)
    np.testing.assert_allclose(found, expected, rtol=1e-14, atol=1e-15)


@pytest.mark.parametrize("library", ["numpy", "array_api_strict"])
def test_elementary_functions_at_zero_infinity_and_nan(library):
    xp = pytest.importorskip(library)
    numbers = NUMBERS if xp is np else [x for x in NUMBERS if abs(x) != 1e-300]  # which a tape takes for 0
    pairs = np.array(list(itertools.product(numbers, repeat=2))).T
    with np.errstate(all="ignore"):
        expected = elementary(*pairs).T
    found = rotvec.fuse(f"(),()->({expected.shape[1]})")(elementary)(*pairs, xp=xp)
    np.testing.assert_allclose(np.from_dlpack(found), expected, rtol=1e-15, atol=0)


def test_an_angle_too_large_for_its_sine_is_invalid():
    with pytest.raises(rotvec.InvalidRotationError, match="beyond 1e7 rad"):
        rotvec.fuse("()->()")(np.sin)(1e18)


def test_every_listed_function_is_tried():
    with open(__file__, encoding="utf-8") as file:
        tried = set(re.findall(r"\w+", file.read()))
    listed = re.findall(r"`([\w.]+)`", rotvec.fuse.__doc__.split("work on them")[1])
    same([name for name in listed if name.split(".")[-1] not in tried], [])
    assert len(listed) > 50
