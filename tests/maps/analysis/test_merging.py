"""Grains that are joined to their twins."""

import pickle

import numpy as np
from support import assert_orientations, close, same
from synthetic import NICKEL, lattice, twinned

import rotvec

HOST = [0, 0, 1, 0]
TWIN = [1, 1, 1, 60]
OTHER = [0, 0, 1, 30]


def stripes(*turns, widths):
    x, y = lattice(sum(widths), 6)
    stripe = np.repeat(np.arange(len(widths)), widths)[x.astype(int)]
    return rotvec.Scan(np.array(turns, float)[stripe], "ax", degrees=True, x=x, y=y, phases={1: NICKEL})


def test_a_merged_grain_has_the_orientation_of_its_largest_part(tmp_path):
    scan = stripes(OTHER, HOST, TWIN, HOST, widths=[2, 2, 4, 3])
    grains = scan.grains(10, degrees=True)
    merged = grains.with_twins_merged()
    same(merged.labels, np.where(scan.x < 2, 1, 2))
    same(grains.size, [12, 12, 24, 18])
    assert not merged.twins.any()
    expected = rotvec.convert([OTHER, TWIN], "ax", "eu", degrees=True)
    for each in (merged, pickle.loads(pickle.dumps(merged)), merged.with_twins_merged()):
        assert_orientations(each.to_scan(), expected)
        close(each.spread(), 0, 1e-7)
    history = rotvec.write(tmp_path / "a.h5", scan.turn_sample("z", 90), grains=merged)
    assert "merged twins, so that 4 grains became 2 grains" in history
    same(rotvec.read(tmp_path / "a.h5")["grain"], merged.labels)

    merged.labels[scan.x >= 4] = 0
    assert_orientations(merged.to_scan(), [expected[0], [0, 0, 0]])


def test_a_stray_side_joins_nothing():
    scan = stripes(HOST, [1, 1, 1, 54], widths=[3, 3])
    for rows, count in [(2, 2), (3, 1)]:
        scan.rotations[(scan.x == 3) & (scan.y < rows), 3] = 59
        assert len(scan.grains(10, degrees=True).with_twins_merged()) == count


def test_merging_by_some_laws_only():
    scan = stripes(HOST, TWIN, widths=[3, 3])
    grains = scan.grains(10, degrees=True)
    assert len(grains.with_twins_merged("211")) == 1  # the same rotation
    assert len(grains.with_twins_merged("310")) == 2


def test_the_command_finds_the_parents_of_a_twinned_map(run):
    rotvec.write("map.h5", twinned(grains=5, size=40))
    assert run("convert map.h5 --grains 5 --merge-twins -o a.h5")[0] == 0
    parents = twinned(grains=5, size=40, traces=None).grains(5, degrees=True)
    same(rotvec.read("a.h5")["grain"], parents.labels)
    assert "--grains too" in run("convert map.h5 --merge-twins -o b.h5")[2][0]


def test_the_command_takes_further_laws_and_a_tolerance(run):
    """Two crystals that are 5° from twins on {012}, which is no usual law."""
    x, y = lattice(4, 4, "square")
    pairs = np.where((x < 2)[:, None], HOST, [0, 1, 2, 175])
    rotvec.write("map.h5", rotvec.Scan(pairs, "ax", degrees=True, x=x, y=y, phases={1: NICKEL}))
    for flags, count in (
        ("--twin-laws 012", 2),
        ("--twin-tolerance 6", 2),
        ("--twin-laws 012 --twin-tolerance 6", 1),
    ):
        assert run(f"convert map.h5 --grains 5 --merge-twins {flags} -o a.h5 -f")[0] == 0
        assert rotvec.read("a.h5")["grain"].max() == count
