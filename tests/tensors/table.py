"""Every operation that takes `xp=`, with arguments, and NumPy's answers for a framework to be judged by.

Operations are found among the public names, and their arguments by the names of their parameters. So a new
operation joins by itself, and one with a new parameter fails here until `_ARGUMENTS` has it.
"""

import inspect
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import rotvec

ROWS = 6

_rng = np.random.default_rng(2)
_a, _b = rotvec.random((2, ROWS), rng=_rng)
_v, _w = 0.4 * _rng.normal(size=(2, ROWS, 3))
_a[0] = 1, 0, 0, 0
_v[0] = 0

# Arrays are operands, and all else is an option.
_ARGUMENTS = {
    **dict.fromkeys(["a", "q", "rot"], _a),
    **dict.fromkeys(["b", "qdot"], _b),
    **dict.fromkeys(["arr", "p"], _v),
    **dict.fromkeys(["vectors", "pdot", "omega"], _w),
    "t": _rng.uniform(size=ROWS),
    "tensor": _rng.normal(size=(ROWS, 3, 3)),
    "matrices": rotvec.qu2om(_a) + 0.1,
    "source": _rng.normal(size=(ROWS, 4, 3)),
    "target": _rng.normal(size=(ROWS, 4, 3)),
    "axis": _w,
    "angle": _rng.uniform(-3, 3, size=ROWS),
    "src": "rv",
    "dst": "qu",
    "rep": "rv",
    "laue": "mmm",
    "direction": (1, 1, 1),
    "sense": "passive",
    "rank": 2,
    "m": 2,
}
# For those that have no derivative at the identity, and for variety.
_OWN_ARGUMENTS = {
    "angle": {"a": _b, "degrees": True},
    "apply": {"rot": 100 * _v, "rep": "eu", "sense": "active", "degrees": True},
    "inverse": {"a": _v, "rep": "mrp"},
    "mean": {"a": np.stack([_a, _b, _a[::-1]], axis=1), "axis": -1},
    "slerp": {"b": np.r_[_a[:2], _b[2:]]},
    "quaternion.divide": {"b": 3 * _b},
    "quaternion.norm": {"q": 2 * _a},
    "symmetry.disorientation_angle": {"laue": "m-3m"},
    "symmetry.ipf_colors": {"a": _b, "laue": "m-3m"},
    "symmetry.reduce": {"laue": "6/mmm"},
    "vectorial.rate": {"rep": "mrp"},
    "vectorial.root_tangent": {"rep": "sin4"},
    "vectorial.shadow": {"rep": "gibbs"},
    "vectorial.tangent_inverse": {"rep": "unit-det"},
}
_WITHOUT_OPERANDS = ("random", "from_scipy", "from_damask", "from_orix", "symmetry.operators")


class Operation(NamedTuple):
    function: Callable
    arrays: tuple
    options: dict

    def __call__(self, *arrays, xp=None):
        return self.function(*arrays, **self.options, xp=xp)


def _operation(function, **own):
    parameters = inspect.signature(function).parameters.values()
    required = [
        each.name for each in parameters if each.default is each.empty and each.kind != each.VAR_KEYWORD
    ]
    given = {name: own[name] if name in own else _ARGUMENTS[name] for name in required} | own
    arrays = tuple(value for value in given.values() if isinstance(value, np.ndarray))
    options = {name: value for name, value in given.items() if not isinstance(value, np.ndarray)}
    return Operation(function, arrays, options)


def _takes_xp(function):
    parameters = inspect.signature(function).parameters
    return "xp" in parameters or "Options" in str(parameters.get("options"))


def _found():
    for module in (rotvec, rotvec.quaternion, rotvec.symmetry, rotvec.vectorial):
        for short_name in module.__all__:
            name = f"{module.__name__}.{short_name}".removeprefix("rotvec.")
            function = getattr(module, short_name)
            is_alias = re.fullmatch("..2..", name)  # of `convert`
            if (
                inspect.isfunction(function)
                and _takes_xp(function)
                and not is_alias
                and name not in _WITHOUT_OPERANDS
            ):
                yield name, _operation(function, **_OWN_ARGUMENTS.get(name, {}))


@rotvec.fuse("(4),(3),()->(3)")
def _fused(q, omega, t):
    turned = rotvec.compose(rotvec.convert(omega * t, "rv", "qu"), q)
    v = rotvec.apply(turned, [1, 2, 3], sense="active")
    return np.where(v > 0, np.sin(v) / np.linalg.norm(v), np.arctan2(v, t))


OPERATIONS = dict(_found()) | {
    "an alias": _operation(rotvec.eu2qu, arr=_w),
    "the other sign": _operation(rotvec.eu2qu, arr=_w, P=-1),
    "degrees": _operation(rotvec.convert, arr=100 * _v, dst="ho", degrees=True, P=-1),
    "another axis": _operation(rotvec.convert, arr=np.stack([_v, _w], axis=-1), axis=-2),
    "any matrix": _operation(rotvec.orthonormalize, matrices=_ARGUMENTS["tensor"], reflections="nearest"),
    "fused": Operation(_fused, (_a, _w, _ARGUMENTS["t"]), {}),
    "vectors composed": _operation(rotvec.compose, a=_v, b=_w, rep="rv", P=-1),
}


def moves(operation):
    """A direction in which to move each operand."""
    rng = np.random.default_rng(3)
    return [rng.normal(size=array.shape) for array in operation.arrays]


def slope(operation, step=1e-6):
    """The derivative of NumPy's result along `moves`, by central differences."""

    def moved(distance):
        arrays = [array + distance * move for array, move in zip(operation.arrays, moves(operation))]
        return operation(*arrays).astype(float)

    return (moved(step) - moved(-step)) / (2 * step)


def weights(operation):
    """One for each number of the result. A loss is the weighted sum."""
    return np.random.default_rng(4).normal(size=operation(*operation.arrays).shape)


def assert_values(name, found, tolerance, rows=slice(None)):
    operation = OPERATIONS[name]
    expected = operation(*operation.arrays)[rows]
    assert (found.dtype == bool) == (expected.dtype == bool), name
    assert found.shape == expected.shape, name
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance, err_msg=name)


def assert_gradients(name, gradients, tolerance):
    """They are those of the loss with `weights`. Each row is judged alone."""
    operation = OPERATIONS[name]

    def by_row(numbers):
        return numbers.reshape(ROWS, -1).sum(axis=1)

    found = sum(by_row(np.asarray(gradient) * move) for gradient, move in zip(gradients, moves(operation)))
    expected = by_row(slope(operation) * weights(operation))
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance, err_msg=name)
