"""The angular velocity at each sample, by finite differences."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from ..._driver.arrays import Array
from ..._driver.compiler import compiled, inlined
from ..._driver.entrances import numpy_only
from ..._driver.run import Invalid
from ..._graph import form
from ..actions import apply
from .clocks import clock_of
from .samples import DURATIONS, READ_SERIES, SERIES, Frame, is_second_choice, samples_of


@inlined
def _has_step(steps: Any, k: int, body: int) -> bool:
    return k >= 0 and not math.isnan(steps[k, body, 0])


@compiled(READ_SERIES, DURATIONS, types.float64, SERIES)
def _differentiate(steps: Any, durations: Any, factor: float, out: Any) -> None:
    """A step's mean rate holds in its middle. Each sample reads the line through the nearest two of those."""
    for k in range(len(steps)):
        for body in range(steps.shape[1]):
            if not _has_step(steps, k, body):
                near = max(k - 1, 0)
                far = k - 2
            elif _has_step(steps, k - 1, body):
                near = k
                far = k - 1
            else:
                near = k
                far = k + 1
            if not _has_step(steps, far, body):
                far = near
            share = durations[near] / (durations[near] + durations[far])
            if far != k - 1:  # both steps lie on one side
                share = -share
            near_weight = factor * (1.0 - share) / durations[near]
            far_weight = factor * share / durations[far]
            for i in range(3):
                out[k, body, i] = near_weight * steps[near, body, i] + far_weight * steps[far, body, i] + 0.0


@numpy_only
def rates(
    times: ArrayLike,
    a: ArrayLike,
    rep: str = "qu",
    *,
    frame: Frame = "body",
    axis: int = 0,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> Array:
    """The angular velocity at each sample, of shape (..., 3).

    It is that of the active rotation gᵀ for either P, in the body's own axes, or with ``frame="fixed"`` in
    the fixed ones. Its unit is radians, or with `degrees` degrees, for each unit of `times`; for dates and
    durations, each second. `times` and `axis` are as in `interpolate`.

    Each rate comes from three samples, so its error falls with the square of their spacing, also at the ends
    and beside a gap. Two samples give their mean rate. A missing or lone sample gives NaN.

    Examples
    --------
    >>> rotvec.rates([0, 1, 3], [[350, 0, 0], [10, 0, 0], [50, 0, 0]], "eu", degrees=True).round(9)
    array([[ 0.,  0., 20.],
           [ 0.,  0., 20.],
           [ 0.,  0., 20.]])
    """
    is_fixed = is_second_choice(frame, "frame", "body", "fixed")
    samples = samples_of(a, form(rep, P, degrees), axis, invalid, workers)
    clock = clock_of(times, len(samples), samples.axis)
    q = samples.quaternions()
    steps = samples.steps(q)
    velocities = np.empty_like(steps)
    _differentiate(steps, clock.durations(), -form("rv", 1, degrees).unit.per_radian, velocities)
    if is_fixed:
        velocities = apply(q, velocities, sense="active", workers=workers)
    return samples.masked(samples.laid_out(velocities, (len(samples),)))
