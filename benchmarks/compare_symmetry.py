"""Two groups, symmetry on both sides and the tree, beside SciPy and orix. RoMa has no symmetry.

All run on one thread. A slow peer is timed on fewer rows, which the table gives, and its time is scaled up.
"""

import timeit
from functools import partial

import numpy as np

from rotvec import symmetry

from .common import in_turns, print_table
from .suite.inputs import rotations

ROWS = 1_000_000
FEW = 10
REFERENCES = 100_000
RADIUS = np.radians(2)


def _scipy(q):
    from scipy.spatial.transform import Rotation

    return Rotation.from_quat(q, scalar_first=True)


def _kernels():
    """For each work: rotvec's call, and each peer's with its rows. A call takes its inputs ready-made."""
    from orix.quaternion import Misorientation, Orientation
    from orix.quaternion.symmetry import D2, D6, O
    from scipy.spatial.transform import Rotation

    cubic, hexagonal, orthorhombic, icosahedral = map(Rotation.create_group, ("O", "D6", "D2", "I"))
    icosahedron = icosahedral.as_quat(scalar_first=True)

    def ours(function, *arguments, **keywords):
        return lambda *arrays: partial(function, *arrays, *arguments, workers=1, **keywords)

    def scipy_reduce(left, right):
        return lambda a: partial(_scipy(a).reduce, left, right)

    def orix_reduce(left, right):
        return lambda a: Misorientation(a, symmetry=(right, left)).reduce

    def scipy_angle(left, right):
        def prepared(a, b):
            a, b = _scipy(a), _scipy(b)
            return lambda: (b * a.inv()).reduce(left, right).magnitude()

        return prepared

    def orix_angle(a, b):
        return partial(Orientation(a, O).angle_with, Orientation(b, D6))

    def scipy_between_misorientations(a, b):
        a, b = _scipy(a), _scipy(b)
        return lambda: np.min([(a * turn * b.inv()).reduce(cubic).magnitude() for turn in cubic], axis=0)

    of_one = {
        "`reduce`, cubic with an orthorhombic sample": (
            ours(symmetry.reduce, "m-3m", other="mmm"),
            {"SciPy": (scipy_reduce(cubic, orthorhombic), 5000), "orix": (orix_reduce(O, D2), 5000)},
        ),
        "`reduce`, cubic on both sides": (
            ours(symmetry.reduce, "m-3m", other="m-3m"),
            {"SciPy": (scipy_reduce(cubic, cubic), 1000), "orix": (orix_reduce(O, O), 2000)},
        ),
        "`reduce`, icosahedral": (
            ours(symmetry.reduce, icosahedron),
            {"SciPy": (scipy_reduce(icosahedral, None), 5000)},
        ),
    }
    of_two = {
        "`disorientation_angle`, cubic and hexagonal": (
            ours(symmetry.disorientation_angle, ("m-3m", "6/mmm")),
            {"SciPy": (scipy_angle(hexagonal, cubic), 2000), "orix": (orix_angle, 20_000)},
        ),
        "`disorientation_angle` of cubic misorientations": (
            ours(symmetry.disorientation_angle, "m-3m", other="m-3m"),
            {"SciPy": (scipy_between_misorientations, 1000)},
        ),
    }
    return of_one, of_two


def _searches(references):
    """SciPy's tree holds every equivalent that can be nearest to a quaternion with w ≥ 0."""
    from scipy.spatial import KDTree

    equivalents = np.array([(turn * _scipy(references)).as_quat(scalar_first=True) for turn in _cubic()])
    points = np.concatenate([equivalents, -equivalents]).reshape(-1, 4)
    kept = np.flatnonzero(points[:, 0] > -0.1)
    owners = kept % len(references)
    theirs = KDTree(points[kept])
    ours = symmetry.Tree(references, "m-3m")

    def query(a, k):
        chords, found = theirs.query(a, k)
        return owners[found], 4 * np.arcsin(chords / 2)

    def within(a):
        return [owners[found] for found in theirs.query_ball_point(a, 2 * np.sin(RADIUS / 4))]

    def pair(own, peer):
        return lambda a: partial(own, a, workers=1), {"SciPy": (lambda a: partial(peer, a), 50_000)}

    return {
        "`Tree.query` among 1e5, cubic": pair(ours.query, partial(query, k=1)),
        "The same for 8 neighbours": pair(partial(ours.query, k=8), partial(query, k=8)),
        "`Tree.within` 2°": pair(partial(ours.within, radius=RADIUS), within),
    }


def _cubic():
    return _scipy(symmetry.operators("m-3m"))


def _row(name, ours, peers, arrays):
    def first(count):
        return [array[:count] for array in arrays]

    calls = {peer: prepare(*first(rows)) for peer, (prepare, rows) in peers.items()}
    times = in_turns({"rotvec": ours(*arrays), **calls}, 3)
    gains = {peer: times[peer] * ROWS / rows / times["rotvec"] for peer, (_, rows) in peers.items()}
    fastest = min(gains, key=gains.get)
    calls = {"rotvec": ours(*first(FEW))} | {peer: each[0](*first(FEW)) for peer, each in peers.items()}
    small = in_turns({key: partial(timeit.timeit, call, number=3) for key, call in calls.items()}, 15)
    small_gain = min(small[peer] for peer in peers) / small["rotvec"]
    peer = f"{fastest}, {peers[fastest][1]:,} rows"
    return name, f"{times['rotvec'] * 1e9 / ROWS:.0f}", peer, f"{gains[fastest]:.1f}×", f"{small_gain:.1f}×"


def _equal_references(a):
    count = 50_000
    sets = {"uniform": a[-count:], "equal": np.tile(a[-1], (count, 1))}
    calls = {
        name: partial(symmetry.nearest, a[:count], each, "m-3m", workers=1) for name, each in sets.items()
    }
    times = in_turns(calls, 5)
    return [
        "`nearest` among 50,000 equal references, over uniform ones",
        f"{times['equal'] / times['uniform']:.2f}",
    ]


def groups_and_trees(folder, options):
    a, b = rotations("qu", ROWS), rotations("qu", ROWS, seed=1)
    of_one, of_two = _kernels()
    works = [(of_one, [a]), (of_two, [a, b]), (_searches(b[:REFERENCES]), [a])]
    rows = (_row(name, *calls, arrays) for table, arrays in works for name, calls in table.items())
    print_table(["1e6 rows", "ns per row", "Fastest peer", "Gain", "Gain on 10 rows"], rows)
    print_table(["Cubic symmetry", "Ratio of times"], [_equal_references(a)])
