"""Exact, vectorized conversions between representations of 3D rotations, and the EBSD files that hold them.

>>> rotvec.convert([10, 20, 30], "eu", "cu", degrees=True)
array([-0.18931005,  0.03719284, -0.31011964])
"""

import importlib as _importlib
import typing as _typing

__version__ = "1.3.0"

__all__ = [
    "kernels", "quaternion", "symmetry", "vectorial",
    "FileFormatError", "InvalidRotationError", "RotvecWarning",
    "FoundFrame", "Grains", "Grid", "Lattice", "Phase", "Scan",
    "convert", "fuse", "is_valid", "jacobian", "path",
    "eu2om", "eu2ax", "eu2ro", "eu2qu", "eu2ho", "eu2cu",
    "om2eu", "om2ax", "om2ro", "om2qu", "om2ho", "om2cu",
    "ax2eu", "ax2om", "ax2ro", "ax2qu", "ax2ho", "ax2cu",
    "ro2eu", "ro2om", "ro2ax", "ro2qu", "ro2ho", "ro2cu",
    "qu2eu", "qu2om", "qu2ax", "qu2ro", "qu2ho", "qu2cu",
    "ho2eu", "ho2om", "ho2ax", "ho2ro", "ho2qu", "ho2cu",
    "cu2eu", "cu2om", "cu2ax", "cu2ro", "cu2qu", "cu2ho",
    "about", "angle", "apply", "compose", "distance", "inverse", "power", "rotate_tensor", "slerp",
    "align", "mean", "orthonormalize", "random",
    "accumulate", "interpolate", "rates", "unwrap",
    "from_damask", "from_orix", "from_scipy", "to_damask", "to_orix", "to_scipy",
    "plot", "plot_inverse_poles", "plot_poles", "pole_density", "read", "read_chunks", "stack", "write",
]  # fmt: skip

# Names are imported when first used, so that `rotvec --help` loads neither NumPy nor Numba.
_MODULES = ("kernels", "quaternion", "symmetry", "vectorial")
_NAMES = {  # the others are in _convert
    "_graph": ["path"],
    "_errors": ["FileFormatError", "InvalidRotationError", "RotvecWarning"],
    "_driver.fusion.fused": ["fuse"],
    "_lattice": ["Lattice"],
    "_operations.actions": ["apply", "rotate_tensor"],
    "_operations.algebra": ["angle", "compose", "distance", "inverse", "power", "slerp"],
    "_operations.fitting": ["align", "mean", "orthonormalize"],
    "_operations.sources": ["from_damask", "from_scipy", "random", "to_damask", "to_scipy"],
    "_operations.trajectories.accumulating": ["accumulate"],
    "_operations.trajectories.interpolating": ["interpolate"],
    "_operations.trajectories.velocities": ["rates"],
    "_operations.trajectories.unwrapping": ["unwrap"],
    "_operations.turns": ["about"],
    "_symmetry.exchange": ["from_orix", "to_orix"],
    "_symmetry.density": ["pole_density"],
    "_maps.alignment.aligning": ["FoundFrame"],
    "_maps.facts.phases": ["Phase"],
    "_maps.grids.grid": ["Grid"],
    "_doors.scans": ["Grains", "Scan"],
    "_doors.stacks": ["stack"],
    "_doors.files": ["read", "read_chunks", "write"],
    "_doors.pictures": ["plot", "plot_inverse_poles", "plot_poles"],
}

if _typing.TYPE_CHECKING:
    from . import kernels, quaternion, symmetry, vectorial
    from ._convert import (
        convert, is_valid, jacobian,
        eu2om, eu2ax, eu2ro, eu2qu, eu2ho, eu2cu,
        om2eu, om2ax, om2ro, om2qu, om2ho, om2cu,
        ax2eu, ax2om, ax2ro, ax2qu, ax2ho, ax2cu,
        ro2eu, ro2om, ro2ax, ro2qu, ro2ho, ro2cu,
        qu2eu, qu2om, qu2ax, qu2ro, qu2ho, qu2cu,
        ho2eu, ho2om, ho2ax, ho2ro, ho2qu, ho2cu,
        cu2eu, cu2om, cu2ax, cu2ro, cu2qu, cu2ho,
    )  # fmt: skip
    from ._doors.files import read, read_chunks, write
    from ._doors.pictures import plot, plot_inverse_poles, plot_poles
    from ._doors.scans import Grains, Scan
    from ._doors.stacks import stack
    from ._maps.alignment.aligning import FoundFrame
    from ._maps.facts.phases import Phase
    from ._maps.grids.grid import Grid
    from ._driver.fusion.fused import fuse
    from ._errors import FileFormatError, InvalidRotationError, RotvecWarning
    from ._graph import path
    from ._lattice import Lattice
    from ._operations.actions import apply, rotate_tensor
    from ._operations.algebra import angle, compose, distance, inverse, power, slerp
    from ._operations.fitting import align, mean, orthonormalize
    from ._operations.sources import from_damask, from_scipy, random, to_damask, to_scipy
    from ._operations.trajectories.accumulating import accumulate
    from ._operations.trajectories.interpolating import interpolate
    from ._operations.trajectories.unwrapping import unwrap
    from ._operations.trajectories.velocities import rates
    from ._operations.turns import about
    from ._symmetry.exchange import from_orix, to_orix
    from ._symmetry.density import pole_density
else:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return _importlib.import_module(f".{name}", __name__)
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = next((module for module, names in _NAMES.items() if name in names), "_convert")
        value = getattr(_importlib.import_module(f".{home}", __name__), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
