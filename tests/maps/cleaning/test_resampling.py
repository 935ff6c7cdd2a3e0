"""Resampling, against brute force."""

import itertools
import math

import numpy as np
import pytest
from brute_force import KINDS, positions, small_map
from scipy.spatial.distance import cdist
from support import close, same
from synthetic import lattice

from rotvec import RotvecWarning, Scan


@pytest.mark.parametrize("step", [None, 0.21, 1.1])
@pytest.mark.parametrize("kind", KINDS)
def test_resampling_copies_a_nearest_row(kind, step):
    scan, _ = small_map(kind)
    new = scan.resampled(step)
    old = positions(scan)
    steps = [step] * 3 if step else [0.5, 0.5, 1.7] if "hex" in kind else scan.grid.step
    lines = [
        axis.min() + each * np.arange(int(np.ptp(axis) / each + 0.001) + 1)
        for axis, each in zip(old.T, steps)
    ]
    close(positions(new), np.array(list(itertools.product(*lines[::-1])))[:, ::-1], 1e-9)
    assert new.grid.kind == "square"
    assert new.grid.shape == tuple(map(len, lines[::-1]))
    distances = cdist(positions(new), old)
    found = ~np.isnan(new.columns["IQ"])
    in_cells = cdist(positions(new) / scan.grid.step, old / scan.grid.step)
    distances[in_cells > math.sqrt(old.shape[1]) / 2 * 1.001] = np.inf
    same(found, np.isfinite(distances).any(axis=1))
    rows = np.argmax(new.columns["row"][found, None] == scan.columns["row"], axis=1)
    close(distances[found, rows], distances[found].min(axis=1), 1e-9)
    same(new.rotations[found], scan.rotations[rows])
    same(new.phase[~found], 0)


def test_losing_most_points_is_said_unless_the_step_was_stated():
    x, y = (np.tile(axis, 3) for axis in lattice(20, 15))
    scan = Scan(np.zeros((900, 3)), x=x, y=y)
    with pytest.warns(RotvecWarning, match="only 300 of the 900 points"):
        scan.resampled()
    assert len(scan.resampled(2)) == 80
