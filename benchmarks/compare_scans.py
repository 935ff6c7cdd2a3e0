"""The methods of a scan beside their kernels, and small or reducing calls beside plain conversions."""

import timeit
from functools import partial

import numpy as np

import rotvec
from rotvec import symmetry

from .common import in_turns, print_table, ratio, seconds_and_megabytes
from .suite.inputs import grain_map, rotations


def overheads(folder, options):
    scan, q = grain_map(), rotations("qu")
    first, second = np.arange(len(scan) - 1), np.arange(1, len(scan))
    ready = scan.to("qu")
    a, b = ready[first], ready[second]
    arrays = [scan.rotations, scan.phase, scan.x, scan.y, *scan.columns.values()]

    def raw():
        with open(folder / "new.raw", "wb") as file:
            file.writelines(array.data for array in arrays)

    def many(function, *arguments, **keywords):
        return partial(timeit.timeit, partial(function, *arguments, **keywords), number=10_000)

    def clear():
        for path in folder.glob("new.*"):
            path.unlink()

    one = many(rotvec.convert, q[0], "qu", "cu")
    labels = np.arange(len(q)) // 500
    pairs = {
        "Writing a new .h5 / its arrays' raw bytes": (partial(rotvec.write, folder / "new.h5", scan), raw),
        "`scan.reduced` / its kernel": (scan.reduced, partial(symmetry.reduce, scan.rotations, "m-3m", "eu")),
        "`scan.ipf_colors` / its kernel": (
            scan.ipf_colors,
            partial(symmetry.ipf_colors, scan.rotations, "m-3m", "eu"),
        ),
        "`scan.disorientation_angle` / its kernel on ready arrays": (
            partial(scan.disorientation_angle, first, second),
            partial(symmetry.disorientation_angle, a, b, "m-3m"),
        ),
        "`mean` / qu→cu": (partial(rotvec.mean, q), partial(rotvec.qu2cu, q)),
        "`symmetry.mean` of 2,000 grains / qu→cu": (
            partial(symmetry.mean, rotvec.compose(rotvec.power(q, 0.01), q[labels]), "m-3m", labels=labels),
            partial(rotvec.qu2cu, q),
        ),
        "(3, N) / (N, 3), eu→qu": (
            partial(rotvec.eu2qu, scan.rotations.T.copy(), axis=0),
            partial(rotvec.eu2qu, scan.rotations),
        ),
        "One-row `compose` / one-row `convert`": (many(rotvec.compose, q[0], q[1]), one),
        "One-row `apply` / one-row `convert`": (many(rotvec.apply, q[0], q[1, 1:], sense="active"), one),
    }
    rows = [[name, f"{ratio(*calls, rounds=15, before=clear)[1]:.2f}"] for name, calls in pairs.items()]
    print_table(["1e6 points", "Ratio of times"], rows)

    rotvec.write(folder / "large.h5", grain_map(3163))
    seconds, peak = seconds_and_megabytes(
        "-m", "rotvec", "plot", folder / "large.h5", "-o", folder / "map.png"
    )
    print(f"`rotvec plot` of 1e7 points: {seconds:.1f} s, {peak:.0f} MB\n")


def jaxlie_under_jit(folder, options):
    import jax
    from jaxlie import SO3

    jax.config.update("jax_enable_x64", True)
    a, b, v = rotations("qu"), rotations("qu", seed=1), rotations("rv")
    cases = {
        "qu→om": (rotvec.qu2om, lambda q: SO3(q).as_matrix(), [a]),
        "om→qu": (rotvec.om2qu, lambda g: SO3.from_matrix(g).wxyz, [rotations("om")]),
        "rv→qu": (lambda p: rotvec.convert(p, "rv", "qu"), lambda p: SO3.exp(p).wxyz, [v]),
        "qu→rv": (lambda q: rotvec.convert(q, "qu", "rv"), lambda q: SO3(q).log(), [a]),
        "zyx→qu": (lambda e: rotvec.convert(e, "zyx", "qu"), lambda e: SO3.from_rpy_radians(*e.T).wxyz, [v]),
        "qu→zyx": (lambda q: rotvec.convert(q, "qu", "zyx"), lambda q: SO3(q).as_rpy_radians(), [a]),
        "`compose`": (rotvec.compose, lambda p, q: (SO3(p) @ SO3(q)).wxyz, [a, b]),
        "`apply`": (partial(rotvec.apply, sense="active"), lambda q, x: SO3(q) @ x, [a, v]),
    }

    def gain(ours, theirs, operands, dtype):
        mine = [operand.astype(dtype) for operand in operands]
        compiled, placed = jax.jit(theirs), list(map(jax.device_put, mine))
        times = in_turns({0: partial(ours, *mine), 1: lambda: jax.block_until_ready(compiled(*placed))}, 25)
        return f"{times[1] / times[0]:.1f}×"

    rows = [[name, *(gain(*case, dtype) for dtype in ("f8", "f4"))] for name, case in cases.items()]
    print_table(["Gain over jaxlie", "float64", "float32"], rows)
