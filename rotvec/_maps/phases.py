"""The phases of a scan."""

from dataclasses import dataclass
from typing import Literal

from .._lattice import Lattice

Frame = Literal["x||a", "x||a*"]


@dataclass(frozen=True)
class Phase:
    """A phase of a scan. Each field is None where the file is silent.

    Attributes
    ----------
    name : str
    laue : str
        The Laue group, as `rotvec.symmetry` names it.
    lattice : Lattice
    frame : {"x||a", "x||a*"}
        The Cartesian crystal frame that the orientations refer to: EDAX's and De Graef's, or Oxford's.
    space_group : int
    """

    __module__ = "rotvec"  # the name in pickles, which outlast the layout of the package

    name: str | None = None
    laue: str | None = None
    lattice: Lattice | None = None
    frame: Frame | None = None
    space_group: int | None = None
