"""rotvec.kernels in users' own Numba code, and the machine code of the array loops."""

import itertools
import platform
import re

import numba
import numpy as np
import pytest
from families import hard_rows
from reference import BASIC
from support import close, same

import rotvec
from rotvec import kernels
from rotvec._convert import conversion
from rotvec._driver.compiler import build
from rotvec._graph import form


@pytest.mark.parametrize(("src", "dst"), [*itertools.pairwise(BASIC), ("cu", "eu"), ("eu", "cu")])
def test_kernels_give_the_bits_of_convert(src, dst):
    kernel, rows = getattr(kernels, f"{src}2{dst}"), hard_rows(src)[0]
    each = numba.njit(lambda rows, P: [kernel(row, P) for row in rows])
    for P in (1, -1):
        same(np.ravel(each(rows, P)), rotvec.convert(rows, src, dst, P=P).ravel())


def test_kernels_chain_on_tuples():
    from rotvec.kernels import eu2om, om2qu, qu2ho

    chained = numba.njit(lambda: qu2ho(om2qu(eu2om((1, 2.0, np.float32(3))), P=-1), -1))
    close(chained(), rotvec.eu2ho([1, 2, 3], P=-1))
    close(kernels.converter("zyx", "eu", degrees=True)((30, 0, 0)), (30, 0, 0))


def test_kernels_with_bad_input():
    assert np.isnan(kernels.qu2eu((0.0, 0.0, 0.0, 0.0))).all()
    with pytest.raises(ValueError, match=r"shape \(4,\)"):
        kernels.qu2eu(np.ones(3))
    with pytest.raises(ValueError, match="P must be"):
        kernels.qu2eu(np.ones(4), 0)
    with pytest.raises(numba.TypingError, match="array of 4 numbers"):
        kernels.qu2eu((1.0, 2.0))


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
@pytest.mark.parametrize("src", BASIC)
@pytest.mark.exhaustive
def test_every_loop_is_vectorized(src):
    for dst in BASIC:
        compiled = build(
            *conversion(form(src), form(dst)).make_loop(single=False), name=f"inspect {src} {dst}"
        )
        assembly = compiled.inspect_asm(compiled.signatures[0]).split(".Lfunc_end0")[0]
        assert re.search(r"\bv?(mul|add)pd\b", assembly)
        assert not re.search(r"\bv?(add|sub|mul|div|sqrt|fn?m(add|sub)\d+)s[sd]\b", assembly), dst
        assert not re.search(r"gather|scatter|\$_?(sin|cos|atan2?|sqrt|fma|rint|pow)\b", assembly), dst


def test_operations_give_the_bits_of_their_namesakes():
    from rotvec.kernels import angle, apply, compose, distance, inverse, slerp

    @numba.njit
    def of_row(a, b, v, P):
        turned = apply(a, v, "active", P) + apply(a, v, sense="passive", P=P)
        return (
            compose(a, b, P) + inverse(a, P) + slerp(a, b, 0.3, P) + turned + (angle(a, P), distance(a, b, P))
        )

    a = hard_rows("qu")[0]
    b = np.roll(a, 7, axis=0)
    v = np.random.default_rng(0).normal(size=(len(a), 3))
    for P in (1, -1):
        expected = [
            rotvec.compose(a, b, P=P),
            rotvec.inverse(a, P=P),
            rotvec.slerp(a, b, 0.3, P=P),
            *(rotvec.apply(a, v, sense=sense, P=P) for sense in ("active", "passive")),
            rotvec.angle(a, P=P),
            rotvec.distance(a, b, P=P),
        ]
        same([of_row(*rows, P) for rows in zip(a, b, v)], np.column_stack(expected))
    with pytest.raises(ValueError, match="sense must be"):
        apply(a[0], v[0], "activé", 1)


def test_a_caller_with_fast_math_changes_nothing():
    kernel = kernels.converter("qu", "roe")  # which no other test has called
    fast = numba.njit(lambda q: kernel(q), fastmath=True)
    for q in (np.array([0.1, 0.2, 0.3, 0.4]), np.full(4, np.nan)):
        same(fast(q), rotvec.convert(q, "qu", "roe"))
