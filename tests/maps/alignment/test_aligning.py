"""The sample frame, and its check by the twins."""

import numpy as np
import pytest
from support import close
from synthetic import MAGNESIUM, NICKEL, as_measured, moved, trace_errors, twinned, two_grains

import rotvec
from rotvec import RotvecWarning

CLASSES = [{"map", "z180"}, {"z90", "z270"}, {"edax3", "edax4", "oxford", "bruker"}, {"edax1", "edax2"}]
TURNS = [
    *(("z", angle) for angle in (0, 90, 180, 270)),
    *((axis, 180) for axis in ("x", "y", (1, 1, 0), (1, -1, 0))),
]
REAL = {
    "h5/edax_oim72_ni.h5": "edax2",
    "ang/out_of_order.ang": "edax2",
    "ang/emsoft_sdss_2phase.ang": "edax2",
    "ctf/channel5_mg_twins.ctf": "oxford",
}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"kind": "hex"},
        {"phases": (MAGNESIUM,)},
        {"phases": (MAGNESIUM, NICKEL, rotvec.Phase("Unknown", "m-3m")), "kind": "hex"},
        {"layers": 3},
    ],
    ids=["square", "hex", "magnesium", "phases", "volume"],
)
def test_twins_tell_the_frame(options):
    true = twinned(**options)
    assert true.find_sample_frame().name == "map"
    for frame in ("edax2", "oxford"):
        measured = as_measured(true, frame)
        found = measured.find_sample_frame()
        assert found.name == frame
        assert measured.sample_frame is None
        assert found.reason.endswith("pairs of twins.")
        close(measured.aligned().to("om"), true.to("om"), 1e-12)


def test_a_large_map_is_sampled_and_a_distorted_one_resampled():
    small = as_measured(twinned(), "edax2")
    tiles = np.repeat(np.arange(49), len(small))
    rows = np.tile(np.arange(len(small)), 49)
    large = moved(small[rows], small.x[rows] + 110 * (tiles % 7), small.y[rows] + 110 * (tiles // 7))
    assert large.find_sample_frame().name == "edax2"
    assert moved(small, small.x + 0.03 * small.y, small.y).find_sample_frame().name == "edax2"


@pytest.mark.filterwarnings("ignore::rotvec.RotvecWarning")
@pytest.mark.parametrize("name", REAL)
def test_real_maps_after_each_turn(shared, name):
    scan = rotvec.read(shared / "ebsd" / name)
    assert scan.find_sample_frame().name == REAL[name]
    scan.sample_frame = REAL[name]
    for turn in TURNS:
        turned = scan.turn_sample(*turn)
        stated = turned.sample_frame
        turned.sample_frame = None
        assert any({stated, turned.find_sample_frame().name} <= kind for kind in CLASSES)


def test_the_order_of_trust(tmp_path):
    rotvec.write(tmp_path / "a.ctf", as_measured(twinned(), "edax2"))
    found = rotvec.read(tmp_path / "a.ctf").find_sample_frame()
    assert found.name == "edax2"
    assert "although oxford is usual" in found.reason
    with pytest.warns(RotvecWarning, match="twins show edax2"):
        assert rotvec.read(tmp_path / "a.ctf", sample_frame="oxford").find_sample_frame().name == "oxford"
    assert rotvec.read(tmp_path / "a.ctf", sample_frame="edax1").find_sample_frame().name == "edax1"
    rotvec.write(tmp_path / "b.ctf", two_grains())
    assert rotvec.read(tmp_path / "b.ctf").find_sample_frame().name == "oxford"
    with pytest.raises(ValueError, match="--sample-frame"):
        two_grains().aligned()


def test_the_example_has_twins_on_their_planes(run):
    run("example -o a.ang -f")
    scan = rotvec.read("a.ang")
    assert np.median(trace_errors(scan.to("om").reshape(120, 160, 3, 3), NICKEL)) > 20
    assert np.median(trace_errors(scan.aligned().to("om").reshape(120, 160, 3, 3), NICKEL)) < 5
    assert "edax2, by " in run("info a.ang")[1]


@pytest.mark.parametrize(("frame", "phi1"), [("z90", 100), ("z180", 190), ("z270", 280)])
def test_a_frame_that_is_turned_about_z_gives_its_angle_to_phi1(frame, phi1):
    scan = rotvec.Scan([[10, 20, 30]], degrees=True, sample_frame=frame)
    close(scan.aligned().to("eu", degrees=True), [[phi1, 20, 30]], 1e-12)
    close(scan.aligned().aligned(frame).to("eu", degrees=True), [[10, 20, 30]], 1e-12)


def test_the_twins_of_a_stream_are_sought_beyond_its_first_chunk(tmp_path):
    true = twinned()
    rotvec.write(tmp_path / "a.h5", as_measured(true, "edax2"))
    rotvec.write(tmp_path / "b.h5", rotvec.read_chunks(tmp_path / "a.h5", 300), align=True)
    close(rotvec.read(tmp_path / "b.h5").to("om"), true.to("om"), 1e-12)
