"""rotvec beside the libraries of PyTorch and JAX."""

import timeit
from functools import partial
from statistics import geometric_mean

import rotvec

from .common import in_turns, print_table
from .suite.inputs import rotations

ROWS = 200_000


def _compose(xp, a, b):
    return rotvec.compose(a, b, "qu-xyzw", xp=xp)


def _ours(xp, name):
    if name == "compose":
        return partial(_compose, xp)
    src, dst = name.split("→")
    return partial(rotvec.convert, src=src, dst=dst, xp=xp)


def _operands(name, rows):
    reps = ["qu", "qu"] if name == "compose" else name.split("→")[:1]
    return [rotations(rep, rows, seed).astype("f4") for seed, rep in enumerate(reps)]


def pytorch(folder, options):
    import roma
    import torch

    peers = {
        "rv→om": roma.rotvec_to_rotmat,
        "qu→om": roma.unitquat_to_rotmat,
        "om→rv": roma.rotmat_to_rotvec,
        "om→qu": roma.rotmat_to_unitquat,
        "rv→qu": roma.rotvec_to_unitquat,
        "qu→rv": roma.unitquat_to_rotvec,
        "zyx→qu": partial(roma.euler_to_unitquat, "ZYX"),
        "6d→om": lambda rows: roma.special_gramschmidt(rows.reshape(-1, 2, 3).mT),
        "compose": roma.quat_product,
    }

    def gain(name, rows, repeats, is_second=False):
        tensors = [torch.tensor(array, requires_grad=True) for array in _operands(name, rows)]
        weights = torch.randn_like(peers[name](*tensors)).contiguous()

        def both_ways(function):
            torch.autograd.grad(function(*tensors), tensors, weights)

        def second_derivative(function):
            """A Hessian times a vector, as in a penalty on the gradient."""
            gradients = torch.autograd.grad(function(*tensors), tensors, weights, create_graph=True)
            torch.autograd.grad(sum(each.square().sum() for each in gradients), tensors)

        work = second_derivative if is_second else both_ways
        functions = {"ours": _ours(torch, name), "theirs": peers[name]}
        calls = {
            key: partial(timeit.timeit, partial(work, f), number=repeats) for key, f in functions.items()
        }
        times = in_turns(calls, 15)
        return times["theirs"] / times["ours"]

    gains = {
        name: (gain(name, ROWS, 1), gain(name, 256, 50), gain(name, 256, 5, is_second=True)) for name in peers
    }
    gains["Geometric mean"] = tuple(map(geometric_mean, zip(*gains.values())))
    rows = [[name, *(f"{each:.1f}×" for each in pair)] for name, pair in gains.items()]
    print_table(["Gain over RoMa", f"{ROWS:,} rows", "256 rows", "Second derivative, 256 rows"], rows)


def jax_under_jit(folder, options):
    import jax
    from jaxlie import SO3

    peers = {
        "rv→om": lambda p: SO3.exp(p).as_matrix(),
        "qu→om": lambda q: SO3(q).as_matrix(),
        "om→rv": lambda g: SO3.from_matrix(g).log(),
        "om→qu": lambda g: SO3.from_matrix(g).wxyz,
        "rv→qu": lambda p: SO3.exp(p).wxyz,
        "qu→rv": lambda q: SO3(q).log(),
        "zyx→qu": lambda e: SO3.from_rpy_radians(*e.T).wxyz,
        "compose": lambda a, b: (SO3(a) @ SO3(b)).wxyz,
    }

    def ratio(name, with_gradient):
        operands = list(map(jax.device_put, _operands(name, ROWS)))
        weights = peers[name](*operands) + 1

        def timed(function):
            def both_ways(weights, *arrays):
                result, pull_back = jax.vjp(function, *arrays)
                return (result, pull_back(weights)) if with_gradient else result

            compiled = jax.jit(both_ways)
            return lambda: jax.block_until_ready(compiled(weights, *operands))

        times = in_turns({"ours": timed(_ours(jax.numpy, name)), "theirs": timed(peers[name])}, 15)
        return times["ours"] / times["theirs"]

    ratios = {name: (ratio(name, False), ratio(name, True)) for name in peers}
    ratios["Geometric mean"] = tuple(map(geometric_mean, zip(*ratios.values())))
    rows = [[name, *(f"{each:.1f}" for each in pair)] for name, pair in ratios.items()]
    print_table(["Time over jaxlie's", "Values", "With the gradient"], [*rows, _steps_in_a_scan()])


def _steps_in_a_scan():
    """An attitude that is turned by one small rotation vector after another."""
    import jax
    from jaxlie import SO3

    xp = jax.numpy
    steps = {
        "ours": lambda q, v: rotvec.compose(q, rotvec.convert(v, "rv", "qu", xp=xp), xp=xp),
        "theirs": lambda q, v: (SO3(q) @ SO3.exp(v)).wxyz,
    }
    turns = jax.device_put(0.01 * rotations("rv", 2_000).astype("f4"))

    def timed(step, transform):
        def last(vectors):
            return jax.lax.scan(lambda q, v: (step(q, v), None), xp.eye(4)[0], vectors)[0].sum()

        compiled = jax.jit(transform(last))
        return lambda: jax.block_until_ready(compiled(turns))

    def ratio(transform):
        times = in_turns({key: timed(step, transform) for key, step in steps.items()}, 15)
        return f"{times['ours'] / times['theirs']:.1f}"

    return [
        "rv→qu and `compose`, row by row in `lax.scan`",
        ratio(lambda function: function),
        ratio(jax.grad),
    ]


def jaxlie_under_jit(folder, options):
    """Beside rotvec on NumPy's arrays."""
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
