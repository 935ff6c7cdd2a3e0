"""Fused functions with several results, and Jacobians. A loop gives one row, which is taken apart here."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import check_out
from ..derivatives import jacobian_of
from ..kernel import Kernel, kernel_factory
from ..run import Options, components_last, run
from .program import Program, kernel_of
from .recorder import MOST_OPERATIONS


def _check_outs(outs: Any, results: Sequence[Any]) -> None:
    if not isinstance(outs, tuple) or len(outs) != len(results):
        raise TypeError(f"out must be a tuple of {len(results)} NumPy arrays, one for each result")
    for out, result in zip(outs, results):
        if not isinstance(result, np.ndarray | np.generic):
            raise TypeError("out cannot be used with xp or with a Dask array")
        if out is not None:
            check_out(out, result.shape, result.dtype)


def _reshaped(array: Any, shape: tuple[int, ...]) -> Any:
    """The array API has no such method, and PyTorch no such namespace."""
    if hasattr(array, "reshape"):
        return array.reshape(shape)
    return array.__array_namespace__().reshape(array, shape)


def run_for_several(
    program: Program, kernel: Kernel, values: Sequence[Any], options: Options
) -> tuple[Any, ...]:
    """The results are views of one array."""
    outs = options.pop("out", None)
    axis = options.pop("axis", None)
    if axis is not None:
        values, layout = components_last(kernel, values, axis, options.get("xp"), options.get("dtype"))
    together = run(kernel, *values, **options)

    results = []
    for columns, shape, is_truth in zip(program.result_columns(), program.shapes, program.truths):
        result = together[..., columns if shape else columns.start]
        if len(shape) > 1:
            result = _reshaped(result, (*result.shape[:-1], *shape))
        if is_truth and not all(program.truths):
            result = result > 0
        if axis is not None:
            result = layout.laid_out(result, len(shape))
        results.append(result[()] if isinstance(result, np.ndarray) and not result.ndim else result)
    if outs is None:
        return tuple(results)

    _check_outs(outs, results)
    for out, result in zip(outs, results):
        if out is not None:
            out[...] = result
    return tuple(result if out is None else out for out, result in zip(outs, results))


@kernel_factory
def _jacobian(program: Program, result: int, operand: int) -> Kernel:
    shape = program.shapes[result]
    sources = program.results[program.result_columns()[result]]
    return jacobian_of(
        kernel_of(replace(program, results=sources, shapes=(shape,), truths=(False,))), operand
    )


def jacobians(
    program: Program, values: Sequence[Any], places: Sequence[int], options: Options
) -> list[list[Any]]:
    """For each result, its Jacobian by each of the operands at these places."""
    if options.get("out") is not None and len(places) * len(program.shapes) > 1:
        raise TypeError("out can take one Jacobian only; ask for one at a time")
    widest = max(map(math.prod, program.shapes))
    if program.size * widest > 2 * MOST_OPERATIONS:
        raise ValueError(
            f"a Jacobian passes over the function once for each number of a result, and {widest} times "
            f"{program.size:,} operations is beyond the limit of {2 * MOST_OPERATIONS:,}; "
            "fuse a function that gives fewer numbers, or use xp= and that library's gradients"
        )
    return [
        [run(_jacobian(program, result, place), *values, **options) for place in places]
        for result in range(len(program.shapes))
    ]
