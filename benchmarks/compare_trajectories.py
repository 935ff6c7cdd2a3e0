"""Series in time, beside SciPy, RoMa and orix. Where a peer has no function, its own operations make one."""

import timeit
from functools import partial

import numpy as np

import rotvec

from .common import in_turns, print_table
from .suite.inputs import ROWS, rotations

_FEW_KEYFRAMES = 10


def _running_product(rows, multiply):
    """In place, by about 2N products in 2 log N calls, which is far quicker than a loop."""
    stride = 1
    while 2 * stride <= len(rows):
        later = slice(2 * stride - 1, None, 2 * stride)
        rows[later] = multiply(rows[stride - 1 : -stride : 2 * stride], rows[later])
        stride *= 2
    while stride := stride // 2:
        later = slice(3 * stride - 1, None, 2 * stride)
        if 3 * stride <= len(rows):
            rows[later] = multiply(rows[2 * stride - 1 : -stride : 2 * stride], rows[later])
    return rows


def _same_signs(q):
    flips = np.einsum("ij,ij->i", q[1:], q[:-1]) < 0
    signs = np.cumprod(np.r_[1.0, np.where(flips, -1.0, 1.0)])
    return q * signs[:, None]


def _cases(rows):
    """For each piece of work, rotvec's call and those of the peers, whose rotations are built beforehand."""
    import roma
    import torch
    from orix.quaternion import Quaternion
    from scipy.spatial.transform import Rotation, RotationSpline, Slerp

    rng = np.random.default_rng(0)
    times = np.cumsum(rng.uniform(0.5, 1.5, rows))
    angles = rng.uniform(-3, 3, rows)
    axes = rotations("ax", rows)[:, :3].copy()
    steps = rotvec.convert(0.1 * rng.normal(size=(rows, 3)), "rv", "qu-xyzw", P=-1)
    q = rotvec.accumulate(steps, "qu-xyzw", P=-1)
    scipys = Rotation.from_quat(q)
    romas_steps, romas, romas_angles, romas_axes = map(torch.tensor, (steps, q, angles, axes))
    durations = np.diff(times)[:, None]
    ours = {"rep": "qu-xyzw", "P": -1}

    def between(count, method, order=0):
        at = np.linspace(times[0], times[count - 1], rows)
        call = partial(rotvec.interpolate, times[:count], q[:count], at, method=method, order=order, **ours)
        keyframes = scipys[:count]
        if method == "spline":
            return call, {"SciPy": lambda: RotationSpline(times[:count], keyframes)(at, order)}
        peers = {"SciPy": lambda: Slerp(times[:count], keyframes)(at)}
        if count == 2:  # RoMa has no series of keyframes
            shares = torch.linspace(0, 1, rows, dtype=torch.float64)
            peers["RoMa"] = partial(roma.unitquat_slerp, romas[0], romas[1], shares)
        return call, peers

    def romas_rates():
        turns = roma.quat_product(roma.quat_conjugation(romas[:-1]), romas[1:])
        return roma.unitquat_to_rotvec(turns) / torch.from_numpy(durations)

    return {
        "`about` z": (
            partial(rotvec.about, "z", angles, **ours),
            {
                "SciPy": lambda: Rotation.from_rotvec(angles[:, None] * (0, 0, 1)),
                "RoMa": partial(roma.euler_to_unitquat, "z", [romas_angles]),
                "orix": partial(Quaternion.from_axes_angles, (0, 0, 1), angles),
            },
        ),
        "`about` given axes": (
            partial(rotvec.about, axes, angles, **ours),
            {
                "SciPy": lambda: Rotation.from_rotvec(angles[:, None] * axes),
                "RoMa": lambda: roma.rotvec_to_unitquat(romas_angles[:, None] * romas_axes),
                "orix": partial(Quaternion.from_axes_angles, axes, angles),
            },
        ),
        "`accumulate`": (
            partial(rotvec.accumulate, steps, **ours),
            {
                "SciPy": lambda: _running_product(Rotation(steps, normalize=False), Rotation.__mul__),
                "RoMa": lambda: _running_product(romas_steps.clone(), roma.quat_product),
            },
        ),
        "`unwrap`, quaternions": (partial(rotvec.unwrap, q, **ours), {"NumPy": partial(_same_signs, q)}),
        "`unwrap`, Euler angles": (
            partial(rotvec.unwrap, scipys.as_euler("ZYX"), "zyx"),
            {"NumPy": partial(np.unwrap, scipys.as_euler("ZYX"), axis=0)},
        ),
        "`interpolate`, 2 keyframes": between(2, "slerp"),
        "`interpolate`, a keyframe for each row": between(rows, "slerp"),
        f"Spline, {_FEW_KEYFRAMES} keyframes": between(_FEW_KEYFRAMES, "spline"),
        "Spline, a keyframe for each row": between(rows, "spline"),
        f"Spline's rates, {_FEW_KEYFRAMES} keyframes": between(_FEW_KEYFRAMES, "spline", 1),
        "`rates`": (
            partial(rotvec.rates, times, q, **ours),
            {"SciPy": lambda: (scipys[:-1].inv() * scipys[1:]).as_rotvec() / durations, "RoMa": romas_rates},
        ),
    }


def _timed(call, peers, repeats, rounds):
    """rotvec's time for one call, and the words for its gain over the fastest peer."""
    calls = {"rotvec": call, **peers}
    times = in_turns(
        {name: partial(timeit.timeit, each, number=repeats) for name, each in calls.items()}, rounds
    )
    ours = times.pop("rotvec")
    fastest = min(times, key=times.get)
    return ours / repeats, f"{times[fastest] / ours:.1f}× {fastest}"


def trajectories(folder, options):
    few = _cases(10)

    def row(name, case):
        seconds, gain = _timed(*case, repeats=1, rounds=5)
        few_seconds, few_gain = _timed(*few[name], repeats=5, rounds=40)
        return name, f"{seconds / ROWS * 1e9:.1f}", gain, f"{few_seconds * 1e6:.0f}", few_gain

    header = ["", "ns a row, of 1e6", "Gain", "µs for 10 rows", "Gain"]
    print_table(header, (row(name, case) for name, case in _cases(ROWS).items()))
