"""Pairs of groups, `other=` and arrays of operators, in PyTorch and JAX."""

import numpy as np
import pytest
from support import close

import rotvec
from rotvec import symmetry

A, B = rotvec.random((2, 6), rng=0)
MOVE = np.random.default_rng(1).normal(size=A.shape)
FIVEFOLD = rotvec.ax2qu([[0, 0.6, 0.8, 72 * k] for k in range(5)], degrees=True)


def total(a, xp=None, group=FIVEFOLD):
    """A number for each row, to which every new kind of call adds."""
    reduced = symmetry.reduce(a, group, other="2/m", xp=xp)
    step = symmetry.disorientation(a, B, ("mmm", group), xp=xp)
    between_phases = symmetry.disorientation_angle(a, B, (group, "-3"), xp=xp)
    with_other = symmetry.disorientation_angle(a, B, "mmm", other=group, xp=xp)
    return reduced[:, 1] + step[:, 2] + between_phases + with_other


def assert_right(values, gradient):
    close(values, total(A), 1e-13)
    slopes = (total(A + 1e-6 * MOVE) - total(A - 1e-6 * MOVE)) / 2e-6
    close((np.asarray(gradient) * MOVE).sum(axis=1), slopes, 1e-7)


@pytest.mark.parametrize("way", ["eager", "compiled with an array", "one graph with a list"])
def test_pytorch(way):
    torch = pytest.importorskip("torch")
    is_whole = way == "one graph with a list"
    group = FIVEFOLD.tolist() if is_whole else FIVEFOLD
    function = total if way == "eager" else torch.compile(total, backend="aot_eager", fullgraph=is_whole)
    a = torch.tensor(A, requires_grad=True)
    values = function(a, torch, group)
    values.sum().backward()
    assert_right(values.detach(), a.grad)

    other = symmetry.operators("-3").tolist() if is_whole else symmetry.operators("-3")
    close(function(a, torch, other).detach(), total(A, group="-3"), 1e-13)


def test_jax():
    jax = pytest.importorskip("jax")

    def with_gradient(a):
        values, backward = jax.vjp(lambda a: total(a, jax.numpy), a)
        return values, *backward(jax.numpy.ones_like(values))

    with jax.enable_x64(True):
        assert_right(*jax.jit(with_gradient, compiler_options={"xla_backend_optimization_level": 0})(A))
        with pytest.raises(TypeError, match="laue must be fixed numbers"):
            jax.jit(lambda a, group: symmetry.reduce(a, group, xp=jax.numpy))(A, FIVEFOLD)
