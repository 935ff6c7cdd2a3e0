"""Scans that were edited in place, and grains that outlive the edit."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from samples import quietly
from support import close, same
from synthetic import IRON, MAGNESIUM, NICKEL, two_grains

import rotvec
from rotvec import Phase, Scan

MEANS = [[10, 20, 0], [40, 20, 0]]


def assert_orientations(scan, angles, laue="m-3m"):
    own = scan.to("eu", degrees=True)
    close(rotvec.symmetry.disorientation_angle(own, angles, laue, "eu", degrees=True), 0, 1e-4)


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
    same(
        [grains.size, grains.centroid[:, 0], [scan.columns["IQ"].min()] * 2],
        [[150, 150], [4.5, 14.5], [1, 1]],
    )


def test_the_grid_follows_edits_in_place():
    scan = two_grains()
    assert scan.grid.step == (1, 1)
    scan.x[:] *= 2
    same(scan.grains(0.1).area, [300, 300])
    scan.y[-20:] += 1
    assert (scan.grid.shape, len(scan.grains(0.1))) == ((16, 20), 4)


def test_edited_phases_and_rotations_count_everywhere():
    scan = two_grains()
    scan.phase[3] = 0
    scan.rotations[4] = np.nan
    scan.phase[160:] = 2
    for values in (scan.to("qu")[:, 0], scan.kam(laue="432"), scan.ipf_colors(laue="432")[:, 0]):
        same(np.flatnonzero(np.isnan(values)), [3, 4])
    same(np.isnan(scan.disorientation_angle([2, 3, 4], 5, laue="432")), [False, True, True])
    grains = scan.grains(0.1, laue="432")
    same([grains.phase, grains.size], [[1, 1, 2, 2], [78, 80, 70, 70]])
    assert scan.filled().phase.all()


def test_phases_in_any_order(tmp_path):
    scan = two_grains()
    scan.phase[:] = np.repeat([1, 2, 3], 100)
    scan.phases = {1: NICKEL, 3: replace(IRON, name="Third"), 2: IRON}
    quietly(rotvec.write, tmp_path / "a.tesr", scan)
    same(rotvec.read(tmp_path / "a.tesr").columns["cell"], scan.phase)
    quietly(rotvec.write, tmp_path / "a.vti", scan, format="damask")
    assert (tmp_path / "a.material.yaml").read_text().count("phase: Third") == 100


def test_grains_are_a_snapshot(tmp_path):
    scan = two_grains()
    grains = scan.grains(5, degrees=True)
    scan.phase[[5, -1]] = 0
    scan.x += 100
    assert_orientations(grains.to_scan(), MEANS)
    same(grains.centroid[:, 0], [4.5, 14.5])
    rotvec.write(tmp_path / "a.tex", scan, grains=grains)
    assert_orientations(rotvec.read(tmp_path / "a.tex"), MEANS)
    rotvec.write(tmp_path / "a.csv", scan, grains=grains)
    same(np.flatnonzero(rotvec.read(tmp_path / "a.csv").columns["grain"] == 0), [5, 299])


def test_grains_follow_a_turn_and_a_change_of_crystal_frame(tmp_path):
    scan = two_grains()
    scan.phases[1] = replace(MAGNESIUM, frame="x||a*")
    grains = scan.grains(5, degrees=True)
    rotvec.write(
        tmp_path / "a.tex", scan.turn_sample([0, 0, 1], 7).in_crystal_frame("x||a").reduced(), grains=grains
    )
    assert_orientations(rotvec.read(tmp_path / "a.tex"), np.subtract(MEANS, [7, 0, 30]), "6/mmm")


def test_the_grains_of_other_rows_are_refused(tmp_path):
    shuffled = two_grains()[np.random.default_rng(0).permutation(300)]
    with pytest.raises(ValueError, match="another order"):
        rotvec.write(tmp_path / "a.tex", shuffled.resampled(), grains=shuffled.grains(0.1))


def test_grains_bring_their_symmetry_and_their_means_to_dream3d(tmp_path):
    scan = two_grains()
    scan.phases[1] = Phase()
    scan.x += 3000
    scan.length_unit = "mm"
    quietly(rotvec.write, tmp_path / "a.dream3d", scan, grains=scan.grains(0.1, laue="m-3m"))
    with h5py.File(tmp_path / "a.dream3d") as file:
        (container,) = file["DataContainers"].values()
        assert_orientations(Scan(container["CellFeatureData/EulerAngles"][1:]), MEANS)
        same(container["CellEnsembleData/CrystalStructures"][1], 1)
        same(container["_SIMPL_GEOMETRY/ORIGIN"], [3e6, 0, 0])
        same(container["_SIMPL_GEOMETRY/SPACING"], 1000)


@pytest.mark.parametrize("name", ["a.vti", "a.csv"])
def test_points_of_other_phases_lose_their_labels(tmp_path, name):
    scan = two_grains()
    scan.phase[scan.x >= 10] = 2
    scan.phases[2] = IRON
    rotvec.write(tmp_path / name, scan, grains=scan.grains(0.1), phase=2)
    same(rotvec.read(tmp_path / name).columns["grain"], 2 * (scan.x >= 10))


@pytest.mark.parametrize("name", ["a.tex", "a.tesr", "a.vti", "a.dream3d", "a.ctf"])
def test_chunks_in_other_units_of_angle_are_converted(tmp_path, name):
    scan = two_grains()
    first = scan[:100]
    first.rotations = np.radians(first.rotations)
    first.degrees = False
    rotvec.write(tmp_path / name, [first, scan[100:]])
    assert_orientations(rotvec.read(tmp_path / name), scan.rotations)


def test_chunks_that_differ_are_widened_or_refused(tmp_path):
    first = two_grains()[:100]
    second = two_grains()[100:]
    first.columns["n"] = np.ones(100, int)
    second.columns["n"] = np.full(200, 0.5)
    rotvec.write(tmp_path / "a.vti", [first, second])
    same(rotvec.read(tmp_path / "a.vti").columns["n"], np.repeat([1, 0.5], [100, 200]))
    second.phases[1] = IRON
    with pytest.raises(ValueError, match=r"Nickel.*Iron"):
        rotvec.write(tmp_path / "a.csv", [first, second])
    second.length_unit = "nm"
    with pytest.raises(ValueError, match="um and another nm"):
        rotvec.write(tmp_path / "a.csv", [first, second])


def test_an_assumed_crystal_frame_is_recorded():
    scan = Scan([[0, 0, 0]], phases={1: replace(MAGNESIUM, frame=None)})
    with pytest.warns(rotvec.RotvecWarning, match="taken to be"):
        oxford = scan.in_crystal_frame("x||a*")
    close(oxford.poles((1, 0, -1, 0))[0, 0], [1, 0, 0])


def test_orix_gets_the_points_that_have_coordinates():
    pytest.importorskip("orix")
    scan = two_grains()
    scan.x[7] = np.nan
    with pytest.warns(rotvec.RotvecWarning, match="1 points without coordinates"):
        assert scan.to_orix().size == 299
