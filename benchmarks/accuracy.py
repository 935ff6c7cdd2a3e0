"""Print the tables of docs/accuracy.md: python -m benchmarks.accuracy [size]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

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


if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else 40
    with ProcessPoolExecutor(2) as pool:
        print(*pool.map(table, ["float64", "float32"], [size, size]), sep="\n")
