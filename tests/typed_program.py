"""A user's program. `nox -s install` runs it, and checks it with mypy --strict."""

from typing import assert_type

import numpy as np

import rotvec
from rotvec import Phase, Scan, convert, eu2qu, symmetry
from rotvec.kernels import converter, eu2om


def largest_angle(scan: Scan) -> float:
    return float(np.nanmax(rotvec.angle(symmetry.reduce(scan.to("qu"), "m-3m"))))


scan = Scan(convert(eu2qu([[0.1, 0.2, 0.3]]), "qu", "cu"), "cu", phases={1: Phase(laue="m-3m")})
rotvec.write("typed.h5", scan)
assert largest_angle(assert_type(rotvec.read("typed.h5"), Scan)) < 1
assert len(assert_type(eu2om((0.0, 1.0, 2.0), P=-1), tuple[float, ...])) == 9
assert len(assert_type(converter("eu", "mrp")(np.ones(3)), tuple[float, ...])) == 3
