"""Fused functions beside the separate calls that they stand for, and beside jaxlie under `jit`."""

import tracemalloc
from functools import partial

import numpy as np

import rotvec
from rotvec import symmetry

from .common import in_turns, print_table
from .suite.inputs import DIRECTIONS, NORMALS, rotations, schmid_factor

STEP = 0.01  # seconds


def _attitude_step(q, omega):
    return rotvec.compose(rotvec.convert(omega * STEP, "rv", "qu"), q)


def _to_matrices(v, q):
    return rotvec.qu2om(rotvec.compose(rotvec.convert(v, "rv", "qu"), q))


def _to_cube(eulers, q):
    return rotvec.qu2cu(symmetry.reduce(rotvec.compose(rotvec.eu2qu(eulers), q), "m-3m"))


def _eight_steps(q, omega):
    for _ in range(8):
        q = _attitude_step(q, omega)
    return q


def _schmid_with_numpy(eulers, load):
    along = rotvec.apply(eulers, load, "eu", sense="passive")
    return np.abs((along @ NORMALS.T) * (along @ DIRECTIONS.T)).max(axis=-1)


def _of_jaxlie():
    """The same work, by the names of the cases."""
    import jax
    from jaxlie import SO3

    jax.config.update("jax_enable_x64", True)

    def schmid(eulers, load):
        first, second, third = eulers.T
        turn = SO3.from_z_radians(first) @ SO3.from_x_radians(second) @ SO3.from_z_radians(third)
        along = turn.inverse() @ load
        return abs((along @ NORMALS.T) * (along @ DIRECTIONS.T)).max(axis=-1)

    def timed(function, operands):
        compiled = jax.jit(function)
        placed = list(map(jax.device_put, operands))
        return lambda: jax.block_until_ready(compiled(*placed))

    return {
        "Schmid factor of 12 systems": partial(timed, schmid),
        "Attitude step": partial(timed, lambda q, omega: (SO3.exp(omega * STEP) @ SO3(q)).wxyz),
        "rv→qu, `compose`, →om": partial(timed, lambda v, q: (SO3.exp(v) @ SO3(q)).as_matrix()),
    }


def _extra_megabytes(call):
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.nbytes) / 1e6


def fused(folder, options):
    q = rotations("qu")
    v = rotations("rv", seed=1)
    eulers = rotations("eu", seed=2)
    cases = {
        "Schmid factor of 12 systems": (_schmid_with_numpy, "(3),(3)->()", [eulers, np.eye(3)[0]]),
        "Attitude step": (_attitude_step, "(4),(3)->(4)", [q, v]),
        "Eight attitude steps": (_eight_steps, "(4),(3)->(4)", [q, v]),
        "rv→qu, `compose`, →om": (_to_matrices, "(3),(4)->(3,3)", [v, q]),
        "eu→qu, `compose`, `reduce`, →cu": (_to_cube, "(3),(4)->(3)", [eulers, q]),
    }
    peers = _of_jaxlie()

    def row(name, separate, signature, operands):
        of_row = schmid_factor if separate is _schmid_with_numpy else separate
        calls = {"fused": partial(rotvec.fuse(signature)(of_row), *operands)}
        calls["separate"] = partial(separate, *operands)
        if name in peers:
            calls["jaxlie"] = peers[name](operands)
        np.testing.assert_allclose(calls["fused"](), calls["separate"](), rtol=0, atol=1e-14)
        times = in_turns(calls, 11)
        gains = [
            f"{times[key] / times['fused']:.1f}×" if key in times else "" for key in ("separate", "jaxlie")
        ]
        memory = " / ".join(f"{_extra_megabytes(calls[key]):.0f}" for key in ("fused", "separate"))
        return [name, f"{times['fused'] / len(q) * 1e9:.1f}", *gains, memory]

    header = [
        "1e6 rows",
        "Fused, ns a row",
        "Gain over separate calls",
        "Over jaxlie",
        "Extra MB, fused / separate",
    ]
    print_table(header, [row(name, *case) for name, case in cases.items()])
