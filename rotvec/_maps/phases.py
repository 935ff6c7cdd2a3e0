"""The phases of a scan."""

from dataclasses import dataclass
from typing import Literal

from .._errors import warn
from .._lattice import Lattice
from .._symmetry.groups import laue_group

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
        It may be given as (a, b, c, α, β, γ).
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

    def __post_init__(self) -> None:
        if self.lattice is not None and not isinstance(self.lattice, Lattice):
            try:
                object.__setattr__(self, "lattice", Lattice(*self.lattice))
            except TypeError:
                raise TypeError(
                    f"lattice must be a Lattice or (a, b, c, α, β, γ), not {self.lattice!r}"
                ) from None
        if self.laue is not None:
            try:
                laue_group(self.laue)
            except ValueError as error:
                warn(str(error))
