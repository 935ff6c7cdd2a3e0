"""Scans in memory: their frames, grids and pickles."""

import pickle
import pickletools

import numpy as np
import pytest
import samples
from samples import EULERS, PHASES
from support import DATA, close, python, same

import rotvec
from rotvec import Phase, Scan


def test_oxfords_x_lies_along_a_star():
    lattice = rotvec.Lattice(5, 5, 13, 90, 90, 120)
    edax = Scan(EULERS, phases={1: Phase("any", "-3m", lattice, "x||a")})
    a_star = rotvec.apply(edax.rotations, lattice.normal([1, 0, 0]), "eu", sense="active")
    close(rotvec.apply(edax.in_crystal_frame("x||a*").rotations, [1, 0, 0], "eu", sense="active"), a_star)


def test_turning_the_sample_and_missing_symmetry():
    scan = Scan([[100, 20, 30]], degrees=True)
    close(scan.turn_sample([0, 0, 2], 90).rotations, [[10, 20, 30]], 1e-12)
    close(scan.turn_sample([1, 0, 0], 180).rotations, [[80, 160, 210]], 1e-12)
    with pytest.raises(ValueError, match=r"phase 1 is not known.*laue="):
        scan.reduced()
    assert rotvec.symmetry.in_zone(scan.reduced("432").to("qu"), "m-3m")


@pytest.mark.parametrize("kind", ["square", "hex"])
def test_grids_out_of_order_with_gaps_and_rounding(kind):
    row, column = np.divmod(np.random.default_rng(0).permutation(600)[:500], 30)
    x, y = (
        7 + 0.4 * (column + (kind == "hex") * (row % 2) / 2),
        (row * 0.346410).round(4) + 1e-4 * (column % 2),
    )
    grid = Scan(np.zeros((500, 3)), x=x, y=y).grid
    assert (grid.kind, grid.shape) == (kind, (20, 30))
    close(grid.step, (0.4, 0.34641), 1e-4)
    assert Scan(np.zeros((500, 3)), x=np.sin(x * y), y=np.cos(x * y)).grid is None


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


def test_a_phase_checks_what_it_is_given(tmp_path):
    phase = Phase("Mg", "6/mmm", (3.2, 3.2, 5.2, 90, 90, 120))
    rotvec.write(tmp_path / "a.h5", Scan(EULERS, phases={1: phase}))
    assert rotvec.read(tmp_path / "a.h5").phases[1].lattice == rotvec.Lattice(3.2, 3.2, 5.2, 90, 90, 120)
    with pytest.raises(TypeError, match="a, b, c"):
        Phase(lattice=(1, 2, 3))
    with pytest.warns(rotvec.RotvecWarning, match="unknown Laue group 'm-4m'"):
        Phase(laue="m-4m")
