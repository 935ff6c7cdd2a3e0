"""Seeded random functions of a quaternion, a vector and a number, for NumPy's rows and for stand-ins."""

import numpy as np

import rotvec

SIGNATURE = "(4),(3),()->(4),(3),()"
_MATRIX = np.array([[0.5, -1.0, 0.25], [0.0, 0.75, 1.0], [-0.5, 0.5, 0.5]])
_OTHER = rotvec.convert([0.3, 0.7, 1.1], "eu", "qu")

# A step takes the latest quaternion, vector and number, and gives one of them anew.
# Those of rotvec, and single operations of arithmetic, must agree to the bit.
EXACT_STEPS = [
    ("q", lambda q, v, t: rotvec.compose(q, _OTHER)),
    ("q", lambda q, v, t: rotvec.compose(rotvec.convert(v * t, "rv", "qu"), q, P=-1)),
    ("q", lambda q, v, t: rotvec.inverse(q)),
    ("q", lambda q, v, t: rotvec.slerp(q, _OTHER, t)),
    ("q", lambda q, v, t: rotvec.power(q, 0.5)),
    ("q", lambda q, v, t: rotvec.om2qu(rotvec.qu2om(q).T)),
    ("q", lambda q, v, t: rotvec.eu2qu(40 * v, degrees=True)),
    ("q", lambda q, v, t: rotvec.symmetry.reduce(q, "mmm")),
    ("q", lambda q, v, t: rotvec.quaternion.multiply(q, [1, t, 0, v[2]])),
    ("q", lambda q, v, t: np.where(t > v[0], q, q[::-1])),
    ("v", lambda q, v, t: rotvec.apply(q, v, sense="active")),
    ("v", lambda q, v, t: rotvec.qu2cu(q)),
    ("v", lambda q, v, t: rotvec.vectorial.rate(0.1 * v, [t, 1, 0], "rv")),
    ("v", lambda q, v, t: np.cross(v, q[1:]) - v / 3),
    ("v", lambda q, v, t: np.clip(v, -0.5, abs(t))),
    ("v", lambda q, v, t: np.stack([v[2], np.minimum(t, q[0]), np.sqrt(v[0] ** 2 + 1)])),
    ("t", lambda q, v, t: rotvec.distance(q, _OTHER)),
    ("t", lambda q, v, t: rotvec.angle(np.stack([q, _OTHER + q])).max()),
    ("t", lambda q, v, t: np.sum(v * q[:3]) / (1 + t * t)),
    ("t", lambda q, v, t: np.maximum(t, v.min()) + np.sum(v > t)),
]
ROUNDED_STEPS = [
    ("v", lambda q, v, t: _MATRIX @ v),
    ("v", lambda q, v, t: np.sin(3 * v) * np.cos(t)),
    ("v", lambda q, v, t: np.einsum("ij,j->i", rotvec.qu2om(q), v)),
    ("v", lambda q, v, t: v / np.linalg.norm(v + 2)),
    ("t", lambda q, v, t: np.arctan2(v[0] + 0.1, t)),
    ("t", lambda q, v, t: np.arccos(np.clip(np.dot(q, _OTHER), -0.9, 0.9))),
    ("t", lambda q, v, t: np.trace(np.outer(v, q[1:])) + np.mean(v) ** 3),
]


def program(seed, steps, length=8):
    chosen = [steps[index] for index in np.random.default_rng(seed).choice(len(steps), length)]

    def function(q, v, t):
        latest = {"q": q, "v": v, "t": t}
        for name, step in chosen:
            latest[name] = step(**latest)
        return tuple(latest.values())

    return function


def operands(seed, rows=37):
    rng = np.random.default_rng([seed, 1])
    return rotvec.random(rows, rng=rng), rng.normal(size=(rows, 3)), rng.uniform(0.1, 1, rows)


def row_by_row(function, *arrays):
    return [np.array(column) for column in zip(*map(function, *arrays))]
