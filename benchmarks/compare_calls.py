"""Small calls, searches, and the first run of a new installation."""

import os
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import rotvec
from rotvec import symmetry

from .common import in_turns, print_table, python, ratio
from .suite.inputs import rotations


def _many(function, *arguments, **keywords):
    return partial(timeit.timeit, partial(function, *arguments, **keywords), number=2000)


def small_calls(folder, options):
    from scipy.spatial.transform import Rotation

    a, b = rotations("qu", 10), rotations("qu", 10, seed=1)
    vectors = rotations("rv", 300)
    plain = _many(rotvec.compose, a, b)
    pairs = {
        "SciPy's `apply` of one rotation to 300 vectors, over rotvec's": (
            _many(Rotation.from_quat(a[0]).apply, vectors),
            _many(rotvec.apply, a[0], vectors, sense="active"),
        ),
        "`compose` of 10 rows with `out=`, over the plain call": (
            _many(rotvec.compose, a, b, out=np.empty_like(a)),
            plain,
        ),
        'The same with `invalid="nan"`': (_many(rotvec.compose, a, b, invalid="nan"), plain),
        "The same with one row repeated": (_many(rotvec.compose, a[0], b), plain),
    }
    print_table(["", "Ratio of times"], [[name, f"{ratio(*calls)[1]:.2f}"] for name, calls in pairs.items()])


def searches(folder, options):
    a, b = rotations("qu"), rotations("qu", seed=1)
    angles = partial(symmetry.disorientation_angle, laue="m-3m")
    clustered = rotvec.power(b[:100_000], 0.01)
    times = in_turns(
        {
            "rows": partial(angles, a, b),
            "pairs": partial(angles, a[:1000, None], b[:1000]),
            "uniform": partial(symmetry.nearest, a[:100_000], b[:100_000], "m-3m"),
            "clustered": partial(symmetry.nearest, a[:100_000], clustered, "m-3m"),
        },
        15,
    )
    all_pairs = times["pairs"] * 1e4
    rows = [
        ["1000 × 1000 angles by broadcasting, over 1e6 rows", f"{times['pairs'] / times['rows']:.2f}"],
        ["All pairs of 1e5 and 1e5, over `nearest`", f"{all_pairs / times['uniform']:.0f}"],
        ["The same with all references within 2°", f"{all_pairs / times['clustered']:.0f}"],
    ]
    print_table(["Cubic symmetry", "Ratio of times"], rows)


def first_runs(folder, options):
    """Whole processes, each with an empty cache."""
    python("-m", "rotvec", "example", "-o", folder / "map.ang")
    checkouts = [Path(__file__).parents[1], *filter(None, [options.baseline])]

    def cold(checkout, command):
        variables = {
            **os.environ,
            "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder),
            "PYTHONPATH": str(checkout),
        }
        python("-m", "rotvec", *command.split(), "-f", env=variables, cwd=folder)

    rows = []
    for command in ("convert map.ang --to cu -o a.csv", "convert map.ang -o a.h5", "plot map.ang -o a.png"):
        now, *before = in_turns({path: partial(cold, path, command) for path in checkouts}, 5).values()
        rows.append([f"`rotvec {command}`", f"{now:.1f} s", *(f"{time / now:.2f}×" for time in before)])
    print_table(["First run", "Time", "Gain over the baseline"][: len(rows[0])], rows)
