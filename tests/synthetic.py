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


def plane_normals(phase):
    """The unit normals of {111}, or of {10-12}, from the cell's geometry, for x along a."""
    if phase.laue == "m-3m":
        return np.array([(1, 1, 1), (-1, 1, 1), (1, -1, 1), (-1, -1, 1)]) / math.sqrt(3)
    tilt = math.atan(phase.lattice.c / phase.lattice.a / math.sqrt(3))
    azimuths = np.radians(np.arange(30, 360, 60))
    return np.c_[np.sin(tilt) * np.cos(azimuths), np.sin(tilt) * np.sin(azimuths), np.full(6, np.cos(tilt))]


def twinned(
    seed=0, phases=(NICKEL,), kind="square", layers=1, grains=40, size=110, parents=None, traces="true"
):
    """Voronoi grains with twin slabs, in the map's frame. `traces` may be "random", "parallel" or None."""
    rng = np.random.default_rng(seed)
    x, y = (np.tile(axis, layers) for axis in lattice(size, size, kind))
    z = np.repeat(np.arange(layers, dtype=float), size * size)
    seeds = rng.uniform(0, (x.max(), y.max()), (grains, 2))
    grain = nearest_seed(x, y, seeds)
    g = rotvec.random(grains, "om", rng=rng) if parents is None else parents
    phase = np.arange(grains) % len(phases)
    in_crystal = np.array([rng.choice(plane_normals(phases[each])) for each in phase])
    normals = np.einsum("gij,gi->gj", g, in_crystal)
    if traces == "random":
        normals = rotvec.random(grains, "om", rng=rng)[:, 0]
    elif traces == "parallel":
        normals = np.tile(rotvec.random(1, "om", rng=rng)[0, 0] * (1, 1, 0), (grains, 1))
    across = np.hypot(normals[:, 0], normals[:, 1])[grain]
    height = np.einsum("ni,ni->n", np.c_[np.c_[x, y] - seeds[grain], z], normals[grain]) / across
    half_turns = 2 * in_crystal[:, :, None] * in_crystal[:, None] - np.eye(3)
    is_twin = (np.abs(height) < 2.2) & (traces is not None)
    matrices = np.where(is_twin[:, None, None], (half_turns @ g)[grain], g[grain])
    return Scan(
        noisy(rotvec.om2qu(matrices), rng),
        "qu",
        x=x,
        y=y,
        z=z if layers > 1 else None,
        phase=phase[grain] + 1,
        phases=dict(enumerate(phases, 1)),
        length_unit="um",
    )


# The half turns of the frames' definitions.
HALF_TURN_AXES = {"edax1": (1, 1, 0), "edax2": (1, -1, 0), "edax3": (1, 0, 0), "oxford": (0, 1, 0)}


def as_measured(scan, frame):
    """A map that is in its own frame, as a vendor's software would have it. The result states no frame."""
    axis = np.array(HALF_TURN_AXES[frame]) / np.linalg.norm(HALF_TURN_AXES[frame])
    matrices = scan.to("om") @ (2 * np.outer(axis, axis) - np.eye(3))
    coordinates = {"x": scan.x, "y": scan.y, "z": scan.z, "length_unit": "um"}
    return Scan(rotvec.om2eu(matrices), phase=scan.phase, phases=scan.phases, **coordinates)


def trace_errors(matrices, phase, reach=4):
    """Degrees between straight twin boundaries and their planes, in a (rows, columns, 3, 3) table of g.

    It shares nothing with the library's check: the boundary's normal is fitted to the sides near each.
    """
    normals = plane_normals(phase)
    operators = rotvec.symmetry.operators(phase.laue, "om")
    twins = operators[:, None] @ (2 * normals[:, :, None] * normals[:, None] - np.eye(3))
    j, i = np.mgrid[: matrices.shape[0], : matrices.shape[1]]
    places, planes = [], []
    for down, right in ((0, 1), (1, 0)):
        own = slice(None, -down or None), slice(None, -right or None)
        a = matrices[own].reshape(-1, 3, 3)
        change = matrices[down:, right:].reshape(-1, 3, 3) @ a.transpose(0, 2, 1)
        traces = np.nan_to_num(change.reshape(-1, 9) @ twins.reshape(-1, 9).T)
        rows = np.flatnonzero(traces.max(axis=1) > 1 + 2 * np.cos(np.radians(4)))
        variant = traces[rows].argmax(axis=1) % len(normals)
        places.append(np.c_[i[own].ravel() + right / 2, j[own].ravel() + down / 2][rows])
        planes.append(np.einsum("nij,ni->nj", a[rows], normals[variant]))
    places, planes = np.concatenate(places), np.concatenate(planes)
    errors = []
    for place, plane in zip(places[::5], planes[::5]):
        near = places[np.hypot(*(places - place).T) < reach]
        if len(near) < 5 or np.hypot(*plane[:2]) < 0.5:
            continue
        sizes, axes = np.linalg.eigh(np.cov(near.T))
        if sizes[0] < 0.08 * sizes[1]:
            errors.append(np.degrees(np.arccos(min(abs(axes[:, 0] @ plane[:2]) / np.hypot(*plane[:2]), 1))))
    assert len(errors) > 20
    return np.array(errors)
