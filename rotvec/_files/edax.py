"""What EDAX's formats share: their columns, and their ways to mark an unindexed point."""

from collections.abc import Mapping

import numpy as np

from .._driver.arrays import Array
from .phases import Phase
from .units import is_edax_mark

COLUMNS = ("phi1", "PHI", "phi2", "x", "y", "IQ", "CI", "Phase index", "SEM", "Fit")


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
        unindexed |= is_edax_mark(angles)
    if confidence is not None:
        unindexed |= confidence < 0
    return numbers * ~unindexed


def as_integers(written: Array) -> Array:
    """Phase numbers stored as floats. What is no number marks an unindexed point."""
    return np.where(np.abs(written) < 2**30, written, -1).astype(np.int32)
