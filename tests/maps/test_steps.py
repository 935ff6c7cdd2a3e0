"""Crops, filters, turns of the specimen, stacks, and the shapes of grains."""

import numpy as np
import pytest
from support import close, same
from synthetic import IRON, MAGNESIUM, NICKEL, as_measured, grain_map, lattice, moved, twinned, two_grains

import rotvec
from rotvec import RotvecWarning, Scan


def test_columns_crops_and_filters():
    scan = grain_map(*(0.1 * axis for axis in lattice()))
    assert scan["TRUTH"] is scan.columns["truth"]
    with pytest.raises(KeyError, match="the columns are truth"):
        scan["CI"]
    part = scan.cropped(x=(0.3, 0.7), y=(None, 0.2))
    assert part.grid.shape == (3, 5)
    kept = scan.where(scan["truth"] < 3)
    same(np.isnan(kept.rotations[:, 0]), scan["truth"] >= 3)
    same(scan.where(phase="nickel").phase, 1)
    for step in (lambda: scan.cropped(x=(5, 6)), lambda: scan.where(scan.x < 0)):
        with pytest.raises(ValueError, match="leaves no"):
            step()


@pytest.mark.parametrize("kind", ["square", "hex"])
@pytest.mark.parametrize(("axis", "angle"), [("z", 90), ("z", -90), ("x", 180), ("y", 180), ((1, 1, 0), 180)])
def test_a_turned_specimen_is_the_same_specimen(kind, axis, angle):
    scan = as_measured(twinned(kind=kind), "edax2")
    turned = scan.rotated(axis, angle, degrees=True)
    assert (turned.sample_frame, turned.x.min(), turned.y.min()) == ("edax2", 0, 0)
    assert len(turned.grains(0.1)) == len(scan.grains(0.1))

    def line_in_crystal(each):
        along = np.array([each.x[500] - each.x[7], each.y[500] - each.y[7], 0])
        return each.aligned().to("om") @ along

    close(line_in_crystal(turned), line_in_crystal(scan), 1e-8)


def test_a_positive_turn_takes_x_towards_y():
    scan = Scan(np.zeros((2, 3)), x=[5, 6], y=[1, 1], sample_frame="map").rotated("z", np.pi / 2)
    same([scan.x, scan.y], [[5, 5], [1, 2]])
    close(scan.to("eu", degrees=True), [[90, 0, 0]] * 2, 1e-12)


def test_a_stack_matches_phases_frames_and_units():
    first = two_grains()
    first.phases = {1: NICKEL, 2: MAGNESIUM}
    first.phase[first.x >= 10] = 2
    second = first.cropped(x=(2, 15)).in_crystal_frame("oxford")
    second.phase = 3 - second.phase
    second.phases = {1: second.phases[2], 2: NICKEL, 3: IRON}
    second = moved(second, 1000 * second.x, 1000 * second.y)
    second.length_unit = "nm"
    volume = rotvec.stack([first, second], 2)
    assert (volume.grid.shape, volume.grid.step) == ((2, 15, 20), (1, 1, 2))
    assert [phase.name for phase in volume.phases.values()] == ["Nickel", "Magnesium", "Iron"]
    same(volume.grains(0.01).size, [150 + 8 * 15, 150 + 6 * 15])
    with pytest.raises(ValueError, match=r"slice 1 has a square grid with steps of 2"):
        rotvec.stack([first, moved(first, 2 * first.x, 2 * first.y)], 1)


@pytest.mark.parametrize("kind", ["square", "hex"])
def test_edges_and_aspect_ratios(kind):
    x, y = lattice(120, 120, kind)
    along, across = (x + y - 110) / np.sqrt(2), (x - y - 10) / np.sqrt(2)
    is_inside = np.hypot(along / 45, across / 15) < 1
    angles = np.where(is_inside[:, None], 0.5, np.zeros(3))
    grains = Scan(angles, x=x, y=y, phases={1: NICKEL}).grains(0.1)
    same(grains.on_edge, [True, False])
    close(grains.aspect_ratio[1], 3, 0.05)


def test_a_line_of_points_has_a_width_and_twins_are_known():
    x, y = lattice(7, 3)
    pairs = np.array([(0, 0, 1, 0), (1, 1, 1, 60), (1, 1, 1, 20)])
    grains = Scan(pairs[y.astype(int)], "ax", degrees=True, x=x, y=y, phases={1: NICKEL}).grains(0.1)
    close(grains.aspect_ratio, 7, 1e-12)
    same(grains.twins, y[grains.boundaries[:, 0]] == 0)
    tension_twin = [(0, 0, 1, 0), (1, 0, 0, 86.3), (0, 1, 0, 40)]
    scan = Scan(np.array(tension_twin)[y.astype(int)], "ax", degrees=True, x=x, y=y, phases={1: MAGNESIUM})
    grains = scan.grains(0.1)
    same(grains.twins, y[grains.boundaries[:, 0]] == 0)


def test_a_table_whose_names_say_another_order_warns():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame([[0.0, 0, 0, 1]], columns=["qx", "qy", "qz", "qw"])
    with pytest.warns(RotvecWarning, match="name the representation 'qu-xyzw'"):
        rotvec.convert(table, "qu", "eu")
    same(rotvec.convert(table, "qu-xyzw", "eu"), [[0, 0, 0]])
    rotvec.convert(two_grains().to_pandas("qu").iloc[:, :4], "qu", "eu")
    with pytest.warns(RotvecWarning, match="that order"):
        rotvec.convert(pandas.DataFrame([[0.0, 0, 1]], columns=["phi2", "Phi", "phi1"]), "eu", "qu")
