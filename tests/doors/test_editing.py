"""Scans that were edited in place."""

from dataclasses import replace

import numpy as np
import pytest
from samples import quietly
from support import same
from synthetic import IRON, NICKEL, two_grains

import rotvec
from rotvec import Scan


@pytest.mark.parametrize(
    "derive",
    [
        Scan.reduced,
        Scan.filled,
        Scan.resampled,
        lambda scan: scan[:],
        lambda scan: scan[10:],
        lambda scan: scan.in_crystal_frame("x||a"),
        lambda scan: scan.turn_sample([0, 0, 1], 5),
        lambda scan: Scan(scan.rotations, x=scan.x, y=scan.y, columns=scan.columns),
    ],
)
def test_editing_a_derived_scan_leaves_its_source(derive):
    scan = two_grains()
    scan.columns["IQ"] = np.ones(300)
    other = derive(scan)
    other.x += 10
    other.rotations[:] = 0
    other.phase[:] = 0
    other.columns["IQ"][:] = 0
    other.phases.clear()
    grains = scan.grains(0.1)
    same(grains.size, [150, 150])
    same(grains.centroid[:, 0], [4.5, 14.5])
    same([scan.columns["IQ"].min()] * 2, [1, 1])


def test_the_grid_follows_edits_in_place():
    scan = two_grains()
    assert scan.grid.step == (1, 1)
    scan.x[:] *= 2
    same(scan.grains(0.1).area, [300, 300])
    scan.y[-20:] += 1
    assert scan.grid.shape == (16, 20)
    assert len(scan.grains(0.1)) == 4


def test_edited_phases_and_rotations_count_everywhere():
    scan = two_grains()
    scan.phase[3] = 0
    scan.rotations[4] = np.nan
    scan.phase[160:] = 2
    for values in (scan.to("qu")[:, 0], scan.kam(laue="432"), scan.ipf_colors(laue="432")[:, 0]):
        same(np.flatnonzero(np.isnan(values)), [3, 4])
    same(np.isnan(scan.disorientation_angle([2, 3, 4], 5, laue="432")), [False, True, True])
    grains = scan.grains(0.1, laue="432")
    same(grains.phase, [1, 1, 2, 2])
    same(grains.size, [78, 80, 70, 70])
    assert scan.filled().phase.all()


def test_phases_in_any_order(tmp_path):
    scan = two_grains()
    scan.phase[:] = np.repeat([1, 2, 3], 100)
    scan.phases = {1: NICKEL, 3: replace(IRON, name="Third"), 2: IRON}
    quietly(rotvec.write, tmp_path / "a.tesr", scan)
    same(rotvec.read(tmp_path / "a.tesr").columns["cell"], scan.phase)
    quietly(rotvec.write, tmp_path / "a.vti", scan, format="damask")
    assert (tmp_path / "a.material.yaml").read_text().count("phase: Third") == 100
