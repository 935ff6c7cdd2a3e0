"""Mistakes in a fused function: each error names the line, and says what to write."""

import math

import numpy as np
import pytest

import rotvec

TABLE = np.arange(3.0)


def with_if(v):
    if v[0] > 0:  # here
        return v
    return -v


def filling_zeros(v):
    result = np.zeros(3)
    result[0] = v[0]  # here
    return result


def adding_to_zeros(v):
    total = np.zeros(3)
    total += v  # here
    return total


def of_another_shape(v):
    shorter = v[:2]
    return 2 * shorter  # here


def without_end(v):
    for _ in range(10**9):
        v = np.sin(v)  # here
    return v


def with_a_helper(v):
    return with_if(v)


MISTAKES = [
    (with_if, "np.where"),
    (with_a_helper, "np.where"),
    (filling_zeros, "np.stack"),
    (adding_to_zeros, r"total = total \+ x"),
    (of_another_shape, r"shape \(2,\) for one row, but the signature says \(3,\)"),
    (without_end, "10,000 operations"),
    (lambda v: v * max(v[0], v[1]), "np.maximum"),  # here
    (lambda v: v * np.max(np.array([v[0], v[1]])), r"np.max\(np.stack"),  # here
    (lambda v: v * np.any([v[0] > 0, v[1] > 0]), r"np.max\(np.stack"),  # here
    (lambda v: v * np.sum([x > 0 for x in v]), r"count with np.sum\(np.stack"),  # here
    (lambda v: v * ((v > 0) @ (v > 1)), "multiply one operand by 1"),  # here
    (lambda v: v * np.argmax(v, keepdims=True), "np.argmax takes fewer arguments"),  # here
    (lambda v: np.block([[v[:2], v[2:]]]), "cannot use np.block"),  # here
    (lambda v: v * math.sin(v[0]), "not those of math"),  # here
    (lambda v: np.array([v[0], 0, 0], float), "np.stack"),  # here
    (lambda v: np.exp(v), "cannot use np.exp; it may use"),  # here
    (lambda v: np.linalg.solve(np.eye(3), v), "cannot use np.linalg.solve"),  # here
    (lambda v: np.sort(v), "cannot use np.sort"),  # here
    (lambda v: v % 2, "cannot use np.remainder"),  # here
    (lambda v: v**0.3, "whole or half"),  # here
    (lambda v: 2**v, "whole or half"),  # here
    (lambda v: v & v, "brackets"),  # here
    (lambda v: v[v > 0], "index or a count"),  # here
    (lambda v: v * TABLE[np.argmax(v)], "index or a count"),  # here
    (lambda v: np.where(v > 0), "two choices"),  # here
    (lambda v: np.sum(v, where=v > 0), "where="),  # here
    (lambda v: v.astype("f4"), "dtype="),  # here
    (lambda v: rotvec.mean(v[None], "eu"), "mean needs actual numbers.*each row alone"),  # here
    (lambda v: rotvec.symmetry.mean([v, v], "m-3m", "eu"), "mean needs actual numbers"),  # here
    (lambda v: rotvec.Scan([v]), "Scan needs actual numbers"),  # here
    (lambda v: (v, v[0]), "2 results, but its signature has one"),  # here
    (lambda v: None, "return its result"),  # here
]


@pytest.mark.parametrize(("function", "advice"), MISTAKES, ids=range(len(MISTAKES)))
def test_a_mistake(function, advice):
    fused = rotvec.fuse("(3)->(3)")(function)
    with pytest.raises(TypeError, match=advice) as caught:
        fused([1, 2, 3])
    *_, place, line = str(caught.value).splitlines()
    assert __file__ in place
    assert line.endswith("# here")


def test_other_errors_keep_their_type_and_gain_the_line():
    with pytest.raises(ValueError, match=r"must have shape \(..., 4\)") as caught:
        rotvec.fuse("(3)->(3)")(lambda v: rotvec.qu2eu(v))([1, 2, 3])  # here
    assert caught.value.__notes__[0].endswith("# here")


def test_values_do_not_leave_their_function():
    kept = []

    def leaking(v):
        kept.append(v)
        return rotvec.fuse("()->()")(lambda x: x * v[0])(v[1])

    with pytest.raises(TypeError, match="another fused function"):
        rotvec.fuse("(3)->()")(leaking)([1, 2, 3])
    with pytest.raises(TypeError, match="no numbers outside"):
        kept[0] + 1


@pytest.mark.parametrize(
    ("signature", "error", "advice"),
    [
        (with_if, TypeError, "first takes a signature"),
        ("(3)", ValueError, "shapes of one row"),
        ("(n,3)->()", ValueError, "fixed"),
        ("(3),(3)->()", TypeError, "2 operands, but the function takes"),
        ("(1000,3)->()", ValueError, "256 numbers"),
    ],
)
def test_a_bad_signature(signature, error, advice):
    with pytest.raises(error, match=advice):
        rotvec.fuse(signature)(with_if)
