"""From the values in a header, of which any may be absent or nonsense, to counts and phases."""

from collections.abc import Sequence

from .._lattice import Lattice
from .._maps.phases import Frame, Phase
from .._symmetry.names import class_of_space_group

CELL_KEYS = ("a", "b", "c", "alpha", "beta", "gamma")
_RIGHT_ANGLE_TOLERANCE = 0.01  # degrees


def whole(value: float | None) -> int:
    """A header's count or code; -1 if it is absent or absurd."""
    return int(value) if value is not None and abs(value) < 2**62 else -1


def _monoclinic_setting(laue: str, lattice: Lattice) -> str:
    """The one oblique angle shows the unique axis."""
    angles = lattice.alpha, lattice.beta, lattice.gamma
    oblique = [abs(angle - 90) > _RIGHT_ANGLE_TOLERANCE for angle in angles]
    return ("2/m11", "2/m", "112/m")[oblique.index(True)] if sum(oblique) == 1 else laue


def phase_from_file(
    name: str | None,
    laue: str | None,
    constants: Sequence[float | None],
    frame: Frame | None,
    space_group: float | None = None,
) -> Phase:
    try:
        lattice = Lattice(*constants)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        lattice = None
    group = whole(space_group) if 1 <= whole(space_group) <= 230 else None
    if laue is None and group:
        laue = class_of_space_group(group)
    if laue in ("2/m", "112/m", "2/m11") and lattice:
        laue = _monoclinic_setting(laue, lattice)
    return Phase(name or None, laue, lattice, frame, group)
