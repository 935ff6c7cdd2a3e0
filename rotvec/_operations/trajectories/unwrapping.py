"""Of all the rows that stand for a rotation, the one that continues a series.

Each loop works in place, and keeps the last sample that was present for each body in `last`, at first NaN.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from ..._convert import rotations
from ..._driver.arrays import Array, Operand
from ..._driver.compiler import compiled, inlined
from ..._driver.entrances import numpy_only
from ..._driver.kernel import Kernel, kernel_factory
from ..._driver.run import Invalid
from ..._graph import Form, form
from ..._math.lanes import Row, negate_if
from ..._math.precision import DOUBLE, SINGLE
from ..._math.vectors import direction_and_length, scaled
from ..._representations.axis_angle import accept_axis
from ..._representations.three_angles import Convention
from ..._representations.vectorial import generators
from .samples import SERIES, Samples, samples_of

_LAST = types.float64[:, ::1]
_MATRICES = ("om", "om-active", "6d")
# Within so many radians of a whole turn, the axis of a computed float64 rotation is only rounding.
_AXIS_NOISE = 1e-12


@kernel_factory
def _checked(given: Form) -> Kernel:
    """The numbers as they are, unless they are no rotation."""

    def checked(row: Row) -> Row:
        given.to_quaternion(row)  # for its checks
        return row

    return Kernel(checked, (rotations(given, "a"),), (math.prod(given.rep.shape),), np.float64)


@kernel_factory
def _to_pair(given: Form) -> Kernel:
    """The unit axis and the angle, also beyond a half turn."""

    def pair(row: Row) -> Row:
        given.to_quaternion(row)  # for its checks
        if not given.rep.is_vectorial:
            return *accept_axis(row[:3], row[3]), row[3]
        axis, length = direction_and_length(row)
        return *axis, generators[given.rep.name].angle(length, given.unit)

    return Kernel(pair, (rotations(given, "a"),), (4,), np.float64)


@kernel_factory
def _to_vector(given: Form) -> Kernel:
    def vector(pair: Row) -> Row:
        length = generators[given.rep.name].length(abs(pair[3]), given.unit)
        return scaled(pair[:3], negate_if(pair[3] < 0.0, length))

    return Kernel(vector, (Operand("axes and angles", (4,)),), (3,))


@inlined
def _nearest(angle: float, goal: float, turn: float) -> float:
    """The angle, with as many whole turns as bring it nearest to the goal."""
    return angle + turn * np.rint((goal - angle) / turn)


@inlined
def _dot(series: Any, last: Any, k: int, body: int, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += series[k, body, i] * last[body, i]
    return total


@compiled(SERIES, _LAST)
def _continue_quaternions(q: Any, last: Any) -> None:
    for k in range(len(q)):
        for body in range(q.shape[1]):
            if not math.isnan(q[k, body, 0]):
                sign = -1.0 if _dot(q, last, k, body, 4) < 0.0 else 1.0
                for i in range(4):
                    q[k, body, i] = last[body, i] = sign * q[k, body, i] + 0.0


@compiled(SERIES, _LAST, types.float64, types.float64)
def _continue_pairs(pairs: Any, last: Any, turn: float, noise: float) -> None:
    """The axis stays on its side, and the angle runs on. A whole turn takes the axis that came before."""
    for k in range(len(pairs)):
        for body in range(pairs.shape[1]):
            angle = pairs[k, body, 3]
            if math.isnan(angle):
                continue
            cosine = _dot(pairs, last, k, body, 3)
            rest = _nearest(angle, 0.0, turn)
            is_whole = rest == 0.0 or (abs(rest) < noise and abs(last[body, 3]) > turn / 2)
            if is_whole and not math.isnan(cosine):
                angle += rest * (cosine - 1.0)
            else:
                sign = -1.0 if cosine < 0.0 else 1.0
                angle *= sign
                for i in range(3):
                    last[body, i] = sign * pairs[k, body, i] + 0.0
            last[body, 3] = angle if math.isnan(last[body, 3]) else _nearest(angle, last[body, 3], turn)
            for i in range(4):
                pairs[k, body, i] = last[body, i]


@compiled(SERIES, _LAST, types.float64, types.float64, types.float64, types.float64)
def _continue_angles(angles: Any, last: Any, turn: float, lock: float, sign: float, noise: float) -> None:
    """The nearer of the two sets of angles, whose middle ones mirror each other about `lock`.

    There, only the first angle plus `sign` times the third counts; half a turn from there, minus.
    """
    half = turn / 2
    for k in range(len(angles)):
        for body in range(angles.shape[1]):
            first, middle, third = angles[k, body, 0], angles[k, body, 1], angles[k, body, 2]
            if math.isnan(first):
                continue
            goal = last[body, 0], last[body, 1], last[body, 2]
            chosen = first, middle, third
            if not math.isnan(goal[0]):
                if third == 0.0 and abs(_nearest(middle - lock, 0.0, half)) <= noise:
                    is_adding = abs(_nearest(middle - lock, 0.0, turn)) <= noise
                    third = goal[2]
                    first -= sign * third if is_adding else -sign * third
                chosen, distance = _nearest_three((first, middle, third), goal, turn)
                other, other_distance = _nearest_three(
                    (first + half, 2 * lock - middle, third + half), goal, turn
                )
                if other_distance < distance:
                    chosen = other
            for i in range(3):
                angles[k, body, i] = last[body, i] = chosen[i] + 0.0


@inlined
def _nearest_three(angles: Any, goal: Any, turn: float) -> Any:
    """The angles that are nearest to three others, and their squared distance."""
    first = _nearest(angles[0], goal[0], turn)
    middle = _nearest(angles[1], goal[1], turn)
    third = _nearest(angles[2], goal[2], turn)
    return (first, middle, third), (first - goal[0]) ** 2 + (middle - goal[1]) ** 2 + (third - goal[2]) ** 2


def _no_sample(series: Array) -> Array:
    return np.full(series.shape[1:], np.nan)


def _unwrapped_pairs(samples: Samples) -> Array:
    unit = samples.given.unit
    pairs = samples.series(_to_pair(samples.given))
    last = _no_sample(pairs)
    if samples.given.rep.name == "ax" and len(pairs):
        # The axis of an identity at the start says nothing, so it takes that of the first turn.
        first_turn = np.argmax(abs(pairs[..., 3]) > 0.0, axis=0)
        last[:, :3] = pairs[first_turn, np.arange(len(last)), :3]
    noise = SINGLE.half_turn if samples.is_single else _AXIS_NOISE
    _continue_pairs(pairs, last, 2 * unit.half_turn, noise * unit.per_radian)
    return pairs


def _way_out_of_lock(angles: Array, lock: float, half_turn: float, noise: float) -> Array:
    """For each body that starts at gimbal lock, the first sample away from it. Other bodies get NaN."""

    def is_locked(rows: Array) -> Array:
        beside = (rows[..., 1] - lock + half_turn / 2) % half_turn - half_turn / 2
        return (rows[..., 2] == 0.0) & (abs(beside) <= noise)

    last = _no_sample(angles)
    if len(angles) and not angles[0, :, 2].all():
        for body in np.flatnonzero(is_locked(angles[0])):
            own = angles[:, body]
            last[body] = own[np.argmax(~is_locked(own) & ~np.isnan(own[:, 0]))]
    return last


def _unwrapped_angles(samples: Samples, convention: Convention) -> Array:
    unit = samples.given.unit
    angles = samples.series(_checked(samples.given))
    lock = 0.0 if convention.proper else unit.half_turn / 2
    noise = (SINGLE if samples.is_single else DOUBLE).half_turn * unit.per_radian
    last = _way_out_of_lock(angles, lock, unit.half_turn, noise)
    _continue_angles(angles, last, 2 * unit.half_turn, lock, convention.third_sign, noise)
    return angles


def _unwrapped(samples: Samples) -> Array:
    rep = samples.given.rep
    times = (len(samples),)
    if rep.is_vectorial:
        return samples.run(_to_vector(samples.given), samples.laid_out(_unwrapped_pairs(samples), times))
    convention = getattr(rep.accept, "__self__", None)
    if isinstance(convention, Convention):
        series = _unwrapped_angles(samples, convention)
    elif rep.name == "ax":
        series = _unwrapped_pairs(samples)
    elif rep.name in ("qu", "qu-xyzw"):
        series = samples.series(_checked(samples.given))
        _continue_quaternions(series, _no_sample(series))
    elif rep.name in _MATRICES:
        series = samples.series(_checked(samples.given))
    else:
        raise ValueError(
            f"{rep.name!r} cannot be unwrapped, since it does not go on past a half turn; "
            "convert to 'qu', 'rv', 'ax' or Euler angles first"
        )
    return samples.laid_out(series, times).reshape(samples.array.shape)


@numpy_only
def unwrap(
    a: ArrayLike,
    rep: str = "qu",
    *,
    axis: int = 0,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> Array:
    """The same rotations, without the jumps of their numbers from one sample to the next.

    Quaternions change their sign. Rotation vectors and the angle of "ax" grow through any number of turns.
    Euler angles leave their ranges, and pass through gimbal lock. So the result is not canonical.

    `axis` is that of time, among the leading axes. The first sample stays as it is, unless its numbers are
    arbitrary, as at gimbal lock. A missing one stays missing, and the series continues from the sample
    before it.

    Examples
    --------
    >>> rotvec.unwrap([[0, 0, 170], [0, 0, -90], [0, 0, 0], [0, 0, 90]], "rv", degrees=True)
    array([[  0.,   0., 170.],
           [  0.,   0., 270.],
           [  0.,   0., 360.],
           [  0.,   0., 450.]])
    """
    samples = samples_of(a, form(rep, P, degrees), axis, invalid, workers)
    return samples.masked(_unwrapped(samples))
