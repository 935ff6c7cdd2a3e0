"""The steps at the command line, and their order."""

import numpy as np
from samples import assert_same_points, saved
from support import close, same
from synthetic import lattice, moved, two_grains

import rotvec


def test_the_steps_apply_in_their_order(run):
    run("example -o map.ang")
    steps = "--phase nickel --fill --rotate z 90 --where CI>=0.2 --where x<40 --crop 10:50,:40 --align"
    status, summary, _ = run(f"convert map.ang {steps} -o out.h5")
    part = rotvec.read("map.ang").aligned().cropped(x=(10, 50), y=(None, 40))
    expected = part.where((part["CI"] >= 0.2) & (part.x < 40)).rotated("z", 90, degrees=True).filled()
    assert_same_points(rotvec.read("out.h5"), expected)
    assert status == 0
    assert f"{81 * 81:,} points" in summary
    assert "81 × 81" in run(f"info map.ang {steps}")[1]


def test_steps_stream_past_chunks_that_keep_nothing(run):
    x, y = lattice(600, 500)
    rotvec.write("big.h5", rotvec.Scan(np.zeros((len(x), 3)), x=x, y=y, columns={"CI": y}))
    assert run("convert big.h5 --crop :9,400: --where CI>497 -o out.h5")[0] == 0
    scan = rotvec.read("out.h5")
    assert len(scan) == 1000
    assert scan.phase.sum() == 20


def test_slices_stack_in_natural_order(run, tmp_path):
    (tmp_path / "cuts").mkdir()
    saved(tmp_path / "cuts", "notes.txt", "Milled slowly.")
    for number in (10, 2, 1):
        flat = two_grains()
        flat.columns["cut"] = np.full(300, number)
        rotvec.write(f"cuts/s{number}.h5", flat)
    assert run("convert cuts --stack 0.5 -o volume.h5")[0] == 0
    volume = rotvec.read("volume.h5")
    same(volume["cut"][::300], [1, 2, 10])
    same(volume.z[::300], [0, 0.5, 1])
    rotvec.write("cuts/s3.h5", moved(flat, 2 * flat.x, flat.y))
    assert "s3.h5 has a square grid" in run("convert cuts --stack 0.5 -o other.h5")[2][0]


def test_cells_that_resampling_adds_are_filled_too(run):
    rotvec.write("holes.h5", two_grains()[np.arange(300) != 105])
    run("convert holes.h5 --fill --resample -o full.h5")
    same(rotvec.read("full.h5").phase, np.ones(300))


def test_a_map_without_a_grid_is_filled_once_it_is_resampled(run):
    scan = two_grains()
    scan.sample_frame = "map"
    rotvec.write("askew.h5", scan.rotated("z", 20, degrees=True))
    run("convert askew.h5 --resample -o corners.h5")
    assert not rotvec.read("corners.h5").phase.all()
    run("convert askew.h5 --fill --resample -o full.h5")
    assert rotvec.read("full.h5").phase.all()


def write_slices(*scans):
    for number, scan in enumerate(scans):
        rotvec.write(f"cut{number}.h5", scan)


def test_a_stack_can_be_reversed(run):
    slices = [two_grains() for _ in range(3)]
    for number, flat in enumerate(slices):
        flat.columns["cut"] = np.full(300, number)
    write_slices(*slices)
    assert run("convert cut*.h5 --stack 2 --reverse -o volume.h5")[0] == 0
    volume = rotvec.read("volume.h5")
    same(volume.z, 2 * (2 - volume["cut"]))
    same(volume["cut"], rotvec.stack(slices, 2, reverse=True)["cut"])
    assert "give --stack too" in run("convert cut0.h5 --reverse -o other.h5")[2][0]


def test_slices_without_a_grid_are_stacked_and_resampled(run):
    flat = two_grains()
    flat.sample_frame = "map"
    write_slices(*[flat.rotated("z", 20, degrees=True)] * 2)
    assert run("convert cut*.h5 --stack 1 --resample -o volume.h5")[0] == 0
    sizes = rotvec.read("volume.h5").grains(0.1).size
    assert len(sizes) == 2
    assert 290 <= sizes.min() <= sizes.max() <= 350


def test_slices_of_two_vendors_are_each_aligned_from_their_own_frame(run):
    flat = two_grains()
    flat.sample_frame = "map"
    write_slices(flat.aligned("edax"), flat.aligned("oxford"))
    assert run("convert cut*.h5 --stack 1 --align -o volume.h5")[0] == 0
    close(rotvec.read("volume.h5").to("om"), np.tile(flat.to("om"), (2, 1, 1)))


def test_invalid_rows_go_before_holes_are_filled(run):
    scan = two_grains()
    scan.phase[0] = 0
    scan.rotations[1] = np.inf
    rotvec.write("filled.h5", scan, invalid="nan", fill=True)
    close(rotvec.read("filled.h5").to("om"), two_grains().to("om"))
