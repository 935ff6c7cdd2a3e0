"""The floating-point type that a caller asks for with `dtype=`."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from .kernel import Kernel, kernel_factory


def float_name(dtype: Any, kernel: Kernel) -> str | None:
    """The name of a type of any array library; or None, for the truth values that a test gives anyway."""
    name = str(dtype).rpartition(".")[2]
    with contextlib.suppress(TypeError):
        name = np.dtype(dtype).name
    if name == "bool" and kernel.dtype is np.bool_:
        return None
    if name not in ("float32", "float64"):
        raise TypeError(f"dtype must be float32 or float64, not {name}; for another, convert the result")
    return name


@kernel_factory
def in_type(kernel: Kernel, name: str) -> Kernel:
    """The same, for operands that are read as this type, whatever their own."""
    return replace(kernel, fixed_single=name == "float32")
