"""Exchange with orix, DAMASK, pandas and xarray, judged by each library's own matrices and indexing."""

import numpy as np
import pytest
from samples import CTF, PHASES, X, Y, saved
from support import close, same

import rotvec
from rotvec import symmetry
from rotvec._symmetry.groups import GROUPS

AX = rotvec.random((3, 4), "ax", rng=0, P=-1, degrees=True)
FORM = {"rep": "ax", "P": -1, "degrees": True}
G = rotvec.ax2om(AX, P=-1, degrees=True)


@pytest.fixture
def scan(tmp_path):
    return rotvec.read(saved(tmp_path, "a.ctf", CTF.replace("\t7\t167", "\t9\t194")))


def test_rotations_of_damask():
    damask = pytest.importorskip("damask")
    close(rotvec.to_damask(AX, **FORM).as_matrix(), G)
    close(rotvec.from_damask(damask.Orientation.from_matrix(R=G, lattice="cF"), **FORM), AX, 1e-9)
    with pytest.raises(ValueError, match="missing"):
        rotvec.to_damask([np.nan] * 4)
    with pytest.raises(TypeError, match=r"damask\.Rotation"):
        rotvec.from_damask(AX)


def test_rotations_of_orix():
    orix = pytest.importorskip("orix.quaternion")
    close(rotvec.to_orix(AX, **FORM).to_matrix(), G)
    close(rotvec.from_orix(orix.Rotation.from_matrix(G), **FORM), AX, 1e-9)
    with pytest.raises(ValueError, match="improper"):
        rotvec.from_orix(pytest.importorskip("orix.quaternion.symmetry").Oh)


@pytest.mark.parametrize("laue", [group.name for group in GROUPS])
def test_orix_gets_the_same_operators(laue):
    pytest.importorskip("orix")
    a, b = rotvec.random((2, 50), rng=1)
    theirs = rotvec.to_orix(a, laue=laue).angle_with(rotvec.to_orix(b, laue=laue))
    close(theirs, symmetry.disorientation_angle(a, b, laue), 1e-7)
    xmap = rotvec.Scan(a, "qu", phases={1: rotvec.Phase(laue=laue)}).to_orix()
    assert rotvec.Scan.from_orix(xmap).phases[1].laue == laue


def test_a_hexagonal_map_from_oxford_goes_to_orix_in_its_frame(scan):
    miller = pytest.importorskip("orix.vector").Miller
    xmap = scan[[4, 0, 5, 2, 1]].to_orix()  # shuffled, and one is missing
    same(xmap.get_map_data("phase_id", fill_value=9), [[1, 2, -1], [9, 2, 1]])
    assert (xmap.scan_unit, xmap.dx, xmap.phases[2].space_group.number) == ("um", 0.5, 194)
    hexagonal = xmap[xmap.phases[2].name]
    a_star = miller(hkl=[1, 0, 0], phase=xmap.phases[2]).unit.data
    # In Oxford's frame, a* is the crystal's x: the first row of the file's own matrix.
    close((a_star @ hexagonal.rotations.to_matrix())[:, 0], scan.to("om")[[1, 4], 0], 1e-12)

    back, expected = rotvec.Scan.from_orix(xmap), scan.in_crystal_frame("x||a")[[0, 1, 2, 4, 5]]
    close(back.to("om"), expected.to("om"))
    same(
        [back.phase, back.x, back.y, back.columns["BC"]], [expected.phase, expected.x, expected.y, [159] * 5]
    )
    assert (back.phases[2], back.length_unit) == (expected.phases[2], "um")


def test_a_map_of_orix_that_counts_from_zero():
    maps, orix = pytest.importorskip("orix.crystal_map"), pytest.importorskip("orix.quaternion")
    phases = maps.PhaseList(names=["a", "b"], space_groups=[229, 194])
    xmap = maps.CrystalMap(
        orix.Rotation.from_matrix(G.reshape(-1, 3, 3)[:6]), np.subtract(PHASES, 1), X, Y, phases
    )
    scan = rotvec.Scan.from_orix(xmap)
    same(scan.phase, PHASES)
    close(scan.to("om")[3:], xmap.rotations.to_matrix()[3:])
    assert [(phase.name, phase.laue) for phase in scan.phases.values()] == [("a", "m-3m"), ("b", "6/mmm")]
    with pytest.raises(TypeError, match=r"Scan\.from_orix"):
        rotvec.qu2eu(xmap)
    scan.x += 7
    with pytest.warns(rotvec.RotvecWarning, match="origin"):
        assert scan.to_orix().get_map_data("phase_id").shape == (2, 3)


def test_pandas(scan):
    pytest.importorskip("pandas")
    scan.columns["x"] = Y
    frame = scan.to_pandas("qu", P=-1)
    assert list(frame) == [
        "q0",
        "q1",
        "q2",
        "q3",
        "phase",
        "x",
        "y",
        "Bands",
        "Error",
        "MAD",
        "BC",
        "BS",
        "x_",
    ]
    close(rotvec.qu2om(frame.iloc[:, :4], P=-1), scan.to("om"))
    same(frame[["phase", "x", "x_"]].T, [PHASES, X, Y])


def test_xarray(scan):
    pytest.importorskip("xarray")
    dataset = scan[[4, 0, 5, 2, 1]].to_xarray("om")
    assert dataset["rotations"].dims == ("y", "x", "row", "column")
    same(dataset["rotations"].sel(x=0.5, y=0.5), scan.to("om")[4])
    same(dataset["phase"], [[1, 2, 0], [0, 2, 1]])
    volume = rotvec.Scan(scan.rotations, x=X, y=0 * X, z=Y, degrees=True).to_xarray("eu", degrees=True)
    close(volume["rotations"].sel(z=0.5, y=0, component="Phi"), scan.rotations[3:, 1], 1e-12)
    assert rotvec.Scan(G, "om").to_xarray("qu")["rotations"].dims == ("point", "component")
