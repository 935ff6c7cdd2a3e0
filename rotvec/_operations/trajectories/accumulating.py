"""The running product of a series."""

from __future__ import annotations

from typing import Any

from numba import types
from numpy.typing import ArrayLike

from ..._driver.arrays import Array, Operand
from ..._driver.compiler import compiled
from ..._driver.entrances import numpy_only
from ..._driver.kernel import Kernel
from ..._driver.run import Invalid
from ..._driver.scalar import Outcome, of_kernel
from ..._graph import form
from ..._math.lanes import Row
from ..._math.vectors import dot, hamilton, scaled
from .samples import SERIES, Frame, is_second_choice, samples_of


def _unit_product(a: Row, b: Row) -> Row:
    product = hamilton(a, b)
    return scaled(product, 1.5 - 0.5 * dot(product, product))  # a step of Newton's towards the length 1


_FACTORS = Operand("a", (4,)), Operand("b", (4,))
_product = of_kernel("product", Kernel(_unit_product, _FACTORS, (4,)), [Outcome((4,))], defaults={})


@compiled(SERIES, types.boolean)
def _multiply_along(q: Any, is_fixed: bool) -> None:
    """One after the other, so that rounding errors wander. Those of a tree of products would add up."""
    for k in range(1, len(q)):
        for body in range(q.shape[1]):
            step = q[k, body, 0], q[k, body, 1], q[k, body, 2], q[k, body, 3]
            last = q[k - 1, body, 0], q[k - 1, body, 1], q[k - 1, body, 2], q[k - 1, body, 3]
            product = _product(last, step) if is_fixed else _product(step, last)
            for i in range(4):
                q[k, body, i] = product[i]


@numpy_only
def accumulate(
    a: ArrayLike,
    rep: str = "qu",
    *,
    axis: int = 0,
    frame: Frame = "body",
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    workers: int | None = None,
) -> Array:
    """The running product of steps: ``result[k] = compose(a[k], result[k - 1])``, from ``a[0]``.

    Each step is a turn in the body's own axes, as a gyroscope measures it. With ``frame="fixed"`` it is one
    in the fixed axes, and the factors change places. `axis` is that of time, among the leading axes. From a
    missing step on, the result is missing.

    Examples
    --------
    >>> rotvec.accumulate([[0, 0, 70]] * 3, "rv", degrees=True).round(9)
    array([[   0.,    0.,   70.],
           [   0.,    0.,  140.],
           [   0.,    0., -150.]])
    """
    is_fixed = is_second_choice(frame, "frame", "body", "fixed")
    samples = samples_of(a, form(rep, P, degrees), axis, invalid, workers)
    q = samples.quaternions()
    _multiply_along(q, is_fixed)
    return samples.as_rotations(q, (len(samples),))
