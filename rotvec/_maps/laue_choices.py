"""What `laue=` does to the phases of a scan."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from .._symmetry.names import laue_group, laue_of_symbol, space_group_of
from .phases import Phase

if TYPE_CHECKING:
    from .scan import Scan

Laue = str | int | None


def with_laue(scan: Scan, laue: Laue) -> Scan:
    """The scan with this group for the phases that have none. A space group goes to those that agree too."""
    valid = scan._replace()
    if laue is None:
        return valid
    name = laue_group(laue).name
    space_group = space_group_of(laue)

    def completed(phase: Phase) -> Phase:
        if phase.laue and laue_of_symbol(phase.laue) != name:
            return phase
        return replace(phase, laue=phase.laue or name, space_group=phase.space_group or space_group)

    return valid._replace(phases={number: completed(phase) for number, phase in valid.phases.items()})
