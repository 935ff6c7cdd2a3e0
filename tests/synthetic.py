"""Synthetic maps with known grains."""

import math

import numpy as np

import rotvec
from rotvec import Phase, Scan

NICKEL = Phase("Nickel", "m-3m", (3.52, 3.52, 3.52, 90, 90, 90), "x||a", 225)
IRON = Phase("Iron", "m-3m", (2.87, 2.87, 2.87, 90, 90, 90), "x||a", 229)
MAGNESIUM = Phase("Magnesium", "6/mmm", (3.209, 3.209, 5.211, 90, 90, 120), "x||a", 194)


def lattice(columns=20, rows=15, kind="square"):
    """The x and y of points one unit apart."""
    y, x = np.divmod(np.arange(columns * rows, dtype=float), columns)
    if kind == "hex":
        return x + y % 2 / 2, y * math.sqrt(0.75)
    return x, y


def nearest_seed(x, y, seeds):
    return np.hypot(x[:, None] - seeds[:, 0], y[:, None] - seeds[:, 1]).argmin(axis=1)


def noisy(q, rng, size=0.003):
    return rotvec.compose(rotvec.convert(rng.normal(0, size, (len(q), 3)), "rv", "qu"), q)


def grain_map(x, y, grains=6, seed=0):
    """Voronoi grains of nickel at these points. The column "truth" holds each point's grain."""
    rng = np.random.default_rng(seed)
    seeds = rng.uniform((x.min(), y.min()), (x.max(), y.max()), (grains, 2))
    truth = nearest_seed(x, y, seeds)
    q = noisy(rotvec.random(grains, rng=rng)[truth], rng)
    return Scan(q, "qu", x=x, y=y, phases={1: NICKEL}, columns={"truth": truth}, length_unit="um")


def two_grains():
    """20 × 15 points: (10°, 20°, 0°) on the left and (40°, 20°, 0°) on the right."""
    x, y = lattice()
    angles = np.where(x[:, None] < 10, [10, 20, 0], [40, 20, 0])
    return Scan(angles, degrees=True, x=x, y=y, phases={1: NICKEL}, length_unit="um")


def moved(scan, x, y):
    """The same rows at other places, as a new scan that knows nothing of the old grid."""
    return Scan(
        scan.rotations,
        scan.rep,
        degrees=scan.degrees,
        phase=scan.phase,
        phases=scan.phases,
        x=x,
        y=y,
        columns=scan.columns,
        length_unit=scan.length_unit,
    )


def partition(labels):
    """Labels numbered by first row, so that equal partitions compare equal."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]
