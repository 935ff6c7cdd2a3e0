"""Synthetic inputs, with files laid out as the vendors write them."""

import itertools

import h5py
import numpy as np

import rotvec

BASIC = ("eu", "om", "ax", "ro", "qu", "ho", "cu")
PAIRS = list(itertools.permutations(BASIC, 2))
ROWS = 1_000_000
WIDTH, BAND = 1000, 100
_ANG_HEADER = """# Phase 1
# MaterialName  Nickel
# Formula  Ni
# Symmetry              43
# LatticeConstants      3.520 3.520 3.520  90.000  90.000  90.000
# GRID: SqrGrid
# XSTEP: 0.250000
# YSTEP: 0.250000
# NCOLS_ODD: {0}
# NCOLS_EVEN: {0}
# NROWS: {1}
"""
_CTF_HEADER = """Channel Text File
Prj\tsynthetic
JobMode\tGrid
XCells\t{0}
YCells\t{1}
XStep\t0.25
YStep\t0.25
Phases\t1
3.52;3.52;3.52\t90;90;90\tNickel\t11\t225
Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD\tBC\tBS
"""
HEADER_LINES = {".ang": _ANG_HEADER.count("\n"), ".ctf": _CTF_HEADER.count("\n")}


def rotations(rep, rows=ROWS, seed=0):
    return rotvec.convert(np.random.default_rng(seed).normal(size=(rows, 4)), "qu", rep)


def grain_map(side=1000, grains=2000):
    """A square cubic map of wavy tiles, with half a degree of noise and the columns of an .ang."""
    rng, across = np.random.default_rng(0), max(round(grains**0.5), 1)
    y, x = np.divmod(np.arange(side * side, dtype=float), side)
    row, column = (
        np.clip((a + 5 * np.sin(b / 9)) * across // side, 0, across - 1) for a, b in ((y, x), (x, y))
    )
    q = rotvec.random(across**2, rng=rng)[(row * across + column).astype(int)]
    q[:, 1:] += rng.normal(0, 0.002, (len(q), 3))
    nickel = rotvec.Phase("Nickel", "m-3m", rotvec.Lattice(3.52, 3.52, 3.52, 90, 90, 90), "x||a", 225)
    columns = {name: rng.uniform(size=len(q)).round(3) for name in ("IQ", "CI", "SEM", "Fit")}
    angles = rotvec.qu2eu(q).round(5)
    return rotvec.Scan(angles, phases={1: nickel}, x=x / 4, y=y / 4, columns=columns, length_unit="um")


def write_h5oina(folder, scan):
    with h5py.File(folder / "map.h5oina", "w") as file:
        data, header = file.create_group("1/EBSD/Data"), file.create_group("1/EBSD/Header")
        arrays = {"Euler": np.nan_to_num(scan.to("eu")), "X": scan.x, "Y": scan.y, **scan.columns}
        data.update(
            {name: values.astype("f4") for name, values in arrays.items()}, Phase=scan.phase.astype("u1")
        )
        header.update({f"Setting {index}": [0.0] for index in range(40)})  # as many as AZtec writes
        header["Phases/1/Laue Group"] = [11]
    return folder / "map.h5oina"


def write_crc(folder, scan):
    fields = "".join(f"Field{index}={code}\n" for index, code in enumerate((3, 4, 5, 6, 7, 8, 10, 11, 12), 1))
    job = "[Job]\nyCells={}\nxCells={}\nGridDistX=1\nGridDistY=1\n".format(*scan.grid.shape)
    (folder / "map.cpr").write_text(f"{job}[Fields]\nCount=9\n{fields}[Phase1]\nLaueGroup=11\n")
    records = np.zeros(len(scan), [("phase", "u1"), ("angles", "<f4", 3), ("others", "u1", 12)])
    records["phase"], records["angles"] = scan.phase, np.nan_to_num(scan.to("eu"))
    records.tofile(folder / "map.crc")
    return folder / "map.cpr", folder / "map.crc"


def write_map(path, rows):
    """A band of random points, repeated down the map."""
    rng, count = np.random.default_rng(0), WIDTH * BAND
    x, quality, share = np.arange(count) % WIDTH / 4, rng.uniform(20, 250, count), rng.uniform(size=count)
    points = zip(rotations("eu", count).tolist(), x.tolist(), quality.tolist(), share.tolist())
    if path.suffix == ".ang":
        header, y_format = _ANG_HEADER, "12.5f"
        lines = [
            f"{a:9.5f} {b:9.5f} {c:9.5f} {x:12.5f} @ {10 * q:6.1f} {s:6.3f}  1 {q:6.0f} {2 * s:6.3f}\n"
            for (a, b, c), x, q, s in points
        ]
    else:
        header, y_format, unit = _CTF_HEADER, ".4f", 180 / np.pi
        lines = [
            f"1\t{x:.4f}\t@\t8\t0\t{a * unit:.4f}\t{b * unit:.4f}\t{c * unit:.4f}"
            f"\t{s:.4f}\t{q:.0f}\t{255 * s:.0f}\n"
            for (a, b, c), x, q, s in points
        ]
    band = ["".join(lines[start : start + WIDTH]) for start in range(0, count, WIDTH)]
    with path.open("w") as file:
        file.write(header.format(WIDTH, rows // WIDTH))
        file.writelines(
            band[row % BAND].replace("@", format(row / 4, y_format)) for row in range(rows // WIDTH)
        )
    return path


def _slip_systems():
    """The unit normals and directions of {111}<110>."""
    planes = np.array([[1, 1, 1], [-1, 1, 1], [1, -1, 1], [1, 1, -1]])
    lines = np.array([[0, 1, 1], [0, 1, -1], [1, 0, 1], [1, 0, -1], [1, 1, 0], [1, -1, 0]])
    plane, line = np.nonzero(planes @ lines.T == 0)
    return planes[plane] / np.sqrt(3), lines[line] / np.sqrt(2)


NORMALS, DIRECTIONS = _slip_systems()


def schmid_factor(eulers, load):
    """For one row, to be fused."""
    along = rotvec.apply(eulers, load, "eu", sense="passive")
    return np.max(np.abs((NORMALS @ along) * (DIRECTIONS @ along)))
