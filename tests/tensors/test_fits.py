"""The fits in other libraries, above all where a singular value decomposition has no derivative."""

import numpy as np
import pytest
from support import close, same

import rotvec

RNG = np.random.default_rng(0)
U, V = rotvec.random(2, "om", rng=0)
SINGULAR_VALUES = [(1, 1, 1), (2, 1, 1), (2, 2, 1), (1, 1, 1e-9), (1, 1, 0), (2, 2, -1), (3, 2, -1)]
MATRICES = np.array([np.eye(3), *(U * values @ V for values in SINGULAR_VALUES)])
SOURCE, TARGET = RNG.normal(size=(2, 3, 3))
GAP = [[np.nan] * 3]
# Sets of three pairs, with weights.
SETS = {
    "ordinary": (SOURCE, TARGET, [1, 2, 3]),
    "three equal values": (np.eye(3), 2 * U.T, [1, 1, 1]),
    "two equal values": (V, 2 * V @ U.T, [1, 1, 2]),
    "two pairs": (np.r_[V[:2], GAP], 2 * V @ U.T, [1, 1, np.nan]),
    "one pair": (np.r_[SOURCE[:1], GAP, GAP], TARGET, [1, 1, 1]),
    "a primary pair": (SOURCE, TARGET, [1, np.inf, 3]),
    "a primary pair alone": (np.r_[SOURCE[:1], GAP, GAP], TARGET, [np.inf, 1, 1]),
    "a long pair": (SOURCE * [[300], [1], [1]], TARGET * [[300], [1], [1]], [1, 1, 1]),
}
QUATERNIONS = rotvec.random(3, rng=1)
ROTATIONS = np.array(
    [QUATERNIONS, QUATERNIONS[[0, 0, 0]], np.eye(4)[[0, 0, 0]], [*QUATERNIONS[:2], [np.nan] * 4]]
)


def polar(matrices, xp=None):
    return rotvec.orthonormalize(matrices, xp=xp)


def nearest(matrices, xp=None):
    return rotvec.orthonormalize(matrices, reflections="nearest", xp=xp)


def mean(q, weights, xp=None):
    return rotvec.mean(q, weights=weights, axis=1, xp=xp)


def align(source, target, weights, xp=np):
    """All three results as a row of numbers, with 0 for a sensitivity that is not defined."""
    q, residual, sensitivity = rotvec.align(source, target, sense="active", weights=weights, full=True, xp=xp)
    columns = [*(q[:, i] for i in range(4)), residual]
    numbers = xp.stack(columns + [sensitivity[:, i, j] for i, j in np.ndindex(3, 3)], axis=1)
    return xp.where(xp.isnan(numbers), xp.zeros_like(numbers), numbers)


CASES = {
    polar: [MATRICES[:4]],
    nearest: [MATRICES],
    mean: [ROTATIONS, np.array([[1.0, 2, 3]] * 4)],
    align: [np.array(part, float) for part in zip(*SETS.values())],
}


def along_a_line(function, xp, place=np.asarray):
    """The function of a distance for each row, by which all operands move."""
    arrays = CASES[function]
    rng = np.random.default_rng(1)
    moves = [rng.normal(size=array.shape) for array in arrays]

    def moved(distances):
        lines = zip(arrays, moves)
        operands = [place(x) + place(d) * distances.reshape(-1, *[1] * (x.ndim - 1)) for x, d in lines]
        return function(*operands, xp=xp).reshape(len(distances), -1)

    return moved


def expected(function, step=2e-4):
    """The value and two derivatives along the line, from NumPy's values at five points."""
    line = along_a_line(function, np)
    values = np.array([line(np.full(len(CASES[function][0]), k * step)) for k in range(-2, 3)])
    stencils = np.array([[0, 0, 12, 0, 0], [1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) / 12
    return np.tensordot(stencils / step ** np.c_[0:3], values, 1)


def assert_near(found, exact, tolerance):
    np.testing.assert_allclose(np.asarray(found), exact, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("function", CASES)
@pytest.mark.parametrize(
    ("dtype", "tolerances"), [("float64", (1e-13, 1e-8, 1e-4)), ("float32", (1e-5, 1e-3))]
)
@pytest.mark.parametrize("is_replayed", [False, True])
def test_derivatives_in_pytorch(function, dtype, tolerances, is_replayed):
    torch = pytest.importorskip("torch")
    dtype = getattr(torch, dtype)
    line = along_a_line(function, torch, lambda array: torch.asarray(array, dtype=dtype))
    distances = torch.zeros(len(CASES[function][0]), dtype=dtype, requires_grad=True)
    results = torch.vmap(line)(distances[None])[0] if is_replayed else line(distances)
    weights = np.random.default_rng(2).uniform(size=results.shape[1])
    found = results @ torch.asarray(weights, dtype=dtype)
    for order, (exact, tolerance) in enumerate(zip(expected(function), tolerances)):
        if order:
            (found,) = torch.autograd.grad(found.sum(), distances, create_graph=order + 1 < len(tolerances))
        assert_near(found.detach(), exact @ weights, tolerance)


@pytest.mark.parametrize("function", CASES)
def test_gradients_in_jax(function):
    jax = pytest.importorskip("jax")
    line = along_a_line(function, jax.numpy)
    values, slopes, _ = expected(function)
    weights = np.random.default_rng(2).uniform(size=values.shape[1])
    loss = jax.value_and_grad(lambda distances: (line(distances) @ weights).sum())
    compiled = jax.jit(loss, compiler_options={"xla_backend_optimization_level": 0})
    total, gradient = compiled(np.zeros(len(values), "f4"))
    assert_near(total, (values @ weights).sum(), 1e-5)
    assert_near(gradient, slopes @ weights, 1e-3)


@pytest.mark.parametrize("function", CASES)
def test_any_library_of_the_standard(function):
    xp = pytest.importorskip("array_api_strict")
    found = function(*map(xp.asarray, CASES[function]), xp=xp)
    assert_near(found, function(*CASES[function]), 1e-13)


@pytest.mark.parametrize("is_replayed", [False, True])
def test_gradients_are_finite_where_there_is_no_derivative(is_replayed):
    torch = pytest.importorskip("torch")
    ties = [
        U * values @ V for values in [(1, 0, 0), (2, 1, -1), (1, 1, -1), (0, 0, 0), (1e-12, 1e-12, 1e-12)]
    ]
    matrices = np.array([*ties, -np.eye(3), np.diag([1, 1, -1]), np.diag([-1, 0, 0]), np.nan * U])
    cases = {
        nearest: [matrices],
        align: [matrices, np.tile(np.eye(3), (9, 1, 1)), np.ones((9, 3))],
        mean: [np.array([np.eye(4)] * 4), np.tri(4, k=-1)],
    }
    for dtype in (torch.float32, torch.float64):
        for function, arrays in cases.items():
            tensors = [torch.tensor(array, dtype=dtype, requires_grad=True) for array in arrays]
            if is_replayed:
                results = torch.vmap(function)(*(x[None] for x in tensors), xp=torch)
            else:
                results = function(*tensors, xp=torch)
            gradients = torch.autograd.grad(results.nansum(), tensors)
            assert all(each.isfinite().all() for each in gradients), (function, dtype)


def test_the_gradient_of_a_nearly_singular_matrix():
    """In the singular bases, it is the weights' skew part over the sums of two singular values."""
    torch = pytest.importorskip("torch")
    values = np.array([1, 0.5, 1e-13])
    matrix = torch.tensor(U * values @ V, requires_grad=True)
    polar(matrix, torch).backward(torch.asarray(U @ SOURCE @ V))
    close(matrix.grad, U @ ((SOURCE - SOURCE.T) / (values + values[:, None])) @ V, 1e-13)


def test_a_weight_of_zero_has_a_gradient():
    torch = pytest.importorskip("torch")
    weights = torch.tensor([1.0, 2, 0], dtype=torch.float64, requires_grad=True)
    source = SOURCE * [[1], [1], [5]]
    rotvec.align(source, TARGET, sense="active", weights=weights, xp=torch)[1].backward()
    start, end = (rotvec.align(source, TARGET, sense="active", weights=[1, 2, w])[1] for w in (0, 1e-8))
    close(weights.grad[2], (end - start) / 1e-8, 1e-5)


def test_bad_input_raises_where_it_is_seen_and_else_gives_nan():
    torch = pytest.importorskip("torch")
    source, target, q = map(torch.asarray, (SOURCE, TARGET, QUATERNIONS))
    calls = [
        lambda weights: rotvec.align(source, target, sense="active", weights=weights, xp=torch),
        lambda weights: rotvec.mean(q, weights=weights, xp=torch),
    ]
    for call in calls:
        for weights in torch.tensor([[1, 1, -1], [1, 1, torch.nan], [1, torch.inf, torch.inf]]):
            with pytest.raises(ValueError, match="weight"):
                call(weights)
            assert torch.vmap(call)(weights[None]).isnan().all()
    with pytest.raises(rotvec.InvalidRotationError, match="index 1"):
        rotvec.mean(q * torch.tensor([[1], [0], [1]]), xp=torch)


def test_shapes_and_types():
    torch = pytest.importorskip("torch")
    grid = rotvec.random((2, 3, 4), "om", rng=0)
    for axis in (0, -1, (2, 0), None):
        close(rotvec.mean(grid, "om", axis=axis, xp=torch), rotvec.mean(grid, "om", axis=axis))
    close(rotvec.mean(grid[0, 0, 0], "om", xp=torch), grid[0, 0, 0])
    assert rotvec.mean(grid[:0], "om", xp=torch).isnan().all()
    assert rotvec.align(SOURCE[:0], TARGET[:0], sense="active", xp=torch).isnan().all()
    results = rotvec.align(torch.eye(3)[0].bfloat16(), [1, 0, 0], sense="active", full=True, xp=torch)
    assert [(x.dtype, x.shape) for x in results] == [(torch.bfloat16, shape) for shape in [(4,), (), (3, 3)]]
    same(results[0].float(), [1, 0, 0, 0])


def test_fits_of_rows_that_a_mask_selects_in_a_graph():
    torch = pytest.importorskip("torch")

    def function(source, q, chosen):
        fit = rotvec.align(source[chosen], q[chosen][:, 1:], sense="active", xp=torch)
        return fit + rotvec.mean(q[chosen], xp=torch)

    tensors = [torch.tensor(x) for x in (SOURCE, QUATERNIONS, [True, False, True])]
    with torch._dynamo.config.patch(capture_dynamic_output_shape_ops=True):
        same(torch.compile(function, fullgraph=True, backend="aot_eager")(*tensors), function(*tensors))


def test_weights_and_several_results_in_a_compiled_graph():
    torch = pytest.importorskip("torch")

    def function(source, q):
        fit = rotvec.align(source, TARGET, sense="active", weights=[np.inf, 1, 2], full=True, xp=torch)
        return fit[0] * fit[1] + rotvec.mean(q, weights=source[0] ** 2, xp=torch)

    tensors = [torch.tensor(x, requires_grad=True) for x in (SOURCE, QUATERNIONS)]
    results = [f(*tensors) for f in (function, torch.compile(function, fullgraph=True, backend="aot_eager"))]
    torch.testing.assert_close(*results)
    torch.testing.assert_close(*(torch.autograd.grad(each.sum(), tensors) for each in results))
