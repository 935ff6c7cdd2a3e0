"""Exact, vectorized conversions between representations of 3D rotations, and the EBSD files that hold them.

>>> rotvec.convert([10, 20, 30], "eu", "cu", degrees=True)
array([-0.18931005,  0.03719284, -0.31011964])
"""

import importlib as _importlib
import typing as _typing

__version__ = "1.0.0"

# Names are imported when first used, so that `rotvec --help` loads neither NumPy nor Numba.
_BASIC = ("eu", "om", "ax", "ro", "qu", "ho", "cu")
_MODULES = ("kernels", "quaternion", "symmetry", "vectorial")
_NAMES = {
    "_convert": ["convert", "is_valid", *(f"{src}2{dst}" for src in _BASIC for dst in _BASIC if src != dst)],
    "_graph": ["path"],
    "_errors": ["FileFormatError", "InvalidRotationError", "RotvecWarning"],
    "_lattice": ["Lattice"],
    "_operations.actions": ["apply", "rotate_tensor"],
    "_operations.algebra": ["angle", "compose", "distance", "inverse", "power", "slerp"],
    "_operations.fitting": ["align", "mean", "orthonormalize"],
    "_operations.sources": ["from_scipy", "random", "to_scipy"],
    "_files.grid": ["Grid"],
    "_files.phases": ["Phase"],
    "_files.reading": ["read", "read_chunks"],
    "_files.scan": ["Scan"],
    "_files.writing": ["write"],
    "_plot": ["plot"],
}
_HOME = {name: module for module, names in _NAMES.items() for name in names}
__all__ = [*_HOME, *_MODULES]

if _typing.TYPE_CHECKING:
    from . import kernels, quaternion, symmetry, vectorial
    from ._convert import (
        convert, is_valid,
        eu2om, eu2ax, eu2ro, eu2qu, eu2ho, eu2cu,
        om2eu, om2ax, om2ro, om2qu, om2ho, om2cu,
        ax2eu, ax2om, ax2ro, ax2qu, ax2ho, ax2cu,
        ro2eu, ro2om, ro2ax, ro2qu, ro2ho, ro2cu,
        qu2eu, qu2om, qu2ax, qu2ro, qu2ho, qu2cu,
        ho2eu, ho2om, ho2ax, ho2ro, ho2qu, ho2cu,
        cu2eu, cu2om, cu2ax, cu2ro, cu2qu, cu2ho,
    )  # fmt: skip
    from ._errors import FileFormatError, InvalidRotationError, RotvecWarning
    from ._files.grid import Grid
    from ._files.phases import Phase
    from ._files.reading import read, read_chunks
    from ._files.scan import Scan
    from ._files.writing import write
    from ._graph import path
    from ._lattice import Lattice
    from ._operations.actions import apply, rotate_tensor
    from ._operations.algebra import angle, compose, distance, inverse, power, slerp
    from ._operations.fitting import align, mean, orthonormalize
    from ._operations.sources import from_scipy, random, to_scipy
    from ._plot import plot
else:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return _importlib.import_module(f".{name}", __name__)
        if name not in _HOME:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_importlib.import_module(f".{_HOME[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
