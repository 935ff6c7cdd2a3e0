"""Kinematics against finite differences, mpmath and the paper's identities."""

import math

import numpy as np
import pytest
import reference
from reference import mp
from support import close, matrices, mostly_exhaustive, python, same, skew

import rotvec
from rotvec import vectorial

AXIS, RATE = np.array([2, -1, 2]) / 3, np.array([0.3, 0.5, -0.7])
# The largest angle tried, which is beyond a half turn wherever the parameters reach there.
LARGEST = {
    "rv": 9,
    "gibbs": 3,
    "mrp": 5.5,
    "sin1": 1.4,
    "sin2": 2.9,
    "sin4": 5.5,
    "tan1": 1.4,
    "tan4": 5.5,
    "cayley3": 8,
    "unit-det": 5,
}


def vectors(rep, angles, axis=AXIS):
    function, _ = reference.generating_function(rep)
    return np.outer([float(function(mp.mpf(angle))) for angle in angles], axis)


@pytest.mark.parametrize("rep", mostly_exhaustive(LARGEST, ["rv", "mrp", "sin4"]))
def test_identities_and_finite_differences(rep):
    angles = np.linspace(0.02, LARGEST[rep], 25)
    p = vectors(rep, angles)
    R, H, inverse = matrices(p, rep), vectorial.tangent(p, rep), vectorial.tangent_inverse(p, rep)
    close(H @ inverse, np.broadcast_to(np.eye(3), H.shape), 1e-13)
    close(H @ inverse.transpose(0, 2, 1), R, 1e-13)
    close(skew(p) @ H, R - np.eye(3))
    function, _ = reference.generating_function(rep)
    mu = np.array([float(1 / mp.diff(function, mp.mpf(angle), h=1e-15)) for angle in angles])
    np.testing.assert_allclose(np.linalg.det(H), mu * (2 * np.sin(angles / 2) / (p @ AXIS)) ** 2, 1e-12)

    omega = vectorial.angular_velocity(p, RATE, rep)
    close((matrices(p + 1e-7 * RATE, rep) - matrices(p - 1e-7 * RATE, rep)) / 2e-7, skew(omega) @ R, 1e-7)
    close(vectorial.rate(p, omega, rep) - RATE, 0, 1e-13)
    same(vectorial.root_tangent(p, rep, 1), H)

    def cube_root(p):
        lengths = np.linalg.norm(p, axis=1)
        turns = [float(reference.generating_function(rep)[1](mp.mpf(length))) / 3 for length in lengths]
        return matrices(np.c_[p, turns], "ax")

    spin = vectorial.root_tangent(p, rep, 3) @ RATE
    close((cube_root(p + 1e-7 * RATE) - cube_root(p - 1e-7 * RATE)) / 2e-7, skew(spin) @ cube_root(p), 1e-7)


@pytest.mark.parametrize("rep", ["rv", "mrp", "sin1", "tan1", "sin4", "unit-det"])
@pytest.mark.parametrize("angle", [1e-12, 1e-8, 1e-4, 0.05, 0.29, 0.31, 1])
def test_every_entry_of_the_tangent_keeps_its_digits(rep, angle):
    (p,) = vectors(rep, [angle], [0.6, 0.8, 0])
    function, inverse = reference.generating_function(rep)
    length = reference.norm(p.tolist())
    phi, u = inverse(length), mp.matrix(p.tolist()) / length
    mu = 1 / mp.diff(function, phi, h=phi * 1e-17)
    H = (
        mu * u * u.T
        + (mp.sin(phi) * (mp.eye(3) - u * u.T) + (1 - mp.cos(phi)) * mp.matrix(skew(p).tolist()) / length)
        / length
    )
    np.testing.assert_allclose(vectorial.tangent(p, rep), np.array(H.tolist(), float), 1e-13)
    np.testing.assert_allclose(vectorial.tangent_inverse(p, rep), np.array((H**-1).tolist(), float), 1e-13)


@pytest.mark.parametrize(
    ("rep", "scale"), [("rv", 1), ("gibbs", 2), ("mrp", 4), ("sin4", 1), ("unit-det", 1)]
)
def test_the_tangent_at_zero(rep, scale):
    same(vectorial.tangent([0, 0, 0], rep), scale * np.eye(3))
    same(vectorial.tangent_inverse([0, 0, 0], rep), np.eye(3) / scale)


@pytest.mark.parametrize("rep", ["rv", "mrp", "tan4", "sin4", "tan7", "unit-det"])
def test_the_shadow_is_the_vector_one_turn_back(rep):
    angles = np.linspace(1, 5.2, 12)
    p = vectors(rep, angles)
    close(vectorial.shadow(p, rep), -vectors(rep, 2 * np.pi - angles), 1e-13)
    close(matrices(vectorial.shadow(p, rep), rep), matrices(p, rep), 1e-13)


def test_shadows_at_the_edges():
    close(vectorial.shadow([1e-12, 0, 0], "tan4") / 1e12, [-16, 0, 0])
    close(vectorial.shadow([1, 2, 3], "gibbs"), [1, 2, 3])
    for p, rep in [([0, 0, 0], "mrp"), ([1, 0, 0], "sin2")]:
        with pytest.raises(rotvec.InvalidRotationError):
            vectorial.shadow(p, rep)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_cayley_transform(order):
    p = np.random.default_rng(0).normal(size=(20, 3))
    close(
        vectorial.cayley(p, order),
        np.linalg.matrix_power((np.eye(3) + skew(p)) @ np.linalg.inv(np.eye(3) - skew(p)), order),
    )


def test_missing_rows_and_errors():
    assert np.isnan(vectorial.tangent([np.nan, 0, 0], "rv")).all()
    with pytest.raises(rotvec.InvalidRotationError, match="singular"):
        vectorial.tangent([2, 0, 0], "sin2")
    with pytest.raises(ValueError, match="not a vectorial"):
        vectorial.tangent([0, 0, 0], "eu")
    with pytest.raises(ValueError, match="positive integer"):
        vectorial.root_tangent([0, 0, 0], "rv", 0)


@pytest.mark.parametrize(
    ("builtin", "function", "largest"),
    [
        ("tan4", lambda w: 4 * math.tan(w / 4), 5.0),
        ("sin4", lambda w: 4 * np.sin(w / 4), np.pi),
        ("rv", lambda w: w, 6.0),
    ],
)
@pytest.mark.exhaustive
def test_a_users_generating_function(builtin, function, largest):
    name = f"my-{builtin}"
    for _ in range(2):  # running a notebook cell again is no error
        vectorial.register(name, function, max_angle=largest)
    p = vectors(builtin, [0, 1e-200, 1e-9, 0.01, *np.linspace(0.1, largest, 30)])
    np.testing.assert_allclose(rotvec.convert(p, name, "rv"), rotvec.convert(p, builtin, "rv"), 5e-15)
    np.testing.assert_allclose(rotvec.convert(p, builtin, name), rotvec.convert(p, builtin, builtin), 5e-15)
    np.testing.assert_allclose(vectorial.tangent(p, name), vectorial.tangent(p, builtin), 1e-11, 1e-14)
    with pytest.raises(rotvec.InvalidRotationError, match="longer than"):
        rotvec.convert(p * 1.01, name, "qu")


@pytest.mark.parametrize(
    ("name", "function", "message"),
    [
        ("qu", math.sinh, "already"),
        ("sin9", math.sinh, "already"),
        ("a b", math.sinh, "letters"),
        ("falls", math.sin, "growing"),
        ("pole", lambda w: math.tan(w / 2), "max_angle"),
        ("even", lambda w: w + w * w, "odd"),
    ],
)
def test_unusable_generating_functions(name, function, message):
    with pytest.raises(ValueError, match=message):
        vectorial.register(name, function)


def test_another_function_under_one_name_is_not_served_from_the_cache():
    for factor in (2, 3):
        code = f"rotvec.vectorial.register('mine', lambda w: {factor} * w)\n"
        code += "print(rotvec.convert([1, 0, 0], 'rv', 'mine')[0])"
        close(float(python(code)), factor)
