"""DAMASK's conventions and lattices."""

import math

from ..._lattice import Lattice
from ..._maps.phases import Frame, Phase
from ..._symmetry.names import SPACE_GROUPS_BY_CENTRING, laue_of_symbol

P = -1
FRAME: Frame = "x||a"
MATERIAL_SUFFIX = ".material.yaml"
# Each Pearson symbol's Laue group, and the space group of the lattice itself.
_LATTICES = {"cF": ("m-3m", 225), "cI": ("m-3m", 229), "hP": ("6/mmm", None), "tI": ("4/mmm", 139)}
_FAMILIES = {"m-3m": "c", "m-3": "c", "6/mmm": "h", "6/m": "h", "4/mmm": "t", "4/m": "t"}


def phase_of(name: str, lattice: object, ratio: object = None) -> Phase:
    """`ratio` is c/a, which is all that DAMASK knows of a cell."""
    laue, space_group = _LATTICES.get(str(lattice), (None, None))
    cell = None
    if lattice in ("hP", "tI") and isinstance(ratio, int | float) and 0 < ratio < math.inf:
        cell = Lattice(1, 1, ratio, 90, 90, 120 if lattice == "hP" else 90)
    return Phase(name, laue, cell, FRAME, space_group)


def lattices_for(phase: Phase) -> list[str]:
    """Those that the phase may have, by its Laue group and, where that agrees, its space group."""
    family = _FAMILIES.get(laue_of_symbol(phase.laue) or "", "none")
    possible = [symbol for symbol in _LATTICES if symbol.startswith(family)]
    centred = [symbol for symbol in possible if phase.space_group in SPACE_GROUPS_BY_CENTRING.get(symbol, ())]
    return centred or possible
