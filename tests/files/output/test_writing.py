"""Writing files."""

import contextlib
import csv
import os
import tracemalloc
from dataclasses import replace

import h5py
import numpy as np
import pytest
import samples
from samples import ANG, CTF, EULERS, PHASES, X, Y, quietly, saved
from support import DATA, close, python, same

import rotvec
from rotvec import Phase, Scan

SUFFIXES = [".npy", ".csv", ".h5", ".ang", ".ctf"]


@pytest.fixture
def scan(tmp_path_factory):
    return rotvec.read(saved(tmp_path_factory.mktemp("input"), "a.ang", ANG))


@pytest.mark.parametrize("suffix", [".csv", ".h5"])
@pytest.mark.parametrize(
    ("rep", "P", "degrees"),
    [("eu", 1, False), ("ax", -1, True), ("om", 1, False), ("ro", 1, False), ("tan4", -1, False)],
)
def test_our_formats_say_what_they_hold(tmp_path, suffix, rep, P, degrees):
    scan = Scan(
        [[1e-3, 0, 0], [np.pi, 0, 0], [np.nan, 0, 0]], columns={"count": [1, 2, 3], "note": ["a", "", "β, γ"]}
    )
    rotvec.write(tmp_path / f"a{suffix}", scan, rep, P=P, degrees=degrees)
    back = rotvec.read(tmp_path / f"a{suffix}")
    assert back.rep == rep
    assert back.P == P
    assert back.degrees == degrees
    same(back.rotations, scan.to(rep, P=P, degrees=degrees))
    close(back.to("qu"), scan.to("qu"))
    assert {name: column.tolist() for name, column in back.columns.items()} == {
        "count": [1, 2, 3],
        "note": ["a", "", "β, γ"],
    }
    with pytest.raises(rotvec.FileFormatError, match=f"holds '{rep}'"):
        rotvec.read(tmp_path / f"a{suffix}", rep="cu")


def test_numpy_and_csv_readers_need_no_options(tmp_path, scan):
    for suffix in (".npy", ".csv"):
        rotvec.write(tmp_path / f"a{suffix}", scan, "qu")
    same(np.load(tmp_path / "a.npy"), scan.to("qu"))
    same(np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)[:, :5], np.c_[scan.to("qu"), PHASES])


@pytest.mark.parametrize("name", ["version1.h5", "version1.csv"])
def test_files_of_version_1_keep_opening(name):
    scan = rotvec.read(DATA / name)
    assert scan.rep == "ax"
    assert scan.P == -1
    assert scan.degrees
    assert scan.length_unit == "um"
    assert scan.grid.shape == (2, 3)
    close(scan.to("eu"), samples.with_gaps(EULERS), 1e-13)
    same(scan.phase, PHASES)
    same(scan.x, X)
    same(scan.y, Y)
    same(scan.columns["SEM"], [-928] * 6)
    assert scan.columns["note"].tolist() == ["=1+1", "a, b", "", "é", "x", "y"]
    if name.endswith(".h5"):
        assert scan.phases[2] == Phase(
            "Fe2 O3 (hématite)", "-3m", rotvec.Lattice(5.038, 5.038, 13.772, 90, 90, 120), "x||a"
        )
        assert scan.format == "ang"
        assert scan.header[:9] == "# Phase 2"


@pytest.mark.parametrize("suffix", [".ang", ".ctf"])
def test_vendor_files_of_release_1_keep_opening(suffix, scan):
    old, flat = (rotvec.read(DATA / f"release1{name}{suffix}") for name in ("", "_flat"))
    close(old.in_crystal_frame("x||a").to("eu"), scan.to("eu"), 1e-13)
    close(flat.in_crystal_frame("x||a").to("eu"), scan.to("eu"), 1e-13)
    same(old.phase, PHASES)
    same(old.x, X)
    same(old.columns["SEM"], [-928] * 6)
    same(flat.phase, np.sign(PHASES))
    same(flat.z, [2.5] * 6)
    assert [phase.laue for phase in (*old.phases.values(), *flat.phases.values())] == ["m-3m", "-3m", "-31m"]


def test_a_later_version_is_refused(tmp_path, scan):
    rotvec.write(tmp_path / "a.h5", scan)
    with h5py.File(tmp_path / "a.h5", "a") as file:
        file.attrs["version"] = 2
    with pytest.raises(rotvec.FileFormatError, match=r"version 2.*upgrade"):
        rotvec.read(tmp_path / "a.h5")


def test_between_vendors_trigonal_phases_turn_by_30_degrees(tmp_path, scan):
    with pytest.warns(rotvec.RotvecWarning) as caught:
        (sentence,) = rotvec.write(tmp_path / "a.ctf", scan)
    assert "φ2 +30°" in sentence
    assert "extra columns" in str(caught[0].message)
    assert "probably still edax2" in str(caught[1].message)
    oxford = rotvec.read(tmp_path / "a.ctf")
    expected = np.degrees(EULERS) + np.outer(np.equal(PHASES, 2), [0, 0, 30])
    close(oxford.rotations, samples.with_gaps(expected), 1e-11)
    quietly(rotvec.write, tmp_path / "a.ang", oxford)
    close(rotvec.read(tmp_path / "a.ang").rotations, scan.rotations, 1e-13)

    # The crystals are the same, so their colours, zones and disorientations are.
    close(oxford.ipf_colors((1, 2, 3)), scan.ipf_colors((1, 2, 3)), 1e-12)
    close(oxford.disorientation_angle([1, 0, 0], [4, 3, 1]), scan.disorientation_angle([1, 0, 0], [4, 3, 1]))
    assert np.isnan(scan.disorientation_angle([0, 2], [1, 2])).all()
    close(oxford.reduced().ipf_colors(), scan.ipf_colors(), 1e-12)
    same(
        oxford.reduced().to("qu")[[1, 4]].round(12),
        rotvec.symmetry.reduce(oxford.to("qu")[[1, 4]], "-31m").round(12),
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", [".ang", ".ctf"])
def test_every_laue_group_reads_back_here_and_in_orix(tmp_path, suffix):
    groups = [
        "-1",
        "2/m",
        "112/m",
        "2/m11",
        "mmm",
        "4/m",
        "4/mmm",
        "-3",
        "-3m",
        "-31m",
        "6/m",
        "6/mmm",
        "m-3",
        "m-3m",
    ]
    phases = {number: Phase(f"P{number}", laue) for number, laue in enumerate(groups, 1)}
    rotvec.write(
        tmp_path / f"a{suffix}", Scan(rotvec.random(14, "eu", rng=0), phase=list(phases), phases=phases)
    )
    assert [phase.laue for phase in rotvec.read(tmp_path / f"a{suffix}").phases.values()] == groups
    # orix 0.15 knows neither EDAX's code 21 nor Oxford's 10, whoever wrote the file.
    groups.remove("2/m11" if suffix == ".ang" else "m-3")
    phases = {number: Phase(f"P{number}", laue) for number, laue in enumerate(groups, 1)}
    rotvec.write(
        tmp_path / f"a{suffix}", Scan(rotvec.random(13, "eu", rng=0), phase=list(phases), phases=phases)
    )
    theirs = pytest.importorskip("orix.io").load(tmp_path / f"a{suffix}")
    assert [theirs.phases[n].point_group.laue.size for n in phases] == [
        2 * len(rotvec.symmetry.operators(g)) for g in groups
    ]


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
@pytest.mark.parametrize(
    "name", ["=SUM(A1)", "-2+3", "a\n# Phase 7\n1 2 3", 'a,"b";\tc', "phase", "x", "../a/b\0", "Euler1"]
)
def test_names_stay_text(tmp_path, scan, suffix, name):
    scan.phases = {number: replace(phase, name=name) for number, phase in scan.phases.items()}
    scan.columns |= {name: X, "note": np.array([name] * 6)}
    path = tmp_path / f"a{suffix}"
    quietly(rotvec.write, path, scan)
    back = rotvec.read(path)
    same(back.phase, PHASES)
    same(back.x, X)
    close(back.to("eu")[:, :2], scan.to("eu")[:, :2])
    assert list(back.phases) == [1, 2]
    assert any(np.array_equal(column, X) for column in back.columns.values())
    if suffix != ".h5":
        cells = [
            cell
            for row in csv.reader(path.read_text().splitlines(), delimiter="\t" if suffix == ".ctf" else ",")
            for cell in row
        ]
        assert not [cell for cell in cells if cell.strip().startswith(("=", "-2+"))]
    if name[0] in "=-":
        assert name in back.columns


@pytest.mark.parametrize("failure", [ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, scan, suffix, failure):
    def chunks():
        yield from [scan] * 9
        raise failure

    path = saved(tmp_path, f"a{suffix}", "old")
    with pytest.raises(failure):
        rotvec.write(path, chunks())
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path):
    for suffix in SUFFIXES:
        saved(tmp_path, f"a{suffix}", "old")
    code = f"""
        import resource
        scan = rotvec.Scan(rotvec.random(200_000, "eu"))
        resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
        for suffix in {SUFFIXES}:
            try:
                rotvec.write("a" + suffix, scan)
            except OSError as error:
                print(error.filename)
    """
    assert python(code, tmp_path).split() == [f"a{suffix}" for suffix in SUFFIXES]
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"] * 5


def test_what_write_refuses(tmp_path, scan):
    os.link(scan.path, tmp_path / "link.ang")
    for path in (scan.path, tmp_path / "link.ang"):
        with pytest.raises(ValueError, match="never overwritten"):
            rotvec.write(path, scan[:2])
    with pytest.raises(FileExistsError):
        rotvec.write(saved(tmp_path, "a.csv", "old"), scan, overwrite=False)
    with pytest.raises(ValueError, match=r"\.npy"):
        rotvec.write(tmp_path / "a.xlsx", scan)
    with pytest.raises(ValueError, match="only Euler angles"):
        rotvec.write(tmp_path / "a.ctf", scan, "qu")
    with pytest.raises(TypeError, match=r"scan\.to"):
        rotvec.eu2qu(scan)
    with pytest.raises(TypeError, match=r"rotvec\.Scan"):
        rotvec.write(tmp_path / "b.csv", EULERS)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_empty_scan(tmp_path, scan, suffix):
    quietly(rotvec.write, tmp_path / f"a{suffix}", scan[:0])
    assert len(rotvec.read(tmp_path / f"a{suffix}", rep="eu")) == 0


@pytest.mark.exhaustive
def test_chunks_stream_in_bounded_memory(tmp_path):
    header, _, rows = CTF.partition("BS\n")
    path = saved(tmp_path, "a.ctf", samples.picked(header, 1_800_000) + "BS\n" + rows * 300_000)
    rotvec.write(tmp_path / "a.csv", rotvec.read(saved(tmp_path, "warm.ctf", CTF)), "cu")
    whole = rotvec.read(path)
    tracemalloc.start()
    rotvec.write(tmp_path / "a.csv", rotvec.read_chunks(path, 20_000, workers=1), "cu", workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 2
    same(rotvec.read(tmp_path / "a.csv").rotations, whole.to("cu"))
    assert [len(chunk) for chunk in rotvec.read_chunks(path, 700_000)] == [700_000, 700_000, 400_000]


def test_an_invalid_row_is_counted_from_the_start_of_the_file(tmp_path):
    rows = np.ones((200_000, 4))
    rows[190_001] = 0
    np.save(tmp_path / "a.npy", rows)
    with pytest.raises(rotvec.InvalidRotationError, match="index 190001"):
        rotvec.write(tmp_path / "a.h5", rotvec.read_chunks(tmp_path / "a.npy", 70_000, rep="qu"))
    rotvec.write(tmp_path / "a.h5", rotvec.read(tmp_path / "a.npy", rep="qu"), invalid="nan")
    same(np.flatnonzero(rotvec.read(tmp_path / "a.h5").phase == 0), [190_001])


def test_chunks_can_be_closed_like_a_generator(tmp_path):
    path = tmp_path / "map.h5"
    rotvec.write(path, rotvec.Scan(np.zeros((10, 3))))
    with contextlib.closing(rotvec.read_chunks(path, 3)) as chunks:
        assert len(next(chunks)) == 3
    assert list(chunks) == []
    h5py.File(path, "w").close()  # which HDF5 refuses while the file is open
