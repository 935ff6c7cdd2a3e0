"""The table of operations under PyTorch's compiler, tracers and function transforms."""

import contextlib
import logging
import warnings

import numpy as np
import pytest
from support import close, python, same
from table import OPERATIONS, assert_gradients, assert_values, weights

import rotvec

torch = pytest.importorskip("torch")
make_fx = pytest.importorskip("torch.fx.experimental.proxy_tensor").make_fx

CALLS = [(name, operation.function, operation.options) for name, operation in OPERATIONS.items()]


class Module(torch.nn.Module):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def forward(self, operands):
        return self.function(operands)


def everything(operands):
    """All in one graph, which takes less time than one for each, and lets kernels be mistaken for others."""
    return {name: function(*operands[name], **options, xp=torch) for name, function, options in CALLS}


def tensors(rows=slice(None), **options):
    return {
        name: [torch.tensor(x[rows], **options) for x in each.arrays] for name, each in OPERATIONS.items()
    }


def assert_right(transformed):
    operands = tensors(requires_grad=True)
    results = transformed(operands)
    losses = [(results[name] * torch.asarray(weights(each))).sum() for name, each in OPERATIONS.items()]
    sum(losses).backward()
    for name, result in results.items():
        assert_values(name, result.detach().numpy(), 1e-13)
        if result.is_floating_point():
            assert_gradients(name, [tensor.grad for tensor in operands[name]], 1e-6)


@contextlib.contextmanager
def silence():
    """Fails on a warning that users would see, and on one in any of PyTorch's logs."""
    records = []
    handler = logging.Handler(logging.WARNING)
    handler.emit = records.append
    loggers = [logging.getLogger(name) for name in list(logging.root.manager.loggerDict) if "torch" in name]
    for logger in loggers:
        logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            yield
    finally:
        for logger in loggers:
            logger.removeHandler(handler)
    # The builder of C++ code tells of the machine, such as that a CUDA build has no GPU.
    assert [each.getMessage() for each in records if each.name != "torch.utils.cpp_extension"] == []


def test_every_operation_compiles_whole():
    compiled = torch.compile(everything, fullgraph=True, dynamic=True)
    with silence():
        assert_right(compiled)
        with torch.compiler.set_stance("fail_on_recompile"):
            fewer = compiled(tensors(slice(5), requires_grad=True))
    for name, result in fewer.items():
        assert_values(name, result.detach().numpy(), 1e-13, slice(5))


def test_every_operation_is_exported():
    """The example has other values than the test, so that a result recorded as a constant shows."""
    with silence():
        program = torch.export.export(Module(everything), (tensors([1, 2, 3, 4, 5, 0]),), strict=True)
    assert_right(program.module())


def test_every_operation_is_traced():
    assert_right(make_fx(everything)(tensors([1, 2, 3, 4, 5, 0])))


def test_every_operation_is_mapped():
    assert_right(torch.vmap(everything))


def doubled(q):
    return rotvec.quaternion.multiply(rotvec.quaternion.normalize(q, xp=torch), [0, 2, 0, 0], xp=torch)


def quaternions(rows):
    return torch.asarray(rotvec.random(rows, rng=rows))


@pytest.mark.parametrize("strict", [False, True])
def test_an_exported_program_runs_on_any_rows_without_rotvec(tmp_path, strict):
    shapes = ({0: torch.export.Dim("rows")},)
    with silence():
        program = torch.export.export(
            Module(doubled), (quaternions(5),), dynamic_shapes=shapes, strict=strict
        )
    assert {node.target.namespace for node in program.graph.nodes if hasattr(node.target, "namespace")} == {
        "aten"
    }
    if not torch.__version__.startswith("2.8."):  # which cannot save a NaN
        torch.export.save(program, tmp_path / "a.pt2")
        program = torch.export.load(tmp_path / "a.pt2")
    loaded = program.module()
    close(loaded(quaternions(9)), doubled(quaternions(9)))
    assert loaded(torch.zeros(2, 4, dtype=torch.float64)).isnan().all()


@pytest.mark.parametrize("mode", [{"tracing_mode": "symbolic"}, {"pre_dispatch": True}])
def test_the_other_modes_of_make_fx(mode):
    close(
        make_fx(doubled, **mode)(quaternions(5))(2 * quaternions(5).flip(0)), doubled(quaternions(5)).flip(0)
    )


def test_jit_trace_is_refused():
    with pytest.raises(RuntimeError, match=r"use torch\.export"):
        torch.jit.trace(doubled, quaternions(5))


def compiled_quickly(function, fullgraph=True):
    return torch.compile(function, fullgraph=fullgraph, backend="aot_eager")


def test_function_transforms_within_a_compiled_function():
    function = torch.vmap(torch.func.grad(lambda q: doubled(q)[0]))
    close(compiled_quickly(function)(quaternions(5)), function(quaternions(5)))


def test_operands_that_are_not_tensors_have_no_say_in_a_graph():
    def function(yaw, other, t):
        q = rotvec.convert([yaw, 0, 0.5], "zyx", "qu", xp=torch)
        return rotvec.slerp(q, other, t, xp=torch)

    compiled = compiled_quickly(function)
    with silence():
        for t in np.linspace(0.1, 0.9, 12).tolist():  # more than Dynamo would compile one by one
            arguments = torch.tensor(t), rotvec.random(2, rng=0), t
            torch.testing.assert_close(compiled(*arguments), function(*arguments), rtol=0, atol=0)


def test_a_compiled_function_reports_invalid_rows():
    with pytest.raises(rotvec.InvalidRotationError, match="index 1"):
        compiled_quickly(doubled)(torch.tensor([[1.0, 0, 0, 0], [0, 0, 0, 0]]))


def test_calls_that_a_graph_cannot_hold_run_anew():
    def function(q):
        return q * rotvec.random(1, xp=torch), q + torch.asarray(rotvec.eu2qu([0, 0, 0]))

    compiled = compiled_quickly(function, fullgraph=False)
    with silence():
        first, second = (compiled(torch.ones(4)) for _ in range(2))
    assert (first[0] != second[0]).all()
    same(first[1], [2, 1, 1, 1])


def test_compiling_is_the_first_use_and_leaves_a_sound_cache(tmp_path):
    calls = """
        def calls(x, **xp):
            return [rotvec.convert(x, "rv", "qu", **xp), rotvec.eu2qu(x, **xp), rotvec.eu2qu(x, P=-1, **xp)]
        angles = np.array([0.1, 0.2, 0.3])
    """
    compiling = """
        import torch
        results = torch.compile(calls, fullgraph=True, backend="aot_eager")(torch.asarray(angles), xp=torch)
        print([each.tolist() for each in results])
    """
    plain = (
        calls
        + """
        print([each.tolist() for each in calls(angles)])
    """
    )
    expected = python(plain)
    assert python(calls + compiling, NUMBA_CACHE_DIR=tmp_path) == expected
    assert python(plain, NUMBA_CACHE_DIR=tmp_path) == expected


@pytest.mark.parametrize("backend", ["eager", "aot_eager"])
def test_dual_tensors_within_and_into_a_compiled_function(backend):
    forward_ad = torch.autograd.forward_ad

    def length(q):
        return rotvec.quaternion.norm(q, xp=torch)

    def slope(function, q):
        with forward_ad.dual_level():
            return forward_ad.unpack_dual(function(forward_ad.make_dual(q, torch.ones(4)))).tangent

    torch.compiler.reset()
    q = torch.tensor([1.0, 2, 2, 4])
    compiled = torch.compile(length, fullgraph=True, backend=backend)
    close(compiled(q), 5, 1e-6)  # this graph must not serve for dual tensors
    if torch.__version__ < "2.14":
        close(slope(compiled, q), 9 / 5, 1e-6)
    else:  # PyTorch itself refuses
        with pytest.raises(torch._dynamo.exc.Unsupported, match="dual tensor"):
            slope(compiled, q)
    close(torch.compile(slope, fullgraph=True, backend=backend)(length, q), 9 / 5, 1e-6)


def test_a_traced_tensor_never_becomes_a_constant():
    def poles(direction):
        return rotvec.symmetry.poles(torch.eye(4)[0], "-1", direction, xp=torch)

    vector = torch.tensor([1.0, 0, 0])
    for without_xp in (lambda v: rotvec.eu2qu(v), lambda v: rotvec.eu2qu([0, 0, v[0]])):
        with pytest.raises(TypeError, match="pass xp=torch"):
            make_fx(without_xp)(vector)
    with pytest.raises(TypeError, match="give it as a list"):
        make_fx(poles)(vector)
    with pytest.raises(TypeError, match="give it as a list"):
        poles(vector.clone().requires_grad_())
    same(make_fx(lambda: poles(vector))()(), [[1, 0, 0], [-1, 0, 0]])


@pytest.mark.parametrize("transform", [lambda function: function, compiled_quickly, torch.compile])
def test_a_numpy_operand_may_change_before_the_backward_pass(transform):
    q = torch.ones(4, dtype=torch.float64, requires_grad=True)
    other = np.array([1.0, 2, 3, 4])
    product = transform(lambda a, b: rotvec.quaternion.multiply(a, b, xp=torch))(q, other)
    other[:] = 0
    product[0].backward()
    same(q.grad, [1, -2, -3, -4])


def test_a_numpy_operand_within_compiled_function_transforms():
    gradient = torch.func.grad(lambda q: rotvec.quaternion.multiply(q, np.arange(1.0, 5), xp=torch)[0])
    same(compiled_quickly(torch.vmap(gradient))(quaternions(2)), [[1, -2, -3, -4]] * 2)


@pytest.mark.parametrize("mask", [[True, False, True], [False, True, False], [False] * 3])
def test_rows_that_a_mask_selects_in_a_graph(mask):
    def loss(a, b, chosen):
        return rotvec.quaternion.multiply(a[chosen], b[chosen], xp=torch)[:, 0].sum()

    a = quaternions(3).requires_grad_()
    b = torch.arange(12.0).reshape(3, 4)
    with torch._dynamo.config.patch(capture_dynamic_output_shape_ops=True):
        compiled_quickly(loss)(a, b, torch.tensor(mask)).backward()
    same(a.grad, b.numpy() * [1, -1, -1, -1] * np.c_[mask])


def test_a_whole_graph_asks_for_xp():
    with pytest.raises(Exception, match="only with xp=torch"):
        compiled_quickly(lambda q: rotvec.qu2om(q))(quaternions(2))


def test_several_fused_results_with_axis_and_dtype_compile_whole():
    @rotvec.fuse("(4),(3)->(3),()")
    def turned(q, v):
        return rotvec.apply(q, v, sense="active"), v @ v

    def call(q, v):
        return turned(q, v, axis=0, dtype=torch.float64, xp=torch)

    q = rotvec.random(5, rng=0).astype("f4")
    v = torch.ones(3, 5, requires_grad=True)
    vectors, squares = torch.compile(call, fullgraph=True, backend="aot_eager")(torch.tensor(q.T), v)
    close(vectors.detach().numpy().T, rotvec.apply(q, np.ones(3), sense="active"))
    squares.sum().backward()
    same(v.grad, np.full((3, 5), 2))
