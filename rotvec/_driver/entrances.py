"""Decorators of the public operations, which tell `torch.compile` what to do with a call of one.

Its front end, Dynamo, follows Python's bytecode. It cannot follow the making of a kernel, so it must not
get past these.
"""

import functools
import os
import sys
import weakref
from collections.abc import Callable, MutableMapping
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# By name, since a graph can hold text but no function.
row_wise_operations: MutableMapping[str, Callable[..., Any]] = weakref.WeakValueDictionary()


def _entrance(
    function: Callable[Arguments, Result], name: str, operands: tuple[str, ...]
) -> Callable[Arguments, Result]:
    code = function.__code__
    positional = code.co_varnames[: code.co_argcount] or operands

    def entrance(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        if "torch._dynamo" not in sys.modules or not sys.modules["torch"].compiler.is_dynamo_compiling():
            return function(*arguments, **options)
        from .libraries.pytorch import dynamo

        # Dynamo would skip a frame with no tensor and no mention of `np`, and follow the function instead.
        if name and options.get("xp", np) is not np:
            result = dynamo.as_node(name, positional, operands, arguments, options)
            if result is not None:
                return result
        return dynamo.unseen(function, arguments, options)

    # Dynamo compiles one code object only a few times, so each operation has its own.
    entrance.__code__ = entrance.__code__.replace(co_name=function.__name__)
    return functools.wraps(function)(entrance)


def row_wise(*operands: str) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Decorate an operation that takes `xp=`, and name its arrays. A call becomes one node of a graph."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        name = f"{function.__module__}.{function.__qualname__}"
        row_wise_operations[name] = function
        return _entrance(function, name, operands)

    return decorate


def row_wise_function(compute: Callable[[Any, Any], Any], count: int) -> Callable[..., Any]:
    """`row_wise`, for an operation that is made later. It takes `count` arrays, and gives `compute` all."""
    operands = tuple(f"operand {place}" for place in range(count))

    def fused(*values: Any, **options: Any) -> Any:
        return compute(values or [options.pop(name) for name in operands], options)  # a node passes names

    fused.__qualname__ = f"fused {os.urandom(8).hex()}"
    return row_wise(*operands)(fused)


def outside_graphs(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate an operation that must run anew at each call, as plain Python. It breaks a graph."""
    return _entrance(function, "", ())


def numpy_only(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate an operation that cannot take `xp=`, so that it says why."""

    @functools.wraps(function)
    def refusing(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        if "xp" in options:
            raise TypeError(
                f"{function.__name__} cannot take xp=, since it computes only in NumPy; pass NumPy arrays"
            )
        return function(*arguments, **options)

    return outside_graphs(refusing)
