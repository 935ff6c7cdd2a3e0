"""Whether angles are degrees or radians, where a file leaves it open."""

import math
from dataclasses import dataclass

import numpy as np

from .._driver.arrays import Array
from .registry import Request

_OPTIONS = "degrees=True or degrees=False (command: --input-unit deg or rad)"


def is_edax_mark(angles: Array) -> Array:
    """EDAX writes 4π for the angles of an unindexed point."""
    marked, large = np.zeros(len(angles), bool), np.flatnonzero(angles > 4 * math.pi - 1e-3)
    marked[large[angles.ravel()[large] < 4 * math.pi + 1e-3] // angles.shape[1]] = True
    return marked


@dataclass
class AngleSurvey:
    """The extent of a file's angles."""

    rows: int = 0
    largest: float = 0.0
    largest_tilt: float = 0.0  # of the angle that radians keep within π: the middle one, or ω

    def add(self, angles: Array) -> None:
        sizes = np.abs(angles[np.isfinite(angles).all(axis=1) & ~is_edax_mark(angles)])
        self.rows += len(sizes)
        self.largest = max(self.largest, sizes.max(initial=0))
        self.largest_tilt = max(self.largest_tilt, sizes[:, sizes.shape[1] // 2].max(initial=0))

    @property
    def proves_degrees(self) -> bool:
        return self.largest > 4 * math.pi + 0.01

    @property
    def suggests_radians(self) -> bool:
        """Whether many angles spread over the ranges of radians, and stop where those do."""
        return (
            self.rows >= 10 and 2.5 < self.largest < 2 * math.pi + 0.01 and self.largest_tilt < math.pi + 0.01
        )


def are_degrees(request: Request, stated: bool | None, survey: AngleSurvey) -> bool:
    """Decide from the header's word, the caller's and the values. An override comes later, in `reading`."""
    if stated is None:
        stated = request.usual_degrees if request.degrees is None else request.degrees
        if stated is not None:
            return stated
    if request.degrees is not None:
        return bool(stated)
    if survey.proves_degrees:
        if stated is False:
            request.warn(
                f"the angles should be radians but reach {survey.largest:g}, so they were read as degrees"
            )
        return True
    if stated is not None or not survey.largest:
        if stated and survey.suggests_radians:
            request.warn(
                f"the angles were read as degrees but look like radians; to settle it, give {_OPTIONS}"
            )
        return bool(stated)
    if survey.suggests_radians:
        request.warn(f"the angles look like radians and were read as such; to settle it, give {_OPTIONS}")
        return False
    raise request.error(
        "nothing shows whether the angles are degrees or radians; give degrees=True or degrees=False "
        "(command: --degrees or --radians)"
    )
