"""PyTorch: the compiled loops, and the replay that all else takes."""

from dataclasses import replace

import numpy as np
import pytest
from derivatives import BASIC, OTHERS, assert_right, special_rows
from support import close, same
from table import OPERATIONS

import rotvec
from rotvec._convert import conversion
from rotvec._driver.derivatives import pullback
from rotvec._driver.run import run
from rotvec._graph import form
from rotvec._operations.algebra import _compose

torch = pytest.importorskip("torch")


def compiled_jacobians(function, rows):
    """By one backward pass for each number of the result."""
    rows = rows.clone().requires_grad_()
    flat = function(rows).reshape(len(rows), -1)
    columns = [torch.autograd.grad(column.sum(), rows, retain_graph=True)[0] for column in flat.T]
    return torch.stack(columns, 1)


@pytest.mark.parametrize("src", BASIC + OTHERS)
def test_gradients_of_all_pairs(src):
    rows = special_rows(src)
    for dst in BASIC + OTHERS:

        def function(x, dst=dst):
            return rotvec.convert(x, src, dst, xp=torch)

        tensor = torch.asarray(rows)
        same(function(tensor), rotvec.convert(rows, src, dst))
        assert_right(rows, src, dst, function(tensor).numpy(), compiled_jacobians(function, tensor).numpy())
        replay = torch.vmap(torch.func.jacrev(function))
        assert_right(rows, src, dst, torch.vmap(function)(tensor).numpy(), replay(tensor).numpy())
        assert replay(tensor.float()).isfinite().all(), dst


@pytest.mark.parametrize(("src", "dst"), [("rv", "om"), ("om", "rv"), ("qu", "cu"), ("zyx", "qu")])
def test_float32_gradients(src, dst):
    rows = torch.asarray(special_rows(src)).float()

    def function(x):
        return rotvec.convert(x, src, dst, xp=torch)

    for results, jacobians in (
        (function(rows), compiled_jacobians(function, rows)),
        (torch.vmap(function)(rows), torch.vmap(torch.func.jacfwd(function))(rows)),
    ):
        assert (results.dtype, jacobians.dtype) == (torch.float32, torch.float32)
        exact = rotvec.convert(rotvec.convert(rows.double().numpy(), src, "qu"), "qu", src)
        wide = rotvec.convert(results.double().numpy(), dst, dst)
        is_inner = rotvec.angle(wide, dst) < 3.14
        parts = (each[is_inner] for each in (exact, wide, jacobians.double().numpy()))
        start, end, slopes = parts
        if src == "zyx":
            start = rows.double().numpy()[is_inner]
        assert jacobians.isfinite().all()
        assert_right(start, src, dst, end, slopes, 1e-3)


def awkward_rows(rep):
    rng = np.random.default_rng(3)
    near_half_turns = [(*rng.normal(size=3), np.pi - gap) for gap in np.geomspace(1e-8, 1e-2, 200)]
    rows = np.concatenate([special_rows(rep), rotvec.convert(near_half_turns, "ax", rep)])
    if rep == "om":
        return rows
    raw = rng.normal(size=(300, rows.shape[1])) * np.geomspace(1e-3, 30, 300)[:, None]  # as a network gives
    if rep == "6d":
        raw[::3, 3:] = raw[::3, :3] + 1e-4 * raw[::3, 3:]
    return np.concatenate([rows, raw, 0 * rows[:1], np.nan * rows[:1]])


@pytest.mark.parametrize("src", ["qu", "om", "rv", "6d"])
def test_gradients_in_single_lanes_are_those_of_double_lanes(src):
    """Above all at half turns, where a choice of axis unlike the forward pass's would reverse them."""
    kernels = [conversion(form(src), form(dst)) for dst in ("qu", "om", "rv", "6d") if dst != src]
    rows = awkward_rows(src).astype(np.float32)
    identities = np.broadcast_to(rotvec.convert([1, 0, 0, 0], "qu", src).astype(np.float32), rows.shape)
    for kernel in [*kernels, _compose(form(src))]:
        operands = [rows, identities][: len(kernel.operands)]
        weights = np.random.default_rng(4).normal(size=(len(rows), *kernel.shape)).astype(np.float32)
        single = pullback(kernel, 0)
        double = replace(single, rough=False, name=f"{single.name} in double")
        assert single.rough
        found, expected = (run(each, *operands, weights, invalid="nan") for each in (single, double))
        if src == "om":  # only along turns, since off them the choice among equal diagonal entries matters
            found, expected = (
                each @ rows.swapaxes(1, 2) - rows @ each.swapaxes(1, 2) for each in (found, expected)
            )
        sizes = np.abs(expected).reshape(len(rows), -1).max(axis=1)
        errors = np.abs(found - expected).reshape(len(rows), -1).max(axis=1)
        assert (errors <= 1e-4 * (1 + sizes)).all(), kernel


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation(name):
    function, arrays, options = OPERATIONS[name]
    tensors = [torch.tensor(array, requires_grad=True) for array in arrays]

    def call(*operands):
        return function(*operands, **options, xp=torch)

    close(call(*tensors).detach(), function(*arrays, **options))
    if call(*tensors).is_floating_point():
        assert torch.autograd.gradcheck(
            call, tensors, check_forward_ad=True, check_batched_grad=True, fast_mode=True
        )
    on_meta = call(*(tensor.detach().float().to("meta") for tensor in tensors))
    assert (on_meta.device.type, on_meta.dtype, on_meta.shape) == (
        "meta",
        torch.float32 if call(*tensors).is_floating_point() else torch.bool,
        call(*tensors).shape,
    )


@pytest.mark.parametrize("size", [0, 1e-8])
def test_the_hessian_at_the_identity(size):
    """exp(K) is I + K + K²/2, and the logarithm undoes it."""
    generators = np.cross(np.eye(3), np.eye(3)[:, None])
    products = np.einsum("aij,bjk->ikab", generators, generators)
    expected = (products + products.swapaxes(2, 3)) / 2
    start = torch.full((3,), size, dtype=torch.float64)

    def matrix(v):
        return rotvec.convert(v, "rv", "om", xp=torch)

    close(torch.func.hessian(matrix)(start), expected, 1e-7)
    close(torch.autograd.functional.hessian(lambda v: matrix(v)[0, 1], start), expected[0, 1], 1e-7)
    close(torch.func.hessian(lambda v: rotvec.convert(matrix(v), "om", "rv", xp=torch))(start), 0, 1e-7)


def higher_derivatives(function, rows, count):
    """Each is the gradient of the last one's weighted squares."""
    rows = rows.clone().requires_grad_()
    found = [function(rows)]
    for _ in range(count):
        weights = torch.linspace(0.1, 0.2, found[-1].numel(), dtype=rows.dtype).reshape(found[-1].shape)
        loss = (weights * found[-1].nan_to_num() ** 2).sum()
        found += torch.autograd.grad(loss, rows, create_graph=True)
    return found[1:]


@pytest.mark.parametrize(
    ("src", "dst"), [("rv", "om"), ("om", "rv"), ("6d", "qu"), ("eu", "ho"), ("cu", "qu"), ("qu", "mrp")]
)
def test_compiled_higher_derivatives_are_those_of_the_replay(src, dst):
    def function(x):
        return rotvec.convert(x, src, dst, xp=torch)

    turns = [[0, 0, 0], [1e-9, 0, 2e-9], [0.3, -0.2, 0.9], [2, 1, 0.5], [0, np.pi, 0], [np.nan] * 3]
    rows = torch.asarray(rotvec.convert(turns, "rv", src))
    count = 4 if src == "rv" else 2  # the fourth is too long to be compiled
    compiled = higher_derivatives(function, rows, count)
    for found, expected in zip(compiled, higher_derivatives(torch.vmap(function), rows, count)):
        torch.testing.assert_close(found, expected, rtol=1e-9, atol=1e-9)
        same(found[-1].detach(), 0)


@pytest.mark.parametrize("name", OPERATIONS)
def test_second_derivatives_of_all_operations_are_those_of_the_replay(name):
    operation = OPERATIONS[name]

    def call(first, *others):
        return operation(first, *others, xp=torch).double() + 0 * first.sum()  # also of truth values

    first, *others = map(torch.asarray, operation.arrays)
    compiled = higher_derivatives(lambda x: call(x, *others), first, 2)
    replayed = higher_derivatives(lambda x: torch.vmap(call)(x, *others), first, 2)
    torch.testing.assert_close(compiled, replayed, rtol=1e-9, atol=1e-9)


def test_second_derivatives_of_a_shared_operand_and_in_batches():
    a = torch.tensor(rotvec.random(3, rng=0), requires_grad=True)
    b = torch.tensor([0.9, 0.1, 0.3, 0.2], dtype=torch.float64, requires_grad=True)

    def function(a, b):
        return rotvec.compose(a, b, xp=torch) + rotvec.compose(a, a, xp=torch)

    assert torch.autograd.gradgradcheck(
        function, (a, b), check_batched_grad=True, check_fwd_over_rev=True, fast_mode=True
    )


@pytest.mark.parametrize("is_replayed", [False, True])
def test_a_masked_loss(is_replayed):
    targets = torch.asarray(rotvec.random(4, rng=0))
    targets[1, 2] = torch.nan
    targets[2] = 0

    def loss(q, rows):
        return rotvec.distance(q, rows, invalid="nan", xp=torch).nansum()

    def gradients(rows):
        q = torch.tensor([0.9, 0.1, 0.3, 0.2], dtype=torch.float64, requires_grad=True)
        if is_replayed:
            return torch.func.grad(loss, (0, 1))(q.detach(), rows)
        rows = rows.clone().requires_grad_()
        return torch.autograd.grad(loss(q, rows), (q, rows))

    shared, own = gradients(targets)
    same(own[1:3], 0)
    close(shared, gradients(targets[[0, 3]])[0])


def test_types_and_errors():
    q = torch.tensor([[1, 0, 0, 0]])
    for dtype in (torch.float16, torch.bfloat16, torch.float32, torch.float64):
        assert rotvec.compose(q.to(dtype), np.array([0.6, 0.8, 0, 0]), xp=torch).dtype == dtype
    assert rotvec.qu2eu(q, xp=torch).dtype == rotvec.qu2eu([1.0, 0, 0, 0], xp=torch).dtype == torch.float32
    assert type(rotvec.qu2eu(q)) is np.ndarray
    for tensor in (q.float().requires_grad_(), q.to("meta"), q.bfloat16()):
        with pytest.raises(TypeError, match="xp="):
            rotvec.qu2eu(tensor)
    with pytest.raises(rotvec.InvalidRotationError):
        rotvec.qu2eu(0 * q, xp=torch)
    assert torch.vmap(lambda row: rotvec.qu2eu(row, xp=torch))(0.0 * q).isnan().all()


def test_a_list_that_holds_tensors():
    yaw = torch.tensor(0.5, dtype=torch.float64, requires_grad=True)
    q = rotvec.convert([[yaw, 0, 0]], "zyx", "qu", xp=torch)
    close(q.detach(), rotvec.convert([[0.5, 0, 0]], "zyx", "qu"))
    close(torch.autograd.grad(q[0, 0], yaw)[0], -np.sin(0.25) / 2)
    columns = list(torch.rand(3, 5, generator=torch.Generator().manual_seed(0)))
    same(rotvec.eu2qu(columns, axis=0, xp=torch), rotvec.eu2qu(torch.stack(columns).numpy(), axis=0))
    with pytest.raises(ValueError, match="one shape"):
        rotvec.eu2qu([columns[0], 0, 0], xp=torch)


@pytest.mark.parametrize("rep", ["ho", "cu", "sin2"])
def test_our_own_rows_of_half_precision_are_accepted(rep):
    half_turns = rotvec.random(500, rng=0) * [0, 1, 1, 1]
    rows = rotvec.convert(torch.asarray(half_turns).bfloat16(), "qu", rep, xp=torch)
    back = rotvec.convert(rows, rep, "qu", xp=torch)
    assert rotvec.distance(back.double().numpy(), half_turns).max() < (0.2 if rep == "sin2" else 0.03)
    assert not rotvec.is_valid(1.02 * rows, rep, xp=torch).any()


def test_the_hessian_of_the_manuals_loss_at_its_minimum():
    def loss(v):
        error = rotvec.compose(rotvec.convert(v, "rv", "qu", xp=torch), [0.5, 0.5, 0.5, 0.5], xp=torch)
        nearest = rotvec.symmetry.reduce(error, "m-3m", xp=torch)
        return rotvec.convert(nearest, "qu", "rv", xp=torch).square().sum()

    close(torch.autograd.functional.hessian(loss, torch.zeros(3, dtype=torch.float64)), 2 * np.eye(3), 1e-12)
