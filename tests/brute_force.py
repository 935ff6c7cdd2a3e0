"""Small synthetic maps, and their neighbours and angles by a comparison of all pairs."""

import math

import numpy as np
from scipy.spatial.distance import cdist

import rotvec
from rotvec import Phase, Scan, symmetry

# The group of each phase in its own frame: Oxford's turns the twofold axes of quartz.
GROUPS = {1: "m-3m", 2: "-31m", 3: "m-3m"}
PHASES = {
    1: Phase("a", "m-3m"),
    2: Phase("quartz", "-3m", (5, 5, 5.4, 90, 90, 120), "x||a*"),
    3: Phase("b", "432"),
}
KINDS = ["square", "oblong", "hex", "shifted hex", "volume", "hex volume", "line"]


def small_map(kind, seed=0):
    """Grains of three phases, as random equivalents, with holes, missing rows and shuffled ones."""
    rng = np.random.default_rng(seed)
    shape = (4, 5, 6) if "volume" in kind else (1, 1, 60) if kind == "line" else (1, 11, 13)
    k, j, i = np.indices(shape).reshape(3, -1)
    shift = (j + (kind == "shifted hex")) % 2 / 2 * ("hex" in kind)
    steps = np.array([0.5, 0.5 * math.sqrt(0.75) if "hex" in kind else 1.3 if kind == "oblong" else 0.5, 1.7])
    cells = np.c_[i + shift, j, k]
    grain = cdist(cells, cells[rng.choice(len(i), 9)]).argmin(axis=1)
    phase = (grain % 3 + 1) * (rng.uniform(size=len(i)) > 0.15)
    q = rotvec.compose(
        rotvec.convert(rng.normal(0, 0.035, (len(i), 3)), "rv", "qu"), rotvec.random(9, rng=rng)[grain]
    )
    for number, laue in GROUPS.items():
        q[phase == number] = rotvec.compose(
            rng.choice(symmetry.operators(laue), np.sum(phase == number)), q[phase == number]
        )
    x, y, z = (cells * steps + (-3, 10, 2)).T
    columns = {"row": np.arange(len(i)), "IQ": rng.uniform(size=len(i))}
    scan = Scan(
        q, "qu", phase=phase, phases=PHASES, x=x, y=y, z=z if "volume" in kind else None, columns=columns
    )
    rows = rng.permutation(len(i))[: len(i) * 9 // 10]
    # Cells that share a side are one step apart, once the axes are scaled.
    scaled = cells[rows] * (1, math.sqrt(0.75) if "hex" in kind else 1, 1)
    return scan[rows], scaled


def positions(scan):
    return np.transpose([axis for axis in (scan.x, scan.y, scan.z) if axis is not None])


def steps_apart(kind, cells):
    if "hex" not in kind:
        return cdist(cells, cells, "cityblock")
    row = cells[:, 1] / math.sqrt(0.75)
    cube = np.c_[row, cells[:, 0] - row / 2, cells[:, 0] + row / 2]
    return cdist(cube, cube, "chebyshev").round(6) + cdist(cells[:, 2:], cells[:, 2:])


def all_angles(scan):
    q = scan.to("qu")
    angles = np.full((len(scan),) * 2, np.nan)
    for number, laue in GROUPS.items():
        own = np.flatnonzero(scan.phase == number)
        equivalents = rotvec.compose(symmetry.operators(laue)[:, None], q[own])
        angles[np.ix_(own, own)] = rotvec.distance(equivalents[:, :, None], q[own]).min(axis=0)
    return angles
