"""Large synthetic text files, laid out as the vendors write them."""

import numpy as np

from .common import rotations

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
