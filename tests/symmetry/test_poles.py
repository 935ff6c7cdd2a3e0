"""Poles and their density, against their definitions."""

import numpy as np
import pytest
from support import as_set, close, same

import rotvec
from rotvec import symmetry

Q = rotvec.random((4, 5), rng=0)


@pytest.mark.parametrize(
    ("laue", "direction", "count"),
    [
        ("m-3m", (1, 0, 0), 6),
        ("m-3m", (2, 2, 0), 12),
        ("m-3m", (1, 1, 1), 8),
        pytest.param("m-3m", (1, 2, 3), 48, marks=pytest.mark.exhaustive),
        ("6/mmm", (0, 0, 1), 2),
        ("-3m", (1, 0, 1), 12),
    ],
)
def test_poles_are_the_equivalents_in_the_sample(laue, direction, count):
    poles = symmetry.poles(
        rotvec.qu2ax(Q * (1, -1, -1, -1), P=-1, degrees=True), laue, direction, "ax", P=-1, degrees=True
    )
    assert poles.shape == (4, 5, count, 3)
    turned = rotvec.apply(
        rotvec.compose(symmetry.operators(laue), Q[1, 2]),
        direction / np.linalg.norm(direction),
        sense="active",
    )
    assert set(as_set([*turned, *-turned])) == set(as_set(poles[1, 2]))
    assert np.isnan(symmetry.poles([np.nan] * 4, laue, direction)).all()


def exact_density(poles, directions, halfwidth, weights):
    kappa = np.log(0.5) / (2 * np.log(np.cos(np.radians(halfwidth) / 2)))
    cosines = np.clip(directions @ poles.T, -1, 1)
    return (
        np.average(((1 + cosines) / 2) ** kappa + ((1 - cosines) / 2) ** kappa, 1, weights) * (kappa + 1) / 2
    )


@pytest.mark.parametrize("count", [10, 20_000])
@pytest.mark.parametrize("halfwidth", [0.5, 5, 10, 40, 90])
def test_the_density_is_the_mean_of_the_kernel(halfwidth, count):
    rng = np.random.default_rng(0)
    poles = rng.normal(size=(5, 3))[rng.integers(0, 5, count)] + rng.normal(0, 0.05, (count, 3))
    directions = np.r_[poles[:50], rng.normal(size=(300, 3))]
    units = [each / np.linalg.norm(each, axis=1, keepdims=True) for each in (poles, directions)]
    for weights in (None, rng.uniform(size=count)):
        expected = exact_density(*units, halfwidth, weights)
        found = rotvec.pole_density(poles, directions, halfwidth=halfwidth, degrees=True, weights=weights)
        close(found, expected, 0.01 * expected.max())


def test_one_pole_peaks_alike_everywhere_and_random_ones_give_1():
    for pole in [(0, 0, 1), (1, 1, 1), (1, -1, 0), (0.3, -0.2, 0.9)]:
        close(rotvec.pole_density([pole, [np.nan] * 3] * 9000, pole), 45.95, 0.02)
    poles = symmetry.poles(symmetry.sample(20), "m-3m", (1, 0, 0))
    close(rotvec.pole_density(poles, Q[..., 1:], weights=np.ones((len(poles), 1))), np.ones((4, 5)), 0.01)
    same(np.isnan(rotvec.pole_density([[0, 0, 1]], [[np.nan] * 3, [1, 0, 0]])), [True, False])
    assert np.isnan(rotvec.pole_density(np.empty((0, 3)), [0, 0, 1]))
    for options, message in [
        ({"halfwidth": 10}, "degrees=True"),
        ({"halfwidth": 0}, "above 0"),
        ({"weights": -1}, "negative"),
    ]:
        with pytest.raises(ValueError, match=message):
            rotvec.pole_density(poles, [0, 0, 1], **options)
    with pytest.raises(ValueError, match="zero"):
        rotvec.pole_density(poles, [0, 0, 0])
