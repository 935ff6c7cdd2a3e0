"""Maps whose twins must give no verdict, or no false one."""

import numpy as np
import pytest
from frame_trials import grain_of_each, small_turns, trial, unit
from synthetic import IRON, MAGNESIUM, NICKEL, lattice, twinned

import rotvec


def test_seeded_maps_get_no_false_verdict():
    """A share of benchmarks/frame_verdicts.py."""
    trials = [trial(seed, sides=(64, 96)) for seed in range(120)]
    answers = [(each.scan.find_sample_frame().name, each.frame) for each in trials]
    assert [(found, right) for found, right in answers if found not in (None, right)] == []
    assert sum(found is not None for found, _ in answers) >= 12  # a fifth of those with a frame


@pytest.mark.parametrize(
    "seed",
    [815, 990, 3145, 4472, 5247, 6161],
    ids=[
        "turned between two classes",
        "mimicked by the plane of shear",
        "laths in a turned fibre",
        "laths that run alike",
        "a poor fit",
        "hexagonal ones that run alike",
    ],
)
def test_misleading_maps_get_no_verdict(seed):
    assert trial(seed).scan.find_sample_frame().name is None


def without_a_frame(seed):
    rng = np.random.default_rng(seed)
    options = {"seed": seed, "size": 90, "phases": ((NICKEL,), (MAGNESIUM,))[seed // 6 % 2]}
    texture = rotvec.convert(rng.normal(0, 0.06, (40, 3)), "rv", "om") @ rotvec.random(1, "om", rng=rng)
    kind = seed % 6
    if kind < 3:
        return twinned(traces=(None, "random", "parallel")[kind], **options)
    if kind < 5:
        return twinned(parents=texture, traces=("random", "parallel")[kind - 3], **options)
    scan = twinned(**options)
    region = (scan.x // 30 + 3 * (scan.y // 30)).astype(int)
    scan.rotations[:] = rotvec.compose(scan.rotations, rotvec.random(9, rng=rng)[region])
    return scan


@pytest.mark.exhaustive
def test_maps_without_a_frame_get_no_verdict():
    assert [seed for seed in range(240) if without_a_frame(seed).find_sample_frame().name] == []


def test_a_map_with_one_quarter_turned_gets_no_verdict():
    scan = twinned(grains=80, size=160)
    assert scan.find_sample_frame().name == "map"
    in_quarter = (scan.x < 80) & (scan.y < 80)
    scan.rotations[in_quarter] = scan.turn_sample("z", 60).rotations[in_quarter]
    assert scan.find_sample_frame().name is None


@pytest.mark.parametrize("seed", range(4))
def test_laths_of_one_variant_in_a_fibre_prove_nothing(seed):
    """Their traces lie across those of {111}, and so along them in a frame that is 90° away."""
    rng = np.random.default_rng(seed)
    x, y = lattice(96, 96, "square")
    grain = grain_of_each(rng, x + 1j * y, 50)
    g = rotvec.convert(rng.uniform(0, 6, (50, 1)) * [0, 0, 1], "rv", "om") @ small_turns(rng, 50, 4)
    normals = unit((g[:, 0] - g[:, 1])[grain])
    is_twin = (normals[:, 0] * x + normals[:, 1] * y) // 5 % 2 > 0
    matrices = np.where(is_twin[:, None, None], (2 / 3 - np.eye(3)) @ g[grain], g[grain])
    scan = rotvec.Scan(matrices, "om", x=x, y=y, phases={1: IRON})
    assert scan.find_sample_frame().name in (None, "map")
