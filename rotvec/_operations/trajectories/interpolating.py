"""Rotations, and their rates, between keyframes."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._driver import arrays
from ..._driver.arrays import Array, Operand
from ..._driver.entrances import numpy_only
from ..._driver.kernel import Kernel, kernel_factory
from ..._driver.run import Invalid, run
from ..._driver.threads import share, slices, thread_count
from ..._graph import form
from ..._math.angles import RADIANS
from ..._math.lanes import Lane, Row, fma, lane
from ..._math.vectors import hamilton, scaled, transformed, transposed
from ..._representations.axis_angle import ax2qu
from ..kinematics import tangent_drift, tangent_row
from .clocks import Clock, clock_of, located
from .samples import QUATERNION, VECTOR, Frame, Samples, is_second_choice, samples_of
from .splines import cubics

_BLOCK_ROWS = 1 << 14  # whose operands stay in the processor's cache
_ROWS_PER_THREAD = 1 << 17


def _derivative(coefficients: Row, x: Lane, order: int) -> Row:
    """Of the vector p = c₁ x + c₂ x² + …, by x."""
    terms = [(lane(0.0),) * 3, *(coefficients[i : i + 3] for i in range(0, len(coefficients), 3))]
    for _ in range(order):
        terms = [scaled(term, power) for power, term in enumerate(terms)][1:]
    total = terms.pop()
    for term in reversed(terms):
        total = tuple(fma(high, x, low) for high, low in zip(total, term))
    return total


def _along_arc(pair: Row, x: Lane, order: int) -> Row:
    """The quaternion of the share x of a turn. For the orders 1 and 2, its spin and that one's slope by x."""
    if order == 0:
        return ax2qu((*pair[:3], pair[3] * x), RADIANS)
    return scaled(pair[:3], pair[3] if order == 1 else 0.0)


def _along_cubic(coefficients: Row, x: Lane, order: int) -> Row:
    """The same for a rotation vector that is a cubic in x."""
    p = _derivative(coefficients, x, 0)
    if order == 0:
        return VECTOR.to_quaternion(p)
    mapped = transformed(tangent_row(p, VECTOR, 1, False), _derivative(coefficients, x, order))
    if order == 1:
        return mapped
    return tuple(a + b for a, b in zip(mapped, tangent_drift(p, _derivative(coefficients, x, 1))))


@kernel_factory
def _piece(is_spline: bool, order: int, is_fixed: bool, degrees: bool) -> Kernel:
    """The quaternion or a rate of the curve, some time after a keyframe."""
    along = _along_cubic if is_spline else _along_arc

    def evaluated(start: Row, coefficients: Row, elapsed: Row, duration: Row) -> Row:
        x = elapsed[0] / duration[0]
        q = hamilton(along(coefficients, x, 0), start)
        if order == 0:
            return q
        scale = duration[0] if order == 1 else duration[0] * duration[0]
        rate = scaled(along(coefficients, x, order), -form("rv", 1, degrees).unit.per_radian / scale)
        return transformed(transposed(QUATERNION.to_matrix(q)), rate) if is_fixed else rate

    coefficients = Operand("coefficients", (9 if is_spline else 4,))
    operands = Operand("keyframes", (4,)), coefficients, Operand("elapsed", ()), Operand("durations", ())
    return Kernel(evaluated, operands, (3 if order else 4,))


@dataclass
class _Curve:
    """A piece from each keyframe to the next. It is NaN where either is missing, and after the last."""

    kernel: Kernel
    times: Array
    keyframes: Array
    coefficients: Array
    durations: Array

    def _of_pieces(self, index: Array, elapsed: Array, out: Array | None = None) -> Array:
        rows = self.keyframes.take(index, 0), self.coefficients.take(index, 0)
        columns = elapsed[:, None], self.durations.take(index)[:, None]
        return run(self.kernel, *rows, *columns, out=out, workers=1)

    def fill(self, moments: Array, out: Array) -> None:
        index, elapsed = located(self.times, moments)
        self._of_pieces(index, elapsed, out)
        (hits,) = (elapsed == 0.0).nonzero()
        if not len(hits):
            return
        if out.shape[-1] == 4:
            out[hits] = self.keyframes[index[hits]]
            return
        # A keyframe from which no piece leaves has the rate of the one that arrives.
        earlier = index[hits] - 1
        arriving = self._of_pieces(earlier, self.durations[earlier])
        out[hits] = np.where(np.isnan(out[hits]), arriving, out[hits])


@dataclass
class _Request:
    """What a caller asks of a curve."""

    samples: Samples
    kernel: Kernel
    is_spline: bool

    def _curve(self, clock: Clock, q: Array, dtype: np.dtype[Any]) -> _Curve:
        durations = clock.durations()
        if self.is_spline:
            coefficients = cubics(self.samples.steps(q), durations, clock.times, self.samples.workers)
        else:
            coefficients = self.samples.steps(q, form("ax"))
        return _Curve(self.kernel, clock.times.astype(dtype, copy=False), q, coefficients, durations)

    def answer(self, clock: Clock, q: Array, moments: Array) -> Array:
        moments = moments.astype(np.promote_types(clock.times.dtype, moments.dtype), copy=False)
        curve = self._curve(clock, q, moments.dtype)
        result = np.empty((len(moments), q.shape[1], *self.kernel.shape))
        rows = len(moments) * q.shape[1]
        if rows <= _BLOCK_ROWS:
            curve.fill(moments, result)
            return result

        def work(blocks: Any) -> None:
            for block in blocks:
                curve.fill(moments[block], result[block])

        threads = min(thread_count(self.samples.workers), 1 + rows // _ROWS_PER_THREAD)
        share(work, slices(len(moments), max(1, _BLOCK_ROWS // q.shape[1])), threads)
        return result

    def answer_across_gaps(self, clock: Clock, q: Array, moments: Array) -> Array:
        """The same from the keyframes that are present. Bodies with the same gaps go together."""
        result = np.full((len(moments), q.shape[1], *self.kernel.shape), np.nan)
        is_present = ~np.isnan(q[..., 0])
        groups: dict[bytes, list[int]] = {}
        for body, pattern in enumerate(is_present.T):
            groups.setdefault(pattern.tobytes(), []).append(body)
        for bodies in groups.values():
            (kept,) = is_present[:, bodies[0]].nonzero()
            if len(kept):
                own = Clock(clock.times[kept], clock.kind)
                (inside,) = ((moments >= own.times[0]) & (moments <= own.times[-1])).nonzero()
                result[inside[:, None], bodies] = self.answer(own, q[kept[:, None], bodies], moments[inside])
        return result


@numpy_only
def interpolate(
    times: ArrayLike,
    a: ArrayLike,
    at: ArrayLike,
    rep: str = "qu",
    *,
    method: Literal["slerp", "spline"] = "slerp",
    order: int = 0,
    frame: Frame = "body",
    gaps: Literal["nan", "bridge"] = "nan",
    axis: int = 0,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> Array:
    """The rotations, or their rates, at times between keyframes.

    Parameters
    ----------
    times : array_like, shape (N,)
        The times of the keyframes, which must increase: numbers, dates or durations.
    a : array_like
        The keyframes, N along `axis`. Other leading axes are other bodies.
    at : array_like
        The times that are wanted, of any shape and order, within those of the keyframes. NaN gives NaN.
    method : {"slerp", "spline"}
        "slerp" goes the shortest way from each keyframe to the next, at a constant rate. "spline" is the
        curve of SciPy's `RotationSpline`, whose rate and acceleration are continuous.
    order : {0, 1, 2}
        0 gives rotations, 1 angular velocities and 2 angular accelerations, in the units of `rates`.
    frame : {"body", "fixed"}
        The axes in which rates are given. They are those of the active rotation gᵀ, for either P.
    gaps : {"nan", "bridge"}
        Whether the result is missing on both sides of a missing keyframe, or comes from the others.
    axis : int
        The axis of time, among the leading axes of `a`.

    Returns
    -------
    ndarray
        The shape of `at` takes the place of the axis of time. Rates have 3 components.

    Examples
    --------
    >>> rotvec.interpolate([0, 2], [[350, 0, 0], [30, 0, 0]], [1, 1.5], "eu", degrees=True).round(9)
    array([[10.,  0.,  0.],
           [20.,  0.,  0.]])
    """
    is_spline = is_second_choice(method, "method", "slerp", "spline")
    is_fixed = is_second_choice(frame, "frame", "body", "fixed")
    is_bridged = is_second_choice(gaps, "gaps", "nan", "bridge")
    if isinstance(order, bool) or not isinstance(order, int | Integral) or order not in (0, 1, 2):
        raise ValueError(f"order must be 0 for rotations, 1 for rates or 2 for accelerations, not {order!r}")
    samples = samples_of(a, form(rep, P, degrees), axis, invalid, workers)
    samples.is_masked |= arrays.is_masked(at)
    clock = clock_of(times, len(samples), samples.axis)
    if not len(samples):
        raise ValueError("a must hold at least one keyframe")
    moments = clock.moments(at)
    kernel = _piece(is_spline, int(order), bool(order and is_fixed), bool(order and degrees))
    request = _Request(samples, kernel, is_spline)
    answer = request.answer_across_gaps if is_bridged else request.answer
    result = answer(clock, samples.quaternions(), moments.ravel())
    if order == 0:
        return samples.as_rotations(result, moments.shape)
    return samples.masked(samples.laid_out(result, moments.shape))
