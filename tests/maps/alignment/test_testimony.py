"""What twins prove, what they only doubt, and that a file has one answer however it is read."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from frame_trials import trial
from samples import quietly
from support import close, warns
from synthetic import IRON, MAGNESIUM, NICKEL, as_measured, moved, twinned

import rotvec
from rotvec._files.hdf5 import access
from rotvec._maps.alignment import testimony
from rotvec._steps import hearing

EULER_ANGLES = "DataContainers/ImageDataContainer/CellData/EulerAngles"


def test_a_wrong_label_does_not_silence_the_twins():
    scan = twinned(phases=(IRON,))
    with warns(r"labelled body-centred, but its twins lie on \{111\}.*--laue 1=Fm-3m"):
        assert scan.find_sample_frame().name == "map"
    assert scan.find_sample_frame(laue={1: "Fm-3m"}).name == "map"


def test_laths_contradict_a_face_centred_label():
    scan, _, frame = next(each for each in map(trial, range(0, 200, 2)) if is_decided_martensite(each))
    with warns("labelled face-centred.*--laue 1=Im-3m"):
        assert scan.find_sample_frame(laue="Fm-3m").name == frame
    assert scan.find_sample_frame(laue="Im-3m").name == frame


def is_decided_martensite(each):
    return each.kind in ("cubic {1 1 0}", "cubic {1 1 2}") and each.scan.find_sample_frame().name


@pytest.mark.parametrize("rows_are_missing", [False, True])
def test_twins_are_seen_across_seams(rows_are_missing):
    scan = as_measured(twinned(), "edax2")
    grains = scan.grains(5, degrees=True)
    is_measured = np.ones(len(scan), bool)
    is_measured[grains.boundaries[:, 0]] = False
    seamed = scan[is_measured] if rows_are_missing else scan.where(is_measured)
    assert seamed.find_sample_frame().name == "edax2"


def test_too_few_twins_for_a_verdict_still_raise_a_doubt(tmp_path):
    few = as_measured(twinned(grains=7, size=60), "oxford")
    assert few.find_sample_frame().name is None
    rotvec.write(tmp_path / "a.ang", few)
    with warns("taken to be edax2, which is usual.*lean to oxford.*--sample-frame oxford"):
        (sentence,) = rotvec.read(tmp_path / "a.ang").aligned().history
    assert "but against" in sentence
    rotvec.write(tmp_path / "a.ctf", few)
    assert rotvec.read(tmp_path / "a.ctf").find_sample_frame().name == "oxford"


def test_a_frame_between_the_named_ones_raises_a_doubt():
    scan = twinned().turn_sample("z", 45)
    assert scan.find_sample_frame().name is None
    scan.sample_frame = "map"
    with warns("turned about z"):
        scan.find_sample_frame()


@pytest.fixture
def under_resin(run, monkeypatch):
    """resin.h5, whose first blocks of rows are unindexed. It has EDAX's angles, but comes from a .ctf."""
    monkeypatch.setattr(access, "CHUNK_ROWS", 1700)
    for module in (testimony, hearing):
        monkeypatch.setattr(module, "BLOCK_ROWS", 5000)
    metal = as_measured(twinned(), "edax2")
    rows = np.tile(np.arange(len(metal)), 2)
    is_metal = np.arange(len(rows)) >= len(metal)
    rotvec.write(
        "resin.ctf", moved(metal[rows], metal.x[rows], metal.y[rows] + 110 * is_metal).where(is_metal)
    )
    rotvec.write("resin.h5", rotvec.read("resin.ctf"))
    return rotvec.read("resin.h5").find_sample_frame()


def test_a_file_has_one_answer(run, under_resin):
    assert under_resin.name == "edax2"
    for steps in ("", "--fill", "--crop 0:20,100:130", "--where x<5"):
        assert f"aligned from {under_resin}\n" in run(f"convert resin.h5 --align {steps} -o out.h5 -f")[1]
        assert f"sample frame {under_resin}\n" in run(f"info resin.h5 {steps}")[1]
    assert str(under_resin) in run("convert resin.h5 --crop 0:20,100:130 --rotate z 90 -o out.h5 -f")[1]
    for chunks in (rotvec.read_chunks("resin.h5", 999), list(rotvec.read_chunks("resin.h5", 999))):
        assert rotvec.write("out.h5", chunks, align=True) == (f"aligned from {under_resin}",)


def test_chunks_that_come_once_say_how_much_was_seen(under_resin):
    with warns("no twins in the first 6,000 points confirm it"):
        (sentence,) = rotvec.write(
            "out.h5", (each for each in rotvec.read_chunks("resin.h5", 1000)), align=True
        )
    assert "the first 6,000 points" in sentence
    assert "in a chunk of 1,000 points" in next(rotvec.read_chunks("resin.h5", 1000)).aligned().history[0]


def test_twins_tell_the_crystal_frame(run):
    true = twinned(phases=(MAGNESIUM,))
    mislabelled = as_measured(true, "edax2").in_crystal_frame("oxford")
    mislabelled.phases = {1: MAGNESIUM}
    rotvec.write("a.h5", mislabelled)
    for options in ("--align -o b.h5", "--turn-sample z 0 -o b.vti", "--crystal-frame edax -o b.npy"):
        (warning,) = run(f"convert a.h5 {options}")[2]
        assert "fit only x||a*" in warning
        assert "--input-crystal-frame oxford" in warning
    assert run("convert a.h5 --input-crystal-frame oxford --align -o c.vti")[2] == []
    close(rotvec.read("c.vti").to("om"), true.to("om"), 1e-6)


def test_stating_a_crystal_frame_turns_nothing(tmp_path):
    rotvec.write(tmp_path / "a.h5", twinned(phases=(replace(MAGNESIUM, frame=None), NICKEL), size=20))
    plain = rotvec.read(tmp_path / "a.h5")
    stated = rotvec.read(tmp_path / "a.h5", crystal_frame="oxford")
    close(stated.rotations, plain.rotations, 0)
    assert stated.phases[1].frame == "x||a*"
    assert next(rotvec.read_chunks(tmp_path / "a.h5", crystal_frame="x||a")).phases[1].frame == "x||a"
    with pytest.raises(ValueError, match='"edax" or "oxford"'):
        rotvec.read(tmp_path / "a.h5", crystal_frame="tsl")


def test_a_folder_that_mixes_crystal_frames_says_so(run, tmp_path):
    (tmp_path / "maps").mkdir()
    for name in ("a.ang", "b.ctf"):
        rotvec.write(tmp_path / "maps" / name, twinned(phases=(MAGNESIUM,), size=10))
    (warning,) = run("convert maps --format npy -o mixed")[2]
    assert "--crystal-frame" in warning
    assert run("convert maps --format npy --crystal-frame edax -o alike")[2] == []
    _, output, warnings = run("convert maps -o recorded")
    assert "--crystal-frame" in output
    assert warnings == []


@pytest.mark.parametrize(
    ("name", "words", "warning"),
    [
        ("lath_martensite.ang", "edax2, ", None),
        ("copper_group_214.ctf", "edax2, by", "--laue 1=Fm-3m"),
        ("no_twins.ang", "edax2, which is usual for such a file; no twins confirm it", None),
        ("few_twins.ang", "oxford, by", None),
        ("seams.ctf", "oxford, by", None),
        ("magnesium_a_star.ang", "oxford, by", "--input-crystal-frame oxford"),
        ("bruker_zirconium.h5", "bruker, as the file records, and by", None),
    ],
)
def test_maps_of_known_frames(run, shared, name, words, warning):
    _, output, warnings = run(f"convert {shared / 'ebsd/frames' / name} --align --fill -o out.dream3d")
    assert output.startswith(f"aligned from {words}")
    assert [warning in line for line in warnings] == ([True] if warning else [])


def test_brukers_x_lies_along_a_star(shared, tmp_path):
    scan = rotvec.read(shared / "ebsd/frames/bruker_zirconium.h5")
    quietly(rotvec.write, tmp_path / "a.dream3d", scan)
    with h5py.File(tmp_path / "a.dream3d") as file:
        written = file[EULER_ANGLES][()].reshape(-1, 3)
    close(rotvec.eu2om(written), rotvec.eu2om(scan.rotations - (0, 0, 30), degrees=True), 1e-5)


def with_header(shared, tmp_path, key, degrees):
    path = tmp_path / "a.h5oina"
    path.write_bytes((shared / "ebsd/frames/aztec.h5oina").read_bytes())
    with h5py.File(path, "r+") as file:
        file["1/EBSD/Header"].pop(key, None)
        file["1/EBSD/Header"][key] = np.radians(degrees).astype(np.float32)
    return rotvec.read(path)


@pytest.mark.parametrize("surface", [[0, 0, 0], [-90, 0, 0]])
def test_an_h5oina_aligns_as_its_ctf(shared, tmp_path, surface):
    scan = with_header(shared, tmp_path, "Specimen Orientation Euler", [surface])
    expected = rotvec.read(shared / "ebsd/frames/aztec.ctf").aligned().to("om")
    close(scan.aligned().to("om"), expected, 1e-5)
    quietly(rotvec.write, tmp_path / "copy.ctf", scan)
    close(rotvec.read(tmp_path / "copy.ctf").aligned().to("om"), expected, 1e-5)


@pytest.mark.parametrize("degrees", [0, 90, 180, 270, -180])
def test_a_scan_is_turned_about_z_and_then_about_x(shared, tmp_path, degrees):
    scan = with_header(shared, tmp_path, "Scanning Rotation Angle", [degrees])
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.diag([1, -1, -1]) @ [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]
    close(scan.aligned().to("om"), scan.to("om") @ turn.T, 1e-12)


def test_an_error_names_the_field_that_it_rests_on(shared, tmp_path):
    with pytest.raises(ValueError, match="Scanning Rotation Angle is 30°"):
        with_header(shared, tmp_path, "Scanning Rotation Angle", [30]).aligned()
    with pytest.raises(ValueError, match="AcqE1 is -90°"):
        rotvec.read(shared / "ebsd/frames/seams.ctf")[:200].aligned()


def test_a_wrong_guess_is_repaired_without_a_mirror(run):
    specimen = twinned()
    rotvec.write("map.ang", as_measured(specimen, "oxford"))
    scan = rotvec.read("map.ang")
    lines = [scan[start : start + 110].aligned() for start in range(0, len(scan), 110)]  # each by a guess
    rotvec.write("guessed.h5", lines)
    close(rotvec.read("guessed.h5").aligned().to("om"), specimen.to("om"), 1e-4)


def test_aligning_twice_is_told_once():
    once = as_measured(twinned(), "oxford").aligned()
    assert once.aligned().history == once.history
