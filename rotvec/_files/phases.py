"""Phases, and the codes that vendors give their symmetry."""

import bisect
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from .._lattice import Lattice, has_hexagonal_axes
from .._symmetry.groups import BY_NAME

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

    name: str | None = None
    laue: str | None = None
    lattice: Lattice | None = None
    frame: Frame | None = None
    space_group: int | None = None


_CLASSES = ("-1", "2/m", "mmm", "4/m", "4/mmm", "-3", "-3m", "6/m", "6/mmm", "m-3", "m-3m")
_LAST_SPACE_GROUPS = (2, 15, 74, 88, 142, 148, 167, 176, 194, 206, 230)
_SPACE_GROUPS_OF_31M = (149, 151, 153, 157, 159, 162, 163)

OXFORD_CODES = dict(enumerate(_CLASSES, 1))
DREAM3D_CODES = dict(zip((4, 5, 6, 7, 8, 9, 10, 2, 0, 3, 1), _CLASSES))
EDAX_CODES = {**dict(zip((1, 20, 22, 4, 42, 3, 32, 6, 62, 23, 43), _CLASSES)), 2: "112/m", 21: "2/m11"}
# EDAX numbers the point groups from 100, and the other monoclinic settings after them.
_LAST_POINT_GROUPS = (101, 104, 107, 110, 114, 116, 119, 122, 126, 128, 131, 134, 137)
_POINT_GROUP_CLASSES = ("-1", "112/m", *_CLASSES[2:], "2/m", "2/m11")


def laue_of_symbol(symbol: str | None) -> str | None:
    group = BY_NAME.get((symbol or "").replace(" ", ""))
    return group.name if group else None


def laue_of_edax(code: float | None) -> str | None:
    if code is not None and 100 <= code <= 137:
        return _POINT_GROUP_CLASSES[bisect.bisect_left(_LAST_POINT_GROUPS, code)]
    return EDAX_CODES.get(whole(code))


def laue_of_space_group(symbol: str) -> str | None:
    """From a Hermann-Mauguin symbol, by taking the translations out of its axes and planes."""
    symbol = re.sub(r"\s|_|#sub|\(.*|:.*", "", symbol.replace("#ovl", "-"))
    if symbol == "P32":  # a screw axis, unlike R32
        return "-3"
    for name in sorted(BY_NAME, key=len, reverse=True):
        screws = "[346]" if name.lstrip("-").startswith("3") else "[2346]"
        pattern = re.sub(screws, lambda axis: f"{axis[0]}[1-{int(axis[0]) - 1}]?", name).replace(
            "m", "[mabcnde]"
        )
        if re.fullmatch(f"[PABCIFR]{pattern}", symbol):
            return BY_NAME[name].name
    return None


def whole(value: float | None) -> int:
    """A header's count or code; -1 if it is absent or absurd."""
    return int(value) if value is not None and abs(value) < 2**62 else -1


def phase_from_file(
    name: str | None,
    laue: str | None,
    constants: Sequence[float | None],
    frame: Frame | None,
    space_group: float | None = None,
) -> Phase:
    """A phase from a header's values, of which any may be absent or nonsense."""
    try:
        lattice = Lattice(*constants)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        lattice = None
    group = whole(space_group) if 1 <= whole(space_group) <= 230 else None
    if laue is None and group:
        laue = _CLASSES[bisect.bisect_left(_LAST_SPACE_GROUPS, group)]
    if laue in ("2/m", "112/m", "2/m11") and lattice:  # the one oblique angle shows the unique axis
        oblique = tuple(abs(angle - 90) > 0.01 for angle in (lattice.alpha, lattice.beta, lattice.gamma))
        laue = ("2/m11", "2/m", "112/m")[oblique.index(True)] if sum(oblique) == 1 else laue
    return Phase(name or None, laue, lattice, frame, group)


def depends_on_frame(phase: Phase) -> bool:
    """Whether the phase is hexagonal or trigonal, on axes with a* at 30° from a."""
    if laue_of_symbol(phase.laue) not in ("-3", "-3m", "-31m", "6/m", "6/mmm"):
        return False
    return phase.lattice is None or has_hexagonal_axes(phase.lattice)


def setting(phase: Phase, frame: Frame | None) -> str | None:
    """The name of the phase's operators in a crystal frame."""
    laue = laue_of_symbol(phase.laue) or phase.laue
    if laue not in ("-3m", "-31m"):
        return laue
    diad_along_a = laue == "-3m" and phase.space_group not in _SPACE_GROUPS_OF_31M
    return "-3m" if diad_along_a != (frame == "x||a*" and depends_on_frame(phase)) else "-31m"


def stays_in_its_frame(phase: Phase) -> bool:
    """Whether the axes are oblique in a way for which the vendors' frames are not established."""
    oblique = ("-1", "2/m", "112/m", "2/m11", "-3", "-3m", "-31m")
    return phase.frame is not None and laue_of_symbol(phase.laue) in oblique and not depends_on_frame(phase)


def written_frame(phase: Phase, vendors: Frame) -> Frame:
    return phase.frame if phase.frame and stays_in_its_frame(phase) else vendors


def laue_class(laue: str) -> str:
    """The class of a setting, for formats that have no codes for settings."""
    return {"112/m": "2/m", "2/m11": "2/m", "-31m": "-3m"}.get(laue, laue)


def completed(phase: Phase, number: int) -> Phase:
    """The phase with placeholders for what a vendor's format cannot leave out."""
    lattice = phase.lattice or Lattice(1, 1, 1, 90, 90, 120 if depends_on_frame(phase) else 90)
    return replace(
        phase, name=phase.name or f"Phase {number}", laue=laue_of_symbol(phase.laue) or "-1", lattice=lattice
    )
