"""Scans in memory, and their pickles."""

import pickle
import pickletools

import numpy as np
import pytest
import samples
from samples import EULERS, PHASES
from support import DATA, close, python, same

import rotvec
from rotvec import Phase, Scan


def test_scans_need_no_file_module():
    code = """
        import sys
        scan = rotvec.Scan([[1, 2, 3]], x=[0], y=[0], phases={1: rotvec.Phase(laue="m-3m")})
        scan.reduced().to("cu"), scan.grid
        print([name for name in sys.modules if name.startswith(("rotvec._files", "rotvec._formats"))])
    """
    assert python(code) == "[]"


def test_pickles_of_release_1_load():
    path = DATA / "release1.pickle"  # made at 052c8bc from samples.ANG
    assert python(f"import pickle; print(len(pickle.load(open({str(path)!r}, 'rb'))['scan']))") == "6"
    old = pickle.loads(path.read_bytes())
    lattice = rotvec.Lattice(5.038, 5.038, 13.772, 90, 90, 120)
    assert old["lattice"] == lattice
    assert old["phase"] == old["scan"].phases[2] == Phase("Fe2 O3 (hématite)", "-3m", lattice, "x||a")
    assert old["grid"] == old["scan"].grid == rotvec.Grid("square", (2, 3), (0.5, 0.5), (0, 0))
    same(old["scan"][1:].phase, PHASES[1:])
    close(old["scan"].to("eu"), samples.with_gaps(EULERS))


def test_pickles_hold_public_names_alone(tmp_path):
    path = samples.saved(tmp_path, "a.ang", samples.ANG)
    for scan in (rotvec.read(path), next(rotvec.read_chunks(path))):
        data = pickle.dumps([scan, scan.grid, rotvec.read])
        words = {word for _, word, _ in pickletools.genops(data) if isinstance(word, str)}
        assert {word for word in words if word.startswith("rotvec")} == {"rotvec"}
        samples.assert_same_points(pickle.loads(data)[0], scan)


def test_no_indices_give_an_empty_scan():
    assert Scan(EULERS, x=np.arange(6))[[]].to("om").shape == (0, 3, 3)


def test_a_subclass_and_added_attributes_reach_what_is_made_from_a_scan():
    class Labelled(Scan):
        pass

    scan = Labelled(EULERS, x=np.arange(6), y=np.zeros(6), phases={1: Phase(laue="m-3m")})
    scan.specimen = "A7"
    for made in (scan[1:], scan.reduced(), rotvec.stack([scan, scan], 1), scan.grains(0.1).to_scan()):
        assert type(made) is Labelled
        assert made.specimen == "A7"


def test_named_dimensions_are_paired_by_name():
    xarray = pytest.importorskip("xarray")
    marks = xarray.DataArray(np.arange(9.0).reshape(3, 3) / 10, dims=("y", "x"))
    angles = marks.expand_dims(angle=3, axis=-1)
    scan = Scan(angles, x=marks.T, y=marks, columns={"mark": marks.T})
    same(scan["mark"], scan.rotations[:, 0])
    same(scan.x, scan.y)
