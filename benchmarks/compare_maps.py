"""Neighbours, grains and pole figures beside what a user would write, and beside orix, DefDAP and MTEX."""

import contextlib
import io
import tracemalloc
from functools import partial

import numpy as np

import rotvec
from rotvec import symmetry

from .common import in_turns, installed, print_table
from .suite.inputs import grain_map


def _neighbor_angles(scan):
    index, q = np.arange(len(scan)).reshape(scan.grid.shape), scan.to("qu")
    first, second = (
        np.r_[a.ravel(), b.ravel()] for a, b in [(index[:, :-1], index[:-1]), (index[:, 1:], index[1:])]
    )
    return first, second, symmetry.disorientation_angle(q[first], q[second], "m-3m"), q


def _plain_kam(scan):
    first, second, angles, _ = _neighbor_angles(scan)
    counted = angles <= np.radians(5)
    ends = np.r_[first[counted], second[counted]]
    return np.bincount(ends, np.tile(angles[counted], 2), len(scan)) / np.bincount(ends, minlength=len(scan))


def _plain_labels(scan):
    from scipy.sparse import coo_array, csgraph

    first, second, angles, q = _neighbor_angles(scan)
    joined = angles <= np.radians(10)
    graph = coo_array((np.ones(joined.sum(), bool), (first[joined], second[joined])), (len(scan),) * 2)
    return csgraph.connected_components(graph, directed=False)[1], q


def _plain_spread(scan):
    labels, q = _plain_labels(scan)
    means = symmetry.mean(q, "m-3m", labels=labels)
    return np.bincount(labels, symmetry.disorientation_angle(q, means[labels], "m-3m")) / np.bincount(labels)


def _with_seams_and_pores(scan):
    """The points on the boundaries are unindexed, and so is a disc in every 100 by 100 points."""
    is_lost = np.hypot(scan.x % 25 - 12, scan.y % 25 - 12) < 3
    is_lost[scan.grains(10, degrees=True).boundaries] = True
    return scan.where(~is_lost)


def mtex_cases(scan):
    """MTEX's map is built beforehand. With the grains, it also finds their means and boundary segments."""
    mtex = installed("mtex")
    if not mtex:
        return {}
    places = mtex.vector3d(scan.x, scan.y, np.zeros(len(scan)))
    phases = [mtex.notIndexedFrame(), mtex.crystalFrame("m-3m")]
    theirs = mtex.EBSD(places, mtex.rotation(scan.to("qu", P=-1)), scan.phase, phases, {})
    their_grains = partial(mtex.calcGrains, theirs, angle=np.radians(10), alpha=0)
    assert len(their_grains()) == len(scan.grains(10, degrees=True))
    return {"Labels and means": (lambda: scan.grains(10, degrees=True).to("qu"), "MTEX", their_grains)}


def maps(folder, options):
    from defdap import ebsd
    from orix.measure import pole_density_function
    from orix.vector import Vector3d

    def grains(scan):
        return scan.grains(10, degrees=True)

    def defdap_labels(theirs):
        with contextlib.redirect_stdout(io.StringIO()):
            theirs.data.generate("grain_boundaries", misori_tol=10)
            theirs.data.generate("grains", min_grain_size=1)

    scan = grain_map()
    np.testing.assert_array_equal(grains(scan).labels, _plain_labels(scan)[0] + 1)
    rotvec.write(folder / "map.ctf", rotvec.Scan(scan.rotations, x=scan.x, y=scan.y, phases=scan.phases))
    with contextlib.redirect_stdout(io.StringIO()):
        theirs = ebsd.Map(folder / "map.ctf", data_type="OxfordText")
    raw = _with_seams_and_pores(scan)
    poles = scan.poles((1, 0, 0))
    azimuth, polar = np.radians(np.mgrid[0.5:360, 0.5:90])  # orix's grid
    directions = np.stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1
    )
    cases = {
        "KAM": (scan.kam, "NumPy", partial(_plain_kam, scan)),
        "Labels": (partial(grains, scan), "NumPy and SciPy", partial(_plain_labels, scan)),
        "Labels, means and spread": (
            lambda: grains(scan).spread(),
            "NumPy and SciPy",
            partial(_plain_spread, scan),
        ),
        "Labels, again": (
            partial(grains, scan),
            "DefDAP",
            partial(defdap_labels, theirs),
        ),
        **mtex_cases(scan),
        "The check of the sample frame": (scan.find_sample_frame, "Labels", partial(grains, scan)),
        "Cleaning, with a fifth unindexed": (raw.cleaned, "Labels", partial(grains, raw)),
        "Density of 6e6 poles": (
            partial(rotvec.pole_density, poles, directions),
            "orix",
            partial(pole_density_function, Vector3d(poles)),
        ),
    }
    rows = []
    for name, (ours, peer, theirs) in cases.items():
        times = in_turns({0: ours, 1: theirs}, 2 if peer == "DefDAP" else 7)
        rows.append([name, f"{times[0] * 1e3:.0f} ms", peer, f"{times[1] / times[0]:.1f}×"])
    print_table([f"1000 × 1000, {len(grains(scan))} grains", "Time", "Beside", "Gain"], rows)

    def cost(call, points):
        seconds = in_turns({0: call}, 2)[0]
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return f"{seconds / points * 1e9:.0f} ns, {peak / points:.0f} B"

    rows = []
    for name, side, count in [
        ("Grains", 1000, 2000),
        ("Grains", 3163, 20_000),
        ("One grain", 3163, 1),
        ("All noise", 3163, 3163**2),
    ]:
        scan = grain_map(side, count)
        holes = np.arange(len(scan)) % 7 == 0
        calls = (
            scan.kam,
            partial(grains, scan),
            lambda scan=scan: grains(scan).spread(),
            partial(scan.filled, holes),
            partial(scan.resampled, 0.25),
        )
        rows.append([f"{name}, {len(scan):.0e}", *(cost(call, len(scan)) for call in calls)])
    print_table(["For each point", "KAM", "Labels", "With means and spread", "Filling", "Resampling"], rows)
