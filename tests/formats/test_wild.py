"""Maps as users have them, beside the checkout, against the values of a brute force on their lattices."""

import numpy as np
import pytest
from samples import quietly
from support import close, same

import rotvec


@pytest.fixture
def wild(shared):
    return lambda name: quietly(rotvec.read, shared / "ebsd" / "wild" / name)


def grains_of(scan, laue="m-3m", **options):
    return scan.grains(10, degrees=True, laue=laue, **options)


@pytest.mark.parametrize(
    ("name", "count", "largest", "pairs", "kam"),
    [
        ("hex_turned.txt", 23, 47, 1589, 0.674),
        ("minor_phase_only.txt", 25, 21, 507, None),
        ("four_digits.ctf", 9, 509, 2488, 0.675),
    ],
)
def test_grids_that_work_as_they_are(wild, name, count, largest, pairs, kam):
    scan = wild(name)
    grains = grains_of(scan)
    assert (len(grains), grains.size.max(), len(scan.neighbors())) == (count, largest, pairs)
    if kam:
        close(np.nanmean(scan.kam(degrees=True, laue="m-3m")), kam, 6e-4)


def test_the_steps_of_rounded_and_sparse_maps(wild):
    assert wild("four_digits.ctf").grid.step == (1.27, 1.27)
    assert wild("minor_phase_only.txt").grid.step == (0.5, 0.5)
    assert wild("hex_turned.txt").resampled().grid.step == (0.5, 0.5)


def test_offset_tiles_are_one_grid(wild):
    grains = grains_of(wild("tiles_offset.ctf"))
    assert (len(grains), grains.area.sum()) == (6, pytest.approx(512, rel=0.05))


@pytest.mark.parametrize(
    ("name", "laue", "count", "area"),
    [("oblique_lattice.txt", "-3m", 1, 450), ("map_turned_20.txt", "m-3m", 6, 130)],
)
def test_other_lattices_are_refused_until_resampled(wild, name, laue, count, area):
    with pytest.raises(ValueError, match="--resample"):
        grains_of(wild(name), laue)
    grains = grains_of(wild(name).resampled(0.5), laue, min_size=5)
    assert (len(grains), grains.area.sum()) == (count, pytest.approx(area, rel=0.15))


def test_overlapping_tiles(run, shared):
    path = shared / "ebsd" / "wild" / "tiles_overlap.ctf"
    assert "--resample" in run(f"grains {path} -o a.csv")[2][-1]
    assert run(f"grains {path} --resample --fill -o a.csv")[0] == 0
    sizes = rotvec.read("a.csv").columns["size"]
    assert (len(sizes), sizes.sum()) == (6, 420)


@pytest.mark.parametrize(
    ("name", "unindexed", "count"),
    [("zero_rows_mtex.ang", 92, 18), ("table_negative_ci.csv", 81, 4), ("oim_grain_file_type1.txt", 4, 6)],
)
def test_unindexed_points(wild, name, unindexed, count):
    scan = wild(name)
    assert (np.sum(scan.phase == 0), len(grains_of(scan))) == (unindexed, count)


def test_oims_export_of_points(wild):
    scan = wild("oim_grain_file_type1.txt")
    assert (scan.grid.kind, len(scan), scan.length_unit) == ("hex", 217, "um")
    same(scan.rotations[0], [5.78598, 0.46788, 3.73958])
    counts = {phase.name: np.sum(scan.phase == number) for number, phase in scan.phases.items()}
    assert counts == {"Iron (Alpha)": 119, "Iron (Gamma)": 94}


def test_averaged_counts_are_rounded(wild, tmp_path):
    quietly(rotvec.write, tmp_path / "a.ctf", wild("averaged_bands.csv"), standard=True)
    columns = rotvec.read(tmp_path / "a.ctf").columns
    same([columns["Bands"][:3], columns["BC"][:3]], [[8, 7, 6], [120, 76, 141]])


def test_nepers_format_2_0(wild):
    scan = wild("format_2_0_binary16.tesr")
    assert (scan.grid.shape, np.bincount(scan.columns["cell"]).tolist()) == (
        (5, 6, 8),
        [0, 70, 47, 39, 25, 59],
    )
    close(scan.to("eu", degrees=True)[0], [105.54, 6.14, 34.55], 1e-9)
