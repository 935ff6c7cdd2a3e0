"""The spline of SciPy's `RotationSpline`: from each keyframe, a rotation vector p that is a cubic in time.

Its unknowns are the spins w at the keyframes. At the ends of an unbroken run, they are the mean spins of the
outer steps. Between a step s of duration h and a step s' of duration h', the accelerations must agree:

    2 H(s) w₋ / h + 4 (1/h + 1/h') w + 2 H⁻¹(s') w₊ / h' = 6 (s / h² + s' / h'²) - Ḣ ṗ

The last term depends on w, so the system is solved in rounds. Elimination brings H and H⁻¹ of one step
together, so the pivots are plain numbers.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import types

from ..._driver.arrays import Array, Operand
from ..._driver.compiler import compiled, inlined, readable
from ..._driver.kernel import Kernel, kernel_factory
from ..._driver.run import run
from ..._errors import warn
from ..._math.lanes import Row
from ..._math.vectors import scaled, transformed
from ..kinematics import tangent_drift, tangent_kernel
from .samples import DURATIONS, READ_SERIES, SERIES, VECTOR

# As many as SciPy makes. More would move the curve away from its one, where keyframes lie far apart.
_MOST_ROUNDS = 10
# How far the last round may move the curve, in radians: to end early, without a warning, and at all.
_SETTLED = 1e-12
_RESTLESS = 0.01
_RUNAWAY = 1.0
# The most that a cubic between two fixed ends moves, if its slope at one of them changes by 1.
_BULGE = 4 / 27

_STEP = Operand("steps", (3,))
_INVERSE = Operand("inverse tangents", (3, 3))
_SPIN = Operand("spins", (3,))
_MATRICES = readable(types.float64, 4)


@kernel_factory
def _arriving_drift() -> Kernel:
    def drift(step: Row, inverse: Row, spin: Row) -> Row:
        return tangent_drift(step, transformed(inverse, spin))

    return Kernel(drift, (_STEP, _INVERSE, _SPIN), (3,))


@kernel_factory
def _cubic() -> Kernel:
    def coefficients(step: Row, inverse: Row, spin: Row, next_spin: Row, duration: Row) -> Row:
        first = scaled(spin, duration[0])
        arriving = scaled(transformed(inverse, next_spin), duration[0])
        third = [(start - whole) + (end - whole) for whole, start, end in zip(step, first, arriving)]
        second = [(whole - start) - highest for whole, start, highest in zip(step, first, third)]
        return *first, *second, *third

    return Kernel(coefficients, (_STEP, _INVERSE, _SPIN, _SPIN, Operand("durations", ())), (9,))


@inlined
def _is_inner(steps: Any, k: int, body: int) -> bool:
    return k > 0 and not math.isnan(steps[k - 1, body, 0] + steps[k, body, 0])


@inlined
def _entry_of_product(matrices: Any, k: int, vectors: Any, place: int, body: int, i: int) -> float:
    total = 0.0
    for j in range(3):
        total += matrices[k, body, i, j] * vectors[place, body, j]
    return total


@compiled(READ_SERIES, DURATIONS, _MATRICES, _MATRICES, READ_SERIES, SERIES, SERIES)
def _solve(
    steps: Any, durations: Any, tangents: Any, inverses: Any, drifts: Any, spins: Any, work: Any
) -> tuple[float, int]:
    """One round of Thomas's algorithm, in place. Gives how far the curve moved at most, and where.

    A row of `work` holds a spin, and the reciprocal of its pivot, which is 0 for a spin that is given.
    """
    for k in range(len(steps)):
        for body in range(steps.shape[1]):
            if not _is_inner(steps, k, body):
                for i in range(3):
                    work[k, body, i] = spins[k, body, i]
                work[k, body, 3] = 0.0
                continue
            before = 1.0 / durations[k - 1]
            after = 1.0 / durations[k]
            work[k, body, 3] = 0.25 / (before + after - before * before * work[k - 1, body, 3])
            for i in range(3):
                known = 6.0 * (steps[k - 1, body, i] * before * before + steps[k, body, i] * after * after)
                earlier = 2.0 * before * _entry_of_product(tangents, k - 1, work, k - 1, body, i)
                work[k, body, i] = (known - drifts[k - 1, body, i] - earlier) * work[k, body, 3]
    largest = 0.0
    place = 0
    for k in range(len(steps) - 2, 0, -1):
        for body in range(steps.shape[1]):
            if not _is_inner(steps, k, body):
                continue
            reach = _BULGE * max(durations[k - 1], durations[k])
            weight = 2.0 * work[k, body, 3] / durations[k]
            for i in range(3):
                spin = work[k, body, i] - weight * _entry_of_product(inverses, k, spins, k + 1, body, i)
                move = math.inf if math.isnan(spin) else abs(spin - spins[k, body, i]) * reach
                spins[k, body, i] = spin
                if move > largest:
                    largest = move
                    place = k
    return largest, place


def _mean_spins(steps: Array, durations: Array) -> Array:
    """For each keyframe, that of the step before it; or else, as at the start, that of the step after it."""
    after = steps / durations[:, None, None]
    before = np.concatenate([after[-1:], after[:-1]])
    return np.where(np.isnan(before), after, before)


def _check_settled(move: float, time: Any) -> None:
    if move <= _RESTLESS:
        return
    cause = f"the keyframes around the time {time} turn too far for such uneven times"
    remedy = 'add keyframes there, or use method="slerp"'
    if move > _RUNAWAY:
        raise ValueError(f"no spline was found, since {cause}; {remedy}")
    warn(f"the spline's acceleration is not continuous, since {cause}; {remedy}")


def cubics(steps: Array, durations: Array, times: Array, workers: int | None) -> Array:
    """For each step, the vectors that p has of the first three powers of the elapsed share of its time."""
    tangents = run(tangent_kernel(VECTOR, 1, False), steps, workers=workers)
    inverses = run(tangent_kernel(VECTOR, 1, True), steps, workers=workers)
    spins = _mean_spins(steps, durations)
    drifts = np.empty_like(steps[:-1])
    work = np.empty((*steps.shape[:2], 4))
    for _ in range(_MOST_ROUNDS):
        run(_arriving_drift(), steps[:-1], inverses[:-1], spins[1:], out=drifts, workers=workers)
        move, place = _solve(steps, durations, tangents, inverses, drifts, spins, work)
        if move <= _SETTLED:
            break
    _check_settled(move, times[place])
    result = np.empty((*steps.shape[:2], 9))
    operands = steps[:-1], inverses[:-1], spins[:-1], spins[1:], durations[:-1, None]
    run(_cubic(), *operands, out=result[:-1], workers=workers)
    result[-1] = np.nan
    return result
