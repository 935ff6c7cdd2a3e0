"""What EDAX's formats share: their frame, columns and codes, and their ways to mark an unindexed point."""

import bisect
from collections.abc import Mapping

import numpy as np

from ..._driver.arrays import Array
from ..._files.headers import whole
from ..._files.units import is_marked
from ..._maps.phases import Frame, Phase
from ..._symmetry.names import CLASSES

VENDOR = "EDAX"
FRAME: Frame = "x||a"
LAUE_CODES = {**dict(zip((1, 20, 22, 4, 42, 3, 32, 6, 62, 23, 43), CLASSES)), 2: "112/m", 21: "2/m11"}
# The point groups are numbered from 100, and the other monoclinic settings after them.
_LAST_POINT_GROUPS = (101, 104, 107, 110, 114, 116, 119, 122, 126, 128, 131, 134, 137)
_POINT_GROUP_CLASSES = ("-1", "112/m", *CLASSES[2:], "2/m", "2/m11")
COLUMNS = ("phi1", "PHI", "phi2", "x", "y", "IQ", "CI", "Phase index", "SEM", "Fit")


def laue_of_code(code: float | None) -> str | None:
    if code is not None and 100 <= code <= _LAST_POINT_GROUPS[-1]:
        return _POINT_GROUP_CLASSES[bisect.bisect_left(_LAST_POINT_GROUPS, code)]
    return LAUE_CODES.get(whole(code))


def column_names(count: int) -> list[str]:
    return [*COLUMNS, *(f"column {i + 1}" for i in range(len(COLUMNS), count))][:count]


def numbered_from_one(declared: Mapping[int, Phase]) -> dict[int, Phase]:
    shift = 0 in declared
    return {number + shift: phase for number, phase in declared.items()}


def phase_numbers(
    angles: Array | None, confidence: Array | None, written: Array, declared: Mapping[int, Phase]
) -> Array:
    """The phase of each point, to go with `numbered_from_one`. `angles` are radians, if given."""
    if len(declared) <= 1:  # the vendor then writes 0, and others the phase's number
        only = next(iter(declared), 1) or 1
        numbers = written + (written == 0) * np.int32(only)
    else:
        numbers = written + (0 in declared)
    unindexed = written < 0
    if angles is not None:
        unindexed |= is_marked(angles)
    if confidence is not None:
        unindexed |= confidence < 0
    return numbers * ~unindexed
