import mpmath
import numpy as np
import pytest
from motions import northern, spinning
from support import close

import rotvec


def product(a, b):
    w, x, y, z = a
    return np.array([[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]]) @ b


def exactly(cycle, repeats):
    """The product of a cycle of quaternions in mpmath's numbers, raised to a power."""
    total = cycle[0]
    for step in cycle[1:]:
        total = product(step, total)
    sine = mpmath.norm(total[1:].tolist())
    half = repeats * mpmath.atan2(sine, total[0])
    return northern(np.array([mpmath.cos(half), *(total[1:] * mpmath.sin(half) / sine)], float))


@pytest.mark.parametrize("frame", ["body", "fixed"])
def test_it_is_the_running_product(frame):
    steps = rotvec.random((6, 2), rng=0)
    result = rotvec.accumulate(steps, frame=frame)
    close(result[0], steps[0])
    factors = [steps[1:], result[:-1]]
    close(result[1:], rotvec.compose(*(factors if frame == "body" else factors[::-1])))


@pytest.mark.exhaustive
@pytest.mark.parametrize("count", [1, 2, 500])
@pytest.mark.parametrize("size", [1e-5, 0.01, 3])
def test_a_million_steps_stay_unit_and_exact(count, size):
    cycle = np.c_[np.ones(count), size * np.random.default_rng(count).normal(size=(count, 3))]
    cycle /= np.linalg.norm(cycle, axis=1, keepdims=True)
    result = rotvec.accumulate(np.tile(cycle, (10**6 // count, 1)))
    close(np.einsum("ij,ij->i", result[::97], result[::97]), 1, 1e-15)
    with mpmath.workdps(40):
        expected = exactly(np.vectorize(mpmath.mpf)(cycle), 10**6 // count)
    assert 2 * np.linalg.norm(result[-1] - expected) < 1e-11


@pytest.mark.exhaustive
@pytest.mark.parametrize(("dtype", "bound"), [("f8", 1e-10), ("f4", 1e-6)])
@pytest.mark.parametrize("size", [1e-4, 0.01, 0.1])
def test_a_million_equal_rotation_vectors(size, dtype, bound):
    step = (size * np.array([0.3, -0.5, 0.8])).astype(dtype)
    result = rotvec.accumulate(np.tile(step, (10**6, 1)), "rv")
    assert result.dtype == dtype
    with mpmath.workdps(40):
        length = mpmath.norm(step.tolist())
        whole = 10**6 * length
        rest = whole - 2 * mpmath.pi * mpmath.nint(whole / (2 * mpmath.pi))
        close(result[-1], [float(x * rest / length) for x in step.tolist()], bound)


def test_a_missing_step_hides_the_rest_of_its_body():
    steps = spinning(np.full((4, 2), 0.5))
    steps[2, 0, 3] = np.nan
    expected = spinning(np.outer([0.5, 1, 1.5, 2], [1, 1]))
    expected[2:, 0] = np.nan
    close(rotvec.accumulate(steps), expected)
