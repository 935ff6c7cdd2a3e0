"""Print the tables of docs/accuracy.md: python -m benchmarks.accuracy [size]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import rotvec

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import reference
from families import hard_rows


def table(dtype, size):
    scale = 1e-15 if dtype == "float64" else 1e-7
    lines = [f"| {dtype}, {scale:g} rad | " + " | ".join(reference.BASIC) + " |", "|---" * 8 + "|"]
    for src in reference.BASIC:
        rows, rotations = hard_rows(src, dtype, size)
        worst = [
            reference.errors(rotations, rotvec.convert(rows, src, dst), dst).max() for dst in reference.BASIC
        ]
        lines.append(f"| **{src}** | " + " | ".join(f"{error / scale:.1f}" for error in worst) + " |")
    return "\n".join([f"{len(rows)} rotations", *lines, ""])


def search(millions):
    """The largest error of float32 among many rotations near special cases, against float64."""
    rng, worst, part = np.random.default_rng(0), {}, 200_000
    for _ in range(millions):
        q = rng.normal(size=(5, part, 4))
        for rows, small in zip(q, ([0], [1, 2], [0, 3])):  # half turns and both gimbal locks
            rows[:, small] *= 10 ** rng.uniform(-6, 0, (part, 1))
        q[3] = rng.choice([-1, 0, 1, 1], (part, 4)) + q[3] * 10 ** rng.uniform(-4, -1, (part, 1))
        for src in reference.BASIC:
            rows = rotvec.convert(q, "qu", src).astype("f4")
            exact = rotvec.convert(rows.astype("f8"), src, "qu")
            for dst in reference.BASIC:
                result = rotvec.convert(rotvec.convert(rows, src, dst).astype("f8"), dst, "qu")
                worst[src, dst] = max(worst.get((src, dst), 0), rotvec.distance(exact, result).max())
    return (
        f"float32 in a search of {millions} million: {max(worst.values()):.2g} ({max(worst, key=worst.get)})"
    )


if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else 40
    with ProcessPoolExecutor(2) as pool:
        print(*pool.map(table, ["float64", "float32"], [size, size]), sep="\n")
    print(search(size))
