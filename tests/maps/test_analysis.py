"""Neighbours, KAM, grains, filling and resampling, against brute force and MTEX's figures."""

import itertools
import math

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from support import close, same

import rotvec
from rotvec import Phase, Scan, symmetry

# The group of each phase in its own frame: Oxford's turns the twofold axes of quartz.
GROUPS = {1: "m-3m", 2: "-31m", 3: "m-3m"}
PHASES = {
    1: Phase("a", "m-3m"),
    2: Phase("quartz", "-3m", (5, 5, 5.4, 90, 90, 120), "x||a*"),
    3: Phase("b", "432"),
}
KINDS = ["square", "oblong", "hex", "shifted hex", "volume", "line"]


def small_map(kind, seed=0):
    """Grains of three phases, as random equivalents, with holes, missing rows and shuffled ones."""
    rng = np.random.default_rng(seed)
    k, j, i = np.indices({"volume": (4, 5, 6), "line": (1, 1, 60)}.get(kind, (1, 11, 13))).reshape(3, -1)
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
        q, "qu", phase=phase, phases=PHASES, x=x, y=y, z=z if kind == "volume" else None, columns=columns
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
    return cdist(cube, cube, "chebyshev").round(6)


def all_angles(scan):
    q, angles = scan.to("qu"), np.full((len(scan),) * 2, np.nan)
    for number, laue in GROUPS.items():
        own = np.flatnonzero(scan.phase == number)
        equivalents = rotvec.compose(symmetry.operators(laue)[:, None], q[own])
        angles[np.ix_(own, own)] = rotvec.distance(equivalents[:, :, None], q[own]).min(axis=0)
    return angles


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_neighbors_and_kam(kind, order):
    scan, cells = small_map(kind)
    near = (steps_apart(kind, cells) <= order) & ~np.eye(len(scan), dtype=bool)
    assert sorted(scan.neighbors(order).tolist()) == np.argwhere(np.triu(near)).tolist()
    for limit, options in [
        (math.radians(5), {}),
        (math.inf, {"max_angle": math.inf}),
        (0.1, {"max_angle": 0.1}),
    ]:
        angles = np.ma.masked_where(~(near & (all_angles(scan) <= limit)), all_angles(scan))
        close(scan.kam(order=order, **options), angles.mean(axis=1).filled(np.nan), 1e-13)
    close(scan.kam(order=order, degrees=True), np.degrees(scan.kam(order=order)), 1e-12)


@pytest.mark.parametrize("min_size", [1, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_grains(kind, min_size):
    scan, cells = small_map(kind)
    near = steps_apart(kind, cells) == 1
    sets = connected_components(near & (all_angles(scan) <= math.radians(7)))[1]
    kept = [s for s in dict.fromkeys(sets) if np.sum((sets == s) & (scan.phase > 0)) >= min_size]
    labels = np.array([kept.index(s) + 1 if s in kept else 0 for s in sets])
    grains = scan.grains(7, degrees=True, min_size=min_size)
    same(grains.labels, labels)
    assert len(grains) == len(kept) > 1
    differ = (labels[:, None] != labels) & (labels[:, None] * labels > 0)
    assert sorted(grains.boundaries.tolist()) == np.argwhere(np.triu(near & differ)).tolist()
    same(np.isnan(grains.deviation()), labels == 0)
    for k in range(len(grains)):
        own = scan[labels == k + 1]
        assert (grains.size[k], grains.phase[k]) == (len(own), own.phase[0])
        close(grains.centroid[k], positions(own).mean(axis=0), 1e-12)
        laue = GROUPS[own.phase[0]]
        close(grains.to("qu")[k], mean := symmetry.mean(own.to("qu"), laue))
        close(
            grains.spread(degrees=True)[k],
            symmetry.disorientation_angle(own.to("qu"), mean, laue, degrees=True).mean(),
            1e-11,
        )
    cell, diameter = math.prod(scan.grid.step), grains.equivalent_diameter
    if kind == "volume":
        close([grains.volume, np.pi / 6 * diameter**3], [grains.size * cell] * 2, 1e-12)
    else:
        close([grains.area, np.pi / 4 * diameter**2], [grains.size * cell] * 2, 1e-12)
    assert hasattr(grains, "area") != hasattr(grains, "volume")


@pytest.mark.parametrize("max_size", [None, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_filling_copies_a_nearest_point(kind, max_size):
    scan, cells = small_map(kind)
    where = scan.phase == 2
    holes, filled = where | (scan.phase == 0), scan.filled(where, max_size=max_size)
    sets = connected_components((steps_apart(kind, cells) == 1) & holes & holes[:, None])[1]
    replaced = holes & (np.bincount(sets)[sets] <= (max_size or len(scan)))
    same(filled.rotations[~replaced], scan.rotations[~replaced])
    same(filled.columns["IQ"], scan.columns["IQ"])
    distances = cdist(positions(scan), positions(scan))
    for row in np.flatnonzero(replaced):
        (source,) = np.flatnonzero((scan.rotations == filled.rotations[row]).all(axis=1))
        assert (holes[source], filled.phase[row]) == (False, scan.phase[source])
        close(distances[row, source], distances[row, ~holes].min(), 1e-6)


@pytest.mark.parametrize("step", [None, 0.21, 1.1])
@pytest.mark.parametrize("kind", KINDS)
def test_resampling_copies_a_nearest_row(kind, step):
    scan, _ = small_map(kind)
    new, old = scan.resampled(step), positions(scan)
    steps = [step] * 3 if step else [0.5, 0.5] if "hex" in kind else scan.grid.step
    lines = [
        axis.min() + each * np.arange(int(np.ptp(axis) / each + 0.001) + 1)
        for axis, each in zip(old.T, steps)
    ]
    close(positions(new), np.array(list(itertools.product(*lines[::-1])))[:, ::-1], 1e-9)
    assert (new.grid.kind, new.grid.shape) == ("square", tuple(map(len, lines[::-1])))
    distances, found = cdist(positions(new), old), ~np.isnan(new.columns["IQ"])
    in_cells = cdist(positions(new) / scan.grid.step, old / scan.grid.step)
    distances[in_cells > math.sqrt(old.shape[1]) / 2 * 1.001] = np.inf
    same(found, np.isfinite(distances).any(axis=1))
    rows = np.argmax(new.columns["row"][found, None] == scan.columns["row"], axis=1)
    close(distances[found, rows], distances[found].min(axis=1), 1e-9)
    same(new.rotations[found], scan.rotations[rows])
    same(new.phase[~found], 0)


def test_points_without_coordinates_take_no_part():
    scan = Scan(np.zeros((4, 3)), x=[0, np.nan, 1, 2], y=[0] * 4, z=[5] * 4, phase=[1, 1, 1, 0])
    grains = scan.grains(0, laue="-1")
    assert (scan.neighbors().tolist(), grains.labels.tolist()) == ([[0, 2], [2, 3]], [1, 0, 1, 0])
    assert (grains.centroid.tolist(), len(scan.resampled().filled())) == ([[0.5, 0]], 3)
    assert scan.grains(0, laue="-1", min_size=9).to_scan().to("om").shape == (0, 3, 3)


SQUARE = Scan(np.zeros((4, 3)), x=[0, 1, 0, 1], y=[0, 0, 1, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Scan(np.zeros((4, 3))).kam(), "no x and y"),
        (lambda: Scan(np.zeros((9, 3)), x=np.exp(range(9)), y=np.sin(range(9))).filled(), "no regular grid"),
        (lambda: SQUARE[[0, 1, 2, 3, 3]].neighbors(), "same cell"),
        (lambda: SQUARE.neighbors(0), "positive integer"),
        (lambda: SQUARE.kam(), "laue="),
        (lambda: SQUARE.grains(10, laue="m-3m"), "degrees=True"),
        (lambda: SQUARE.kam(max_angle=5, laue="m-3m"), "degrees=True"),
        (lambda: SQUARE.grains(np.nan, laue="m-3m"), "0 or more"),
        (lambda: SQUARE.grains(0.1, min_size=1.5, laue="m-3m"), "number of points"),
        (lambda: SQUARE.filled([True] * 4), "no point to copy"),
        (lambda: SQUARE.filled([0, 1]), "mask"),
        (lambda: SQUARE.resampled(1e-300), "vast"),
        (lambda: SQUARE.resampled(-1), "positive length"),
        (lambda: small_map("square")[0].poles((1, 0, 0)), "phase="),
        (lambda: SQUARE.poles((1, 0, -1, 1), laue="6/mmm"), "no known lattice"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("name", "pairs", "kam", "counts", "largest", "grain", "mean"),
    [
        (
            "ctf/channel5_mg_twins.ctf",
            [45454, 135756],
            [0.42592, 75, 0.45218],
            [125, 82, 3265],
            [2016, 1794, 1641, 1427, 1287],
            [7, 0.38930],
            [16.624, 68.283, 6.189],
        ),
        (
            "ang/oim_hex_cu_no_counts.ang",
            [71058, 212073],
            [0.47826, 3088, 0.54492],
            [158, 16, 1430],
            [7802, 6790, 3445, 1509, 695],
            [5, 3.26217],
            [48.467, 18.073, 326.098],
        ),
        (
            "ang/emsoft_sdss_2phase.ang",
            [23183, 69117],
            [0.31001, 10, 0.34338],
            [140, 113, 2677],
            [1074, 884, 714, 485, 417],
            [96, 0.89324],
            [284.730, 12.889, 44.182],
        ),
    ],
)
def test_real_maps_give_the_figures_of_mtex(shared, name, pairs, kam, counts, largest, grain, mean):
    scan = rotvec.read(shared / "ebsd" / name)
    same([len(scan.neighbors(order)) for order in (1, 2)], pairs)
    first, second = (scan.kam(order=order, degrees=True) for order in (1, 2))
    close([np.nanmean(first), np.isnan(first).sum(), np.nanmean(second)], kam, 6e-6)
    grains = scan.grains(10, degrees=True)
    same([len(grains), len(scan.grains(10, degrees=True, min_size=5)), len(grains.boundaries)], counts)
    same(np.sort(grains.size)[:-6:-1], largest)
    k = grains.size.argmax()
    close([k + 1, grains.spread(degrees=True)[k]], grain, 6e-6)
    laue = scan.phases[grains.phase[k]].laue
    assert (
        symmetry.disorientation_angle(grains.to("eu", degrees=True)[k], mean, laue, "eu", degrees=True) < 2e-3
    )


def test_the_twins_as_in_mtexs_manual(shared):
    scan = rotvec.read(shared / "ebsd" / "ctf" / "channel5_mg_twins.ctf")
    grains = scan.grains(5, degrees=True, min_size=3)
    assert grains.size.sum() == 22794
    close(grains.spread()[grains.size == 774], 0.0102946, 6e-8)
    close(rotvec.pole_density(scan.poles((0, 0, 0, 1)), np.eye(3)), [0, 3.902, 1.084], 0.02)
