"""Fused functions against the same functions run by NumPy, and their habits as operations."""

import copy
import pickle

import numba
import numpy as np
import pytest
from random_programs import EXACT_STEPS, ROUNDED_STEPS, SIGNATURE, operands, program, row_by_row
from support import close, mostly_exhaustive, python, same, warns

import rotvec

Q, V, T = operands(0)


@rotvec.fuse("(4),(3),()->(4)")
def stepped(q, omega, dt=0.5):
    """One step of an attitude."""
    return rotvec.compose(rotvec.convert(omega * dt, "rv", "qu"), q)


@rotvec.fuse("(4),(3)->(3,3),(),()")
def several(q, v):
    return np.outer(q[1:], v), q[0] + v[0], v[2] > 0


def separately(q, omega, dt):
    return rotvec.compose(rotvec.convert(omega * np.asarray(dt)[..., None], "rv", "qu"), q)


def assert_several(found, q=Q, v=V):
    expected = q[..., 1:, None] * v[..., None, :], q[..., 0] + v[..., 0], v[..., 2] > 0
    assert [each.dtype for each in found] == [each.dtype for each in expected]
    for each, other in zip(found, expected, strict=True):
        same(each, other)


@pytest.mark.parametrize("seed", mostly_exhaustive(range(12), [0]))
def test_random_programs_have_the_bits_of_the_separate_calls(seed):
    function = program(seed, EXACT_STEPS)
    arrays = operands(seed)
    for found, expected in zip(rotvec.fuse(SIGNATURE)(function)(*arrays), row_by_row(function, *arrays)):
        same(found, expected)


@pytest.mark.parametrize("seed", mostly_exhaustive(range(6), [0]))
def test_random_programs_and_their_jacobians(seed):
    function = program(seed, EXACT_STEPS + 3 * ROUNDED_STEPS, length=5)

    def flat(q, v, t):
        return np.concatenate([np.ravel(result) for result in function(q, v, t)])

    fused = rotvec.fuse("(4),(3),()->(8)")(flat)
    q, v, t = operands(seed)
    close(fused(q, v, t), list(map(flat, q, v, t)), 1e-13)
    differences = [(fused(q, v + move, t) - fused(q, v - move, t)) / 2e-6 for move in 1e-6 * np.eye(3)]
    close(fused.jacobian(q, v, t, argnums=1), np.stack(differences, axis=-1), 1e-7)


def test_operands_broadcast_and_come_by_name_or_default():
    same(stepped(Q[:, None], V[:5], T[:5]), separately(Q[:, None], V[:5], T[:5]))
    same(stepped(omega=V[0].tolist(), q=Q), separately(Q, V[0], 0.5))
    assert stepped(Q[:0], V[0]).shape == (0, 4)
    assert (stepped.__name__, stepped.__doc__) == ("stepped", "One step of an attitude.")
    with pytest.raises(TypeError, match="lacks its operand 'omega'"):
        stepped(Q)
    with pytest.raises(TypeError, match="but 4 were given"):
        stepped(Q, V, T, T)
    with pytest.raises(ValueError, match=r"omega must have shape \(..., 3\)"):
        stepped(Q, Q)


def test_float32_stays_beside_written_numbers():
    single = stepped(Q.astype("f4"), [0.5, 0, 1], 0.25)
    assert single.dtype == np.float32
    close(single, stepped(Q, [0.5, 0, 1], 0.25), 3e-7)
    assert stepped(Q.astype("f4"), V).dtype == np.float64
    assert stepped(Q[0].tolist(), [0, 0, 1]).dtype == np.float64


def test_missing_and_invalid_rows():
    q = Q.copy()
    q[1, 2] = np.nan
    q[3] = 0
    with pytest.raises(rotvec.InvalidRotationError, match=r"zero.*, in compose") as caught:
        stepped(q, V)
    assert (caught.value.count, caught.value.index) == (1, (3,))
    same(stepped(q, V, invalid="nan"), rotvec.compose(rotvec.convert(V / 2, "rv", "qu"), q, invalid="nan"))
    masked = stepped(np.ma.masked_invalid(q[:3]), V[:3])
    same(masked.mask.all(axis=1), [False, True, False])


@pytest.mark.parametrize("library", ["numpy", "array_api_strict"])
def test_an_inner_call_sees_to_its_own_rows(library):
    """Neither a NaN made on the way nor a row that is let pass is an error, and `is_valid` hides none."""
    xp = pytest.importorskip(library)

    @rotvec.fuse("(4),(4),()->(),(),(),()")
    def judged(a, b, t):
        angle = rotvec.angle(a)
        lenient = rotvec.angle(b, invalid="nan")
        of_root = rotvec.angle(b * np.sqrt(t) + [1, 0, 0, 0])
        return angle, np.where(np.isnan(lenient), -1, lenient), of_root, rotvec.is_valid(b, "qu")

    same(list(map(float, judged([1, 0, 0, 0], [0, 0, 0, 0], -1, xp=xp))), [0, -1, np.nan, False])
    same(list(map(float, judged([1, 0, 0, 0], [0, 1, 0, 0], 0, xp=xp))), [0, np.pi, 0, True])
    with pytest.raises(rotvec.InvalidRotationError, match="in angle"):
        judged([0, 0, 0, 0], [1, 0, 0, 0], 1, xp=xp)


def test_an_operand_is_read_as_its_operation_reads_it():
    first = rotvec.fuse("(3)->()")(lambda eulers: rotvec.eu2qu(eulers)[0])
    with warns("look like degrees"):
        first([90.0, 10.0, 0.0])
    fields = np.array([(0.3, 0.1, 0.2)], [("phi2", "f8"), ("phi1", "f8"), ("Phi", "f8")])
    same(first(fields), first([[0.1, 0.2, 0.3]]))


def test_several_results():
    assert_several(several(Q, V))
    assert_several(several(Q[0], V[0]), Q[0], V[0])
    matrices, numbers, truths = several(Q.T, V.T, axis=0)
    assert_several((np.moveaxis(matrices, -1, 0), numbers, truths))
    outs = np.empty((len(Q), 3, 3)), None, np.empty(len(Q), bool)
    found = several(Q, V, out=outs)
    assert found[0] is outs[0]
    assert_several(found)
    with pytest.raises(TypeError, match="tuple of 3"):
        several(Q, V, out=outs[0])
    with pytest.raises(TypeError, match="dtype bool"):
        several(Q, V, out=(None, None, np.empty(len(Q))))


def test_out_may_be_an_operand():
    q = Q.copy()
    assert stepped(q, V, T, out=q) is q
    same(q, separately(Q, V, T))


def test_fused_functions_call_each_other():
    @rotvec.fuse("(4),(3,2)->(4,2),()")
    def outer(q, columns):
        return stepped(q, columns, axis=0), several(q, columns[:, 1])[2]

    columns = np.stack([V, V[::-1]], axis=-1)
    turned, truths = outer(Q, columns)
    same(turned[..., 1], stepped(Q, V[::-1]))
    same(truths, V[::-1, 2] > 0)


def test_the_kernel_in_numba():
    step = stepped.kernel
    parts = several.kernel

    @numba.njit
    def integrated(rates):
        q = (1.0, 0.0, 0.0, 0.0)
        for omega in rates:
            q = step(q, omega=omega)
        return q, parts(q, rates[0])

    expected = [1, 0, 0, 0]
    for omega in V:
        expected = stepped(expected, omega)
    q, (matrix, number, truth) = integrated(V)
    same(q, expected)
    assert_several((np.reshape(matrix, (3, 3)), np.float64(number), np.array(truth)), expected, V[0])
    with pytest.raises(ValueError, match=r"operand 2 of stepped must have the shape \(3,\)"):
        step(Q[0], Q[0])


def test_the_side_that_is_not_chosen_does_not_spoil_a_derivative():
    @rotvec.fuse("(2)->(5)")
    def guarded(v):
        x, y = v
        sides = y * (np.sin(x) / x), np.sqrt(x - 1) * y, np.arccos(x + y), np.cos(y / x) ** 2
        return [*(np.where(x != 0, side, y) for side in sides), np.arctan2(x, y - 2)]

    same(guarded.jacobian([0, 2]), [[0, 1]] * 4 + [[0, 0]])


@pytest.mark.exhaustive
def test_jacobians_of_several_results_by_several_operands():
    (by_q, by_v), (_, number_by_v), (truth_by_q, _) = several.jacobian(Q, V, argnums=(0, -1))
    same(by_q, np.einsum("ik,nj->nijk", np.eye(4)[1:], V))
    same(by_v, np.einsum("ni,jk->nijk", Q[:, 1:], np.eye(3)))
    same(number_by_v, np.tile([1, 0, 0], (len(Q), 1)))
    same(truth_by_q, np.zeros((len(Q), 4)))
    with pytest.raises(ValueError, match="argnums"):
        several.jacobian(Q, V, argnums=2)


def test_constants_are_read_once_and_name_the_code():
    def scaling(table):
        return rotvec.fuse("()->()")(lambda x: x * table[0])

    table = np.array([2.0])
    first = scaling(table)
    assert first(3) == 6
    table[0] = np.nextafter(2, 3)
    assert first(3) == 6
    assert scaling(table)(3) == 3 * table[0]


def test_a_pickle_needs_neither_the_function_nor_its_module(tmp_path):
    local = rotvec.fuse("(4),(3),()->(4)")(lambda q, omega, dt=0.5: stepped.__wrapped__(q, omega, dt))
    same(copy.deepcopy(local)(Q, V), stepped(Q, V))
    (tmp_path / "sent").write_bytes(pickle.dumps((local, Q, V, stepped(Q, V))))
    code = "import pickle; f, q, v, right = pickle.load(open('sent', 'rb')); print((f(q, v) == right).all())"
    assert python(code, tmp_path).strip() == "True"


@pytest.mark.exhaustive
def test_edited_code_is_never_stale_and_moved_code_is_not_compiled_again(tmp_path):
    script = """
import rotvec
from rotvec._driver import compiler
compiler.before_compiling.append(lambda: print("compiled"))
{}
print(rotvec.fuse("()->()")(lambda x: x {})(3))
"""
    edits = [("", "+ 2"), ("# moved\n", "+ 2"), ("", "* 2"), ("", "* 2.5")]
    outputs = [python(script.format(*edit), NUMBA_CACHE_DIR=tmp_path).split() for edit in edits]
    assert outputs == [["compiled", "5.0"], ["5.0"], ["compiled", "6.0"], ["compiled", "7.5"]]


def test_dask_arrays_stay_lazy():
    da = pytest.importorskip("dask.array")
    lazy = several(da.from_array(Q, chunks=10), V)
    assert all(isinstance(each, da.Array) for each in lazy)
    assert_several(da.compute(*pickle.loads(pickle.dumps(lazy))))


def test_a_jacobian_that_is_too_large():
    wide = rotvec.fuse("(100)->(100)")(lambda v: np.sin(v))
    with pytest.raises(ValueError, match="beyond the limit of 20,000"):
        wide.jacobian(np.ones(100))


def test_several_results_in_a_library_whose_arrays_have_no_methods():
    xp = pytest.importorskip("array_api_strict")
    assert_several(list(map(np.from_dlpack, several(xp.asarray(Q), xp.asarray(V), xp=xp))))
