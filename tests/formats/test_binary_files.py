"""Mocks of the binary and HDF5 formats, built from their descriptions."""

import h5py
import numpy as np
import pytest
import samples
from samples import CPR, CRC, DEGREES, EULERS, PHASES, X, Y, saved
from support import close, same

import rotvec
from rotvec._files.hdf5 import access


@pytest.fixture(autouse=True)
def several_chunks(monkeypatch):
    monkeypatch.setattr(access, "CHUNK_ROWS", 4)


def assert_the_map(scan, angles=EULERS, phases=PHASES):
    close(scan.rotations, samples.with_gaps(angles, phases), 1e-5)
    same([scan.phase, scan.x, scan.y], [phases, X, Y])


def hdf5(folder, datasets, name="a.h5"):
    with h5py.File(folder / name, "w") as file:
        file.update(datasets)
        # Reading this stack of patterns would take a petabyte.
        file[next(iter(datasets))].parent.create_dataset(
            "Patterns", (6, 10**7, 10**7), "u2", chunks=(1, 99, 99)
        )
    return folder / name


def under(prefix, datasets):
    return {f"{prefix}/{name}": value for name, value in datasets.items()}


def test_cpr_and_crc(tmp_path):
    header, records = saved(tmp_path, "a.cpr", CPR), saved(tmp_path, "a.CRC", CRC)
    for path in (header, records):
        scan = rotvec.read(path)
        assert_the_map(scan, phases=np.sign(PHASES))
        assert (scan.phases[1].laue, scan.phases[1].lattice.a, list(scan.columns)) == (
            "6/mmm",
            3.2,
            ["BC", "EDX Fe Ka1"],
        )
    with pytest.warns(rotvec.RotvecWarning, match="declares"):
        assert (
            len(rotvec.read(saved(tmp_path, "a.cpr", CPR.replace("yCells=2", "yCells=9999999999999")))) == 6
        )
    with pytest.raises(rotvec.FileFormatError, match="cut off in record 6"):
        rotvec.read(saved(tmp_path, "a.CRC", CRC[:-1]))
    with pytest.raises(rotvec.FileFormatError, match=r"Field4.*unknown size"):
        rotvec.read(saved(tmp_path, "a.cpr", CPR.replace("Field4=7", "Field4=77")))
    with pytest.raises(rotvec.FileFormatError, match=r"partner b\.crc"):
        rotvec.read(saved(tmp_path, "b.cpr", CPR))


@pytest.mark.parametrize(("newer", "width"), [(False, 10), (True, 14)])
def test_osc(tmp_path, newer, width):
    scan = rotvec.read(saved(tmp_path, "a.osc", samples.osc(newer, width)))
    assert_the_map(scan, phases=np.sign(PHASES))
    assert (scan.phases[1].name, scan.phases[1].laue, len(scan.columns)) == ("Titanium", "6/mmm", width - 6)
    with pytest.raises(rotvec.FileFormatError, match="cut off"):
        rotvec.read(saved(tmp_path, "a.osc", samples.osc(newer, width)[:-50]))


def test_h5oina_with_slices_and_cleaned_data(tmp_path):
    phase = {"Phase Name": [[b"Mg"]], "Lattice Dimensions": [[3.2, 3.2, 5.2]], "Laue Group": [[9]]}
    phase["Lattice Angles"] = np.radians([[90, 90, 120]]).astype("f4")
    header = {
        "X Cells": [[3]],
        "Y Cells": 2,
        "X Step": [[0.5]],
        "Y Step": [[0.5]],
        **under("Phases/1", phase),
        **under("Phases/2", phase),
    }
    raw = {"Data/Euler": EULERS, "Data/Phase": np.uint8(PHASES), "Data/Bands": X, **under("Header", header)}
    cleaned = {"Euler": samples.with_gaps(EULERS[::-1]), "Phase": [2] * 6}
    path = hdf5(
        tmp_path,
        under("1/EBSD", raw) | under("1/Data Processing/Data", cleaned) | under("2/EBSD", raw),
        "a.h5oina",
    )
    with pytest.warns(rotvec.RotvecWarning, match=r"\['1', '1/Data Processing', '2'\].*scan="):
        scan = rotvec.read(path)
    assert_the_map(scan)
    assert scan.phases[2] == rotvec.Phase("Mg", "6/mmm", rotvec.Lattice(3.2, 3.2, 5.2, 90, 90, 120), "x||a*")
    assert_the_map(rotvec.read(path, scan="1/Data Processing"), EULERS[::-1], 2 * np.sign(PHASES))
    with pytest.raises(rotvec.FileFormatError, match="the choices are"):
        rotvec.read(path, scan="3")


EDAX_HEADER = {
    **{
        key: np.array([value], ">f4")
        for key, value in {"nColumns": 3, "nRows": 2, "Step X": 0.5, "Step Y": 0.5}.items()
    },
    "Phase/1/MaterialName": np.array([b"Ni"]),
    "Phase/1/Point Group": np.array([b"Cubic (Oh) [m3m]"]),
}


def test_edax(tmp_path):
    data = dict(zip(["Phi1", "Phi", "Phi2"], EULERS.T)) | {"Phase": np.zeros(6, "i1"), "Y Position": Y}
    data["X Position"] = np.where(PHASES, X, -1111111)
    scan = rotvec.read(
        hdf5(tmp_path, under("map/EBSD/Data", data) | under("map/EBSD/Header", EDAX_HEADER), "a.oh5")
    )
    same([scan.phase, scan.x], [np.sign(PHASES), np.where(PHASES, X, np.nan)])
    assert (scan.phases[1].laue, scan.grid.shape) == ("m-3m", (2, 3))
    assert "Step X: 0.5" in scan.header


def test_edax_points_that_are_not_valid(tmp_path):
    data = dict(zip(["Phi1", "Phi", "Phi2"], EULERS.T)) | {"Valid": np.equal(PHASES, 0).astype("i1")}
    path = hdf5(tmp_path, under("map/EBSD/Data", data) | under("map/EBSD/Header", EDAX_HEADER))
    assert_the_map(rotvec.read(path), phases=np.sign(PHASES))


def test_edaxh5(tmp_path):
    rows = np.zeros(6, [("Phase", "i1"), ("Orientations", "f4", 9), ("IQ", "f4")])
    rows["Orientations"] = rotvec.eu2om(EULERS).reshape(6, 9)
    sample = {"Step X": [0.5], "Step Y": [0.5], "Number Of Columns": [3]}
    scan = rotvec.read(
        hdf5(tmp_path, {"p/map/EBSD/ANG/DATA/DATA": rows, **under("p/map/Sample", sample)}, "a.edaxh5")
    )
    close(scan.to("eu"), EULERS, 1e-4)
    same([scan.x, scan.y], [X, Y])


@pytest.mark.parametrize("refined", [False, True])
def test_emsoft(tmp_path, refined):
    matches = np.c_[[6, 5, 4, 3, 2, 1, 0, 0], [1] * 8]
    data = {
        "TopMatchIndices": matches,
        "DictionaryEulerAngles": [*DEGREES[::-1], [0] * 3],
        "FZcnt": [6],
        "Y Position": X,
    }
    data |= {"CI": np.arange(8.0), "IQ": X} | ({"RefinedEulerAngles": EULERS} if refined else {})
    scan = rotvec.read(
        hdf5(tmp_path, under("Scan 1/EBSD/Data", data) | under("Scan 1/EBSD/Header", EDAX_HEADER))
    )
    assert_the_map(scan, EULERS if refined else DEGREES, [1] * 6)
    assert scan.degrees != refined
    same(scan.columns["IQ"], X)


def test_bruker(tmp_path):
    data = dict(zip(["phi1", "PHI", "phi2"], DEGREES.T)) | {"Phase": PHASES}
    header = {
        "NCOLS": 9,
        "NROWS": 9,
        "XSTEP": 0.5,
        "YSTEP": 0.5,
        "Phases/1/IT": 194,
        "Phases/2/SpaceGroup": [b"Im-3m"],
    }
    places = {"SEM IX": (2 * X).astype(int), "SEM IY": (2 * Y).astype(int)}
    scan = rotvec.read(
        hdf5(
            tmp_path,
            under("Scan 0/EBSD/Data", data)
            | under("Scan 0/EBSD/Header", header)
            | under("Scan 0/SEM", places),
        )
    )
    assert_the_map(scan, DEGREES)
    assert (scan.degrees, [phase.laue for phase in scan.phases.values()]) == (True, ["6/mmm", "m-3m"])


def test_kikuchipy_with_several_rotations_for_each_point(tmp_path):
    data = {name: np.c_[angles, X] for name, angles in zip(["phi1", "Phi", "phi2"], EULERS.T)}
    data |= {"phase_id": np.subtract(PHASES, 1), "x": X, "y": Y, "z": [0]}
    header = {"phases/-1/name": [b"not_indexed"], "phases/1/name": [b"mg"], "phases/1/point_group": [b"622"]}
    header["phases/0/name"] = [b"ni"]
    with pytest.warns(rotvec.RotvecWarning, match="2 rotations"):
        scan = rotvec.read(
            hdf5(
                tmp_path,
                under("Scan 1/EBSD/CrystalMap/crystal_map", under("data", data) | under("header", header)),
            )
        )
    assert_the_map(scan)
    assert scan.phases[2].laue == "6/mmm"


def test_dream3d_in_three_dimensions_with_its_own_names(tmp_path):
    cells = {"Angles": EULERS.reshape(2, 1, 3, 3), "Phases": np.reshape(PHASES, (2, 1, 3, 1))}
    table = {"CrystalStructures": [[999], [1], [0]], "PhaseName": ["Invalid", "Ni", "Ti"]}
    table["LatticeConstants"] = [[0] * 6, [3, 3, 3, 90, 90, 90], [3, 3, 5, 90, 90, 120]]
    geometry = {
        "_SIMPL_GEOMETRY/ORIGIN": [0, 0, 0.0],
        "_SIMPL_GEOMETRY/SPACING": [0.5] * 3,
        "Grains/EulerAngles": EULERS,
    }
    path = hdf5(
        tmp_path,
        under("DataContainers/box", under("Cells", cells) | under("Ensemble", table) | geometry),
        "a.dream3d",
    )
    with pytest.raises(rotvec.FileFormatError, match=r"\['Angles'\] with columns="):
        rotvec.read(path)
    scan = rotvec.read(path, columns=["Angles"])
    same([scan.phase, scan.x, scan.z], [PHASES, X, Y])
    assert (scan.phases[2].name, scan.phases[2].laue, scan.grid.shape) == ("Ti", "6/mmm", (2, 1, 3))


def test_hdf5_files_that_cannot_be_read(tmp_path):
    path = hdf5(tmp_path, {"1/EDS/Data/Spectrum": X})
    with pytest.raises(rotvec.FileFormatError, match=r"no orientations.*\['1'\]"):
        rotvec.read(path)
    with h5py.File(path, "a") as file:
        file.create_dataset("1/EBSD/Data/Euler", (10**15, 3), "f4", chunks=(9, 3))
    with pytest.raises(rotvec.FileFormatError, match="claims"):
        rotvec.read(path)
    with pytest.raises(rotvec.FileFormatError, match="damaged"):
        rotvec.read(saved(tmp_path, "b.h5", path.read_bytes()[:900]))
