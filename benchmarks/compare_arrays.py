"""Conversions and operations beside the peers'."""

import os
import subprocess
import sys
import timeit
import tracemalloc
from functools import partial
from statistics import geometric_mean

import numpy as np

import rotvec

from .common import in_turns, installed, print_table, python
from .suite.inputs import BASIC, PAIRS, ROWS, rotations


def _time_pair(src, dst):
    """Nanoseconds a row. The fastest peer is picked on a few rows, and then timed on all."""
    from . import peers

    rows = rotations(src)
    single, candidates = rows.astype(np.float32), peers.conversions(src, dst)
    trials = in_turns({name: partial(call, rows[:200_000]) for name, call in candidates.items()}, 2)
    name = min(trials, key=trials.get)
    calls = {
        "rotvec": partial(rotvec.convert, rows, src, dst),
        "float32": partial(rotvec.convert, single, src, dst),
        "one thread": partial(rotvec.convert, rows, src, dst, workers=1),
        "memory": partial(peers.memory_pass, rows, rotvec.convert(rows, src, dst).shape),
    }
    times = in_turns({**calls, "peer": partial(candidates[name], rows)})
    return {"name": name} | {key: seconds / ROWS * 1e9 for key, seconds in times.items()}


def pairs(folder, options):
    times = {pair: _time_pair(*pair) for pair in PAIRS}

    def cell(src, dst):
        found = times.get((src, dst))
        return (
            f"{found['rotvec']:.1f} ({found['peer'] / found['rotvec']:.0f}× {found['name'][0]})"
            if found
            else ""
        )

    def summary(numerator, denominator):
        ratios = {f"{a}→{b}": each[numerator] / each[denominator] for (a, b), each in times.items()}
        ends = (
            f"{ratios[pair]:.2f} ({pair})" for pair in (pick(ratios, key=ratios.get) for pick in (min, max))
        )
        return (
            f"{numerator} / {denominator}",
            f"{ratios['eu→cu']:.2f}",
            f"{geometric_mean(ratios.values()):.2f}",
            *ends,
        )

    print_table(["from \\ to", *BASIC], [[f"**{src}**", *(cell(src, dst) for dst in BASIC)] for src in BASIC])
    ratios = [("peer", "rotvec"), ("peer", "one thread"), ("rotvec", "memory"), ("float32", "rotvec")]
    print_table(["Ratio of times", "eu→cu", "Geometric mean", "Least", "Most"], [summary(*r) for r in ratios])
    names = [each["name"] for each in times.values()]
    print("Fastest peer:", {name: names.count(name) for name in set(names)}, "\n")


def latency(folder, options):
    from pyebsdindex import rotlib

    row = rotations("eu", 1)[0]
    functions = {"rotvec": rotvec.eu2cu, "pyebsdindex.rotlib": rotlib.eu2cu}
    calls = in_turns(
        {name: partial(timeit.timeit, partial(f, row), number=10_000) for name, f in functions.items()}, 15
    )
    code = "import numpy; from {} import eu2cu; eu2cu(numpy.ones(3))"
    starts = in_turns({name: partial(python, "-c", code.format(name)) for name in functions}, 5)

    def cold(src, dst):
        code = f"import time, rotvec; convert = rotvec.convert; rows = {rotations(src, 1).tolist()}\n"
        code += f"start = time.perf_counter(); convert(rows, {src!r}, {dst!r})\n"
        code += "print(time.perf_counter() - start)"
        variables = {**os.environ, "NUMBA_CACHE_DIR": str(folder)}
        return float(subprocess.check_output([sys.executable, "-c", code], env=variables))

    colds = [cold(*pair) for pair in PAIRS]
    rows = [
        ["One rotation, eu→cu", *(f"{time * 100:.1f} µs" for time in calls.values())],
        ["New process to first result, warm cache", *(f"{time:.2f} s" for time in starts.values())],
        ["First call of a process, cold cache, 42 routes", f"{min(colds):.2f} to {max(colds):.2f} s", ""],
    ]
    print_table(["", "rotvec", "PyEBSDIndex"], rows)


def scaling(folder, options):
    def mapped(rows):
        np.save(folder / "rows.npy", rows)
        return np.load(folder / "rows.npy", mmap_mode="r")

    def measure(rows):
        seconds = in_turns({0: partial(rotvec.eu2cu, rows)}, 3)[0]
        tracemalloc.start()
        size = rotvec.eu2cu(rows).nbytes
        extra = tracemalloc.get_traced_memory()[1] - size
        tracemalloc.stop()
        return f"{seconds / len(rows) * 1e9:.1f} ns, {extra / 1e6:.1f} MB"

    layouts = {"plain": np.asarray, "strided": np.asfortranarray, "big-endian": lambda a: a.astype(">f8")}
    layouts["memory-mapped"], million = mapped, rotations("eu")
    table = [
        [name, *(measure(layout(np.tile(million, (copies, 1)))) for copies in (1, 10, 100))]
        for name, layout in layouts.items()
    ]
    print_table(["eu→cu", "1e6 rows", "1e7 rows", "1e8 rows"], table)


def beside_mtex():
    """Rows for the table of operations. MTEX's objects are built beforehand."""
    mtex = installed("mtex")
    if not mtex:
        return []
    a, b = rotations("qu"), rotations("qu", seed=1)
    first, second = map(mtex.rotation, (a, b))
    crystals = [mtex.orientation(each, mtex.crystalFrame("m-3m")) for each in (first, second)]
    products = partial(rotvec.compose, a, b), lambda: first * second
    angles = partial(rotvec.symmetry.disorientation_angle, a, b, "m-3m", P=-1), partial(mtex.angle, *crystals)
    np.testing.assert_allclose(angles[0](), angles[1](), atol=1e-6)
    rows = []
    for name, calls in {"`compose`": products, "`disorientation_angle`, cubic": angles}.items():
        times = in_turns(dict(enumerate(calls)))
        rows.append([name, f"{times[0] / ROWS * 1e9:.1f}", "MTEX", f"{times[1] / times[0]:.1f}×"])
    return rows


def operations(folder, options):
    import quaternion
    from orix.plot import IPFColorKeyTSL
    from orix.quaternion import Orientation, symmetry
    from scipy.spatial.transform import Rotation

    a, b, vectors = rotations("qu"), rotations("qu", seed=1), rotations("rv")
    scipy_a, scipy_b = Rotation.from_quat(a), Rotation.from_quat(b)
    # orix gets a tenth of the rows, for which it needs no more time a row.
    orix_a, orix_b = (Orientation(q[: ROWS // 10], symmetry.Oh) for q in (a, b))
    key, plain_a, plain_b = IPFColorKeyTSL(symmetry.Oh), *map(quaternion.as_quat_array, (a, b))

    def row(name, ours, peer, theirs, turns=5):
        times = in_turns({"ours": ours, peer: theirs}, turns)
        mine, other = times["ours"], times[peer] * (10 if peer == "orix" else 1)
        return [name, f"{mine / ROWS * 1e9:.1f}", peer, f"{other / mine:.1f}×"]

    def least(name, cases):
        return [
            name,
            *min((row(name, *case, turns=2) for case in cases), key=lambda found: float(found[3][:-1]))[1:],
        ]

    proper = ["zxz", "zyz", "xyx", "xzx", "yxy", "yzy"]
    letters = [*proper, "xyz", "xzy", "yxz", "yzx", "zxy", "zyx"]
    sequences = {s: s.upper() for s in letters} | {f"{s}-extrinsic": s for s in letters}
    forth = [
        (partial(rotvec.convert, vectors, rep, "qu"), "SciPy", partial(Rotation.from_euler, theirs, vectors))
        for rep, theirs in sequences.items()
    ]
    back = [
        (partial(rotvec.convert, a, "qu", rep), "SciPy", partial(scipy_a.as_euler, theirs))
        for rep, theirs in sequences.items()
    ]
    cubic = rotvec.symmetry
    table = [
        least("Sequence to qu, the least gain of 24", forth),
        least("qu to sequence, the least gain of 24", back),
        row("`compose`", lambda: rotvec.compose(a, b), "SciPy", lambda: scipy_a * scipy_b),
        row(
            "`apply`",
            lambda: rotvec.apply(a, vectors, sense="active"),
            "SciPy",
            lambda: scipy_a.apply(vectors),
        ),
        row(
            "`apply`, one rotation",
            lambda: rotvec.apply(a[0], vectors, sense="active"),
            "SciPy",
            partial(scipy_a[0].apply, vectors),
        ),
        row(
            "`quaternion.multiply`",
            lambda: rotvec.quaternion.multiply(a, b),
            "numpy-quaternion",
            lambda: plain_a * plain_b,
        ),
        row("`reduce`, cubic", lambda: cubic.reduce(a, "m-3m"), "orix", orix_a.reduce),
        row(
            "`disorientation_angle`, cubic",
            lambda: cubic.disorientation_angle(a, b, "m-3m"),
            "orix",
            lambda: orix_a.angle_with(orix_b),
        ),
        row(
            "`ipf_colors`, cubic",
            lambda: cubic.ipf_colors(a, "m-3m"),
            "orix",
            lambda: key.orientation2color(orix_a),
        ),
    ]
    print_table(["", "ns a row", "Peer", "Gain"], table + beside_mtex())
