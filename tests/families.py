"""The one list of hard rotations, as mpmath quaternions."""

import itertools
from functools import cache

import numpy as np
import reference
from reference import mp

SPECIAL_AXES = [axis for axis in itertools.product((-1, 0, 1), repeat=3) if any(axis)]


def _mp(values):
    return [mp.mpf(float(x)) for x in values]


def _bunge(*angles):
    return reference._sequence("zxz", angles)


@cache
def families(size=1, seed=0):
    """Name: rotations. `size` multiplies the number of random members."""
    rng = np.random.default_rng(seed)

    def axis():
        return _mp(rng.normal(size=3))

    def angle():
        return mp.mpf(rng.uniform(0, 2 * np.pi))

    def flat_axis():
        return _mp(rng.normal(size=3) * rng.permutation([0, 1, 1]))

    small = [mp.mpf(10) ** -k * rng.uniform(1, 5) for k in range(1, 18) for _ in range(size)]
    # Either side of the tolerances for "to within rounding", where snapping costs the most.
    small += [mp.mpf(x) * scale for scale in (1e-15, 2.5e-7) for x in rng.uniform(0.3, 3.5, 8 * size)]
    cube = [[x * scale for x in point] for point in SPECIAL_AXES for scale in (1, 0.6)]
    cube += [rng.permutation([1, *rng.uniform(-1, 1, 2)]) for _ in range(8 * size)]
    cube += [
        rng.permutation([1, -1, rng.uniform(-1, 1)]) * scale for scale in (1, 0.3) for _ in range(4 * size)
    ]
    cube = [reference._cube_to_ball([x * reference.HALF_EDGE for x in _mp(point)]) for point in cube]
    eighth = mp.pi / 4
    return {
        "uniform": [reference.decode(rng.normal(size=4), "qu") for _ in range(60 * size)],
        "small angles": [reference.turn(axis(), x) for x in small],
        "near a half turn": [reference.turn(pick(), mp.pi - x) for x in small for pick in (axis, flat_axis)],
        "half turns": [reference.turn(a, mp.pi) for a in SPECIAL_AXES]
        + [reference.turn(pick(), mp.pi) for pick in (axis, flat_axis) for _ in range(12 * size)],
        "gimbal lock": [_bunge(angle(), tilt, angle()) for x in [0, 0, 0, *small] for tilt in (x, mp.pi - x)],
        "ends of the ranges": [_bunge(-x, angle() / 2, -x * rng.uniform()) for x in small],
        "cube faces, edges and diagonals": [
            reference.turn(h, reference._homochoric_angle(reference.norm(h))) for h in cube
        ],
        "multiples of 45°": [
            _bunge(i * eighth, j * eighth, k * eighth)
            for i, j, k in itertools.product(range(8), range(5), range(8))
            if j % 4 or not k
        ],
    }


@cache
def hard_rows(rep, dtype="float64", size=1):
    """All families in one representation, for P = +1, and the rotations that the rounded rows denote."""
    rotations = [q for members in families(size).values() for q in members]
    rows = np.array([reference.encode(q, rep) for q in rotations])
    with np.errstate(over="ignore"):
        rows = rows.astype(dtype)
    rows.flags.writeable = False
    return rows, [reference.decode(row, rep) for row in rows]


def family_of(index, size=1):
    return [name for name, members in families(size).items() for _ in members][index]


def uniform(count, seed=0):
    """Plain unit quaternions with q0 > 0."""
    q = np.random.default_rng(seed).normal(size=(count, 4))
    return q / np.linalg.norm(q, axis=1, keepdims=True) * np.sign(q[:, :1])
