"""Grains, against brute force."""

import math

import numpy as np
import pytest
from brute_force import GROUPS, KINDS, all_angles, positions, small_map, steps_apart
from samples import quietly
from scipy.sparse.csgraph import connected_components
from support import close, same

from rotvec import symmetry


@pytest.mark.parametrize("min_size", [1, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_grains(kind, min_size):
    scan, cells = small_map(kind)
    near = steps_apart(kind, cells) == 1
    sets = connected_components(near & (all_angles(scan) <= math.radians(7)))[1]
    kept = [s for s in dict.fromkeys(sets) if np.sum((sets == s) & (scan.phase > 0)) >= min_size]
    labels = np.array([kept.index(s) + 1 if s in kept else 0 for s in sets])
    grains = scan.grains(7, degrees=True, min_size=min_size)
    same(grains.labels, labels)
    assert len(grains) == len(kept) > 1
    differ = (labels[:, None] != labels) & (labels[:, None] * labels > 0)
    assert sorted(quietly(lambda: grains.boundaries).tolist()) == np.argwhere(np.triu(near & differ)).tolist()
    same(np.isnan(grains.deviation()), labels == 0)
    for k in range(len(grains)):
        own = scan[labels == k + 1]
        assert grains.size[k] == len(own)
        assert grains.phase[k] == own.phase[0]
        close(grains.centroid[k], positions(own).mean(axis=0), 1e-12)
        laue = GROUPS[own.phase[0]]
        mean = symmetry.mean(own.to("qu"), laue)
        close(grains.to("qu")[k], mean)
        close(
            grains.spread(degrees=True)[k],
            symmetry.disorientation_angle(own.to("qu"), mean, laue, degrees=True).mean(),
            1e-11,
        )
    cell = math.prod(scan.grid.step)
    diameter = grains.equivalent_diameter
    if "volume" in kind:
        close([grains.volume, np.pi / 6 * diameter**3], [grains.size * cell] * 2, 1e-12)
    else:
        close([grains.area, np.pi / 4 * diameter**2], [grains.size * cell] * 2, 1e-12)
    assert hasattr(grains, "area") != hasattr(grains, "volume")
