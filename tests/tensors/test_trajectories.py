import numpy as np
import pytest

import rotvec

torch = pytest.importorskip("torch")


def test_a_named_axis_has_gradients_also_at_no_turn():
    angles = torch.tensor([0.0, 0.7, -2.0], dtype=torch.float64, requires_grad=True)
    matrices = rotvec.about("z", angles, "om-active", P=-1, xp=torch)
    (slope,) = torch.autograd.grad(matrices[:, 1, 0].sum(), angles)
    np.testing.assert_allclose(slope, np.cos([0.0, 0.7, -2.0]), atol=1e-14)


def test_a_given_axis_has_gradients():
    axes = torch.tensor([[1.0, 2, 3], [0, 0, -1]], dtype=torch.float64, requires_grad=True)
    angles = torch.tensor([0.0, 4.0], dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(lambda n, x: rotvec.about(n, x, "rv", xp=torch), (axes, angles))


@pytest.mark.parametrize("axis", ["y", (0.0, 1.0, 0.0)])
def test_a_turn_compiles_into_one_graph(axis):
    turned = torch.compile(lambda x: rotvec.about(axis, x, xp=torch), fullgraph=True, backend="aot_eager")
    result = turned(torch.tensor([1.0]))
    np.testing.assert_allclose(result, [[np.cos(0.5), 0, np.sin(0.5), 0]], atol=1e-7)


def test_series_drop_no_gradient_in_silence():
    q = torch.tensor(rotvec.random(3, rng=0))
    times = torch.arange(3.0)
    for call in (
        lambda: rotvec.accumulate(q.clone().requires_grad_()),
        lambda: rotvec.unwrap(q.clone().requires_grad_()),
        lambda: rotvec.rates(times.clone().requires_grad_(), q),
        lambda: rotvec.interpolate(times, q, times.clone().requires_grad_()),
    ):
        with pytest.raises(TypeError, match="NumPy cannot take"):
            call()
    np.testing.assert_allclose(rotvec.interpolate(times, q, times), q, atol=1e-15)
