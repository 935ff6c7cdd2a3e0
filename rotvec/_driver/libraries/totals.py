"""Sums of a kernel's results over sets of rows, for the arrays of another library."""

import math
from collections.abc import Sequence
from typing import Any

from ..kernel import Kernel
from .base import Library


class LibrarySets:
    """What `totals.Sets` is for NumPy. The arrays are all float32 or all float64."""

    def __init__(self, library: Library, arrays: Sequence[Any], workers: int | None = None) -> None:
        self._library = library
        self._arrays = arrays
        self._workers = workers

    def each(self, kernel: Kernel, *values: Any) -> Any:
        return self._library.computed(kernel, values, "nan", self._workers)

    def has_any(self, truths: Any) -> bool:
        """False if it cannot be known, as under tracing."""
        return self._library.is_true(self._library.xp.any(truths))

    def _never_missing(self, parameter: Any) -> Any:
        """A NaN becomes -inf, which fails the same checks without making its row missing."""
        xp = self._library.xp
        return xp.where(xp.isnan(parameter), self._library.constant(-math.inf, parameter), parameter)

    def total(self, kernel: Kernel, *shared: Any, is_greatest: bool = False) -> Any:
        library = self._library
        xp = library.xp
        pairs = zip(self._arrays, kernel.operands)
        rows = [self._never_missing(array) if operand.parameter else array for array, operand in pairs]
        terms = self.each(kernel, *rows, *(x[..., None, :] for x in shared))
        terms = xp.where(xp.isnan(terms), library.constant(0.0, terms), terms)
        is_empty = type(terms.shape[-2]) is int and terms.shape[-2] == 0  # a symbolic size cannot be asked
        if is_greatest and not is_empty:
            return library.greatest(terms, -2)
        return xp.sum(terms, axis=-2)
