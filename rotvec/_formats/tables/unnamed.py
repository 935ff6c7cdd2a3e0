"""Which columns hold the rotation, where there are more than it needs and their names do not say."""

import math

import numpy as np

from ..._driver.arrays import Array
from ..._representations.base import Representation

_LEAST_TELLING_ROWS = 3
_SLACK = 1.01  # for rounded numbers


def _is_whole(values: Array) -> Array:
    return np.asarray((values == np.rint(values)).all(axis=0))


def _counts_or_places(column: Array) -> bool:
    """Identifiers rise in whole numbers. Positions lie on evenly spaced lines."""
    if len(column) < _LEAST_TELLING_ROWS:
        return False
    lines = np.unique(column)
    if len(lines) < 3:  # a grain or two can have so few angles as well
        return bool(lines[0] == 0 or _is_whole(lines))
    gaps = np.diff(lines)
    return bool(gaps.max() < 1.1 * gaps.min() or (_is_whole(column) and (np.diff(column) > 0).all()))


def _evidence(values: Array, rep: Representation) -> int:
    """0 if these columns cannot be the rotation, 1 if they can, 2 if they look like it."""
    if rep.name in ("qu", "qu-xyzw", "om", "om-active"):
        squares = (values**2).sum(axis=1) / (3 if len(rep.shape) == 2 else 1)
        return 1 + bool(np.abs(squares - 1).max() < 0.05)
    if len(rep.angles) < 3:
        return 1
    first, middle, third = np.abs(values).max(axis=0)
    half_turn = _SLACK * (180 if max(first, middle, third) > 4 * math.pi * _SLACK else math.pi)
    if middle > half_turn or max(first, third) > 2 * half_turn or len(set(_is_whole(values).tolist())) > 1:
        return 0
    return 1 + bool(first > half_turn and min(middle, third) > half_turn / 12)


def rotation_among(sample: Array, rep: Representation) -> int | None:
    """The first of the adjacent columns that hold the rotation, or None if the first rows leave it open."""
    width = math.prod(rep.shape)
    sample = sample[np.isfinite(sample).all(axis=1)]
    if not len(sample):
        return None
    suspect = [_counts_or_places(column) for column in sample.T]
    evidence = {i: _evidence(sample[:, i : i + width], rep) for i in range(sample.shape[1] - width + 1)}
    possible = [i for i in evidence if evidence[i]]
    # Angles can lie on a grid too, but are taken for that only if nothing else can be them.
    clean = [i for i in possible if not any(suspect[i : i + width])]
    if not clean:
        return possible[0] if len(possible) == 1 else None
    best = [i for i in clean if evidence[i] == max(map(evidence.__getitem__, clean))]
    # One column more is usually a weight at the end; two could be positions at either end.
    return best[0] if best[-1] - best[0] < 2 else None
