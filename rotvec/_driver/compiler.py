"""The one home of compiler options, and the only module that touches Numba's internals."""

import functools
import hashlib
import os
import pickle
import sys
import types
from collections.abc import Callable
from typing import Any

import llvmlite
import numba
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.serialize import dumps
from numba.extending import register_jitable

from . import cache

# No fast-math: it would delete the NaN checks and reorder the range reduction.
# No reference counting: nothing compiled here allocates.
_OPTIONS = {"error_model": "numpy", "_nrt": False}

inlined: Callable[[Any], Any] = register_jitable(forceinline=True, **_OPTIONS)

# A fork while another thread compiles would leave the child with a lock that nobody releases.
if hasattr(os, "register_at_fork"):
    _lock = global_compiler_lock._lock
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def cpu_features() -> list[str]:
    """LLVM's names for what the target processor has, such as "+avx2"."""
    return cpu_target.target_context.codegen().magic_tuple()[2].split(",")


def inlinable(function: Any) -> Any:
    """A Numba function for users' code, compiled for the types that it is called with."""
    return CPUDispatcher(
        function, targetoptions={"nopython": True, "forceinline": True, "error_model": "numpy"}
    )


def build(function: Any, signature: Any, name: str = "") -> Any:
    """Compile a function, without the cache. Loaded code is found by name, so each needs its own."""
    renamed = types.FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    renamed.__qualname__ = f"{function.__name__}_{hashlib.sha256(name.encode()).hexdigest()[:16]}"
    options = {**_OPTIONS, "nopython": True, "nogil": True, "no_cfunc_wrapper": True}
    dispatcher = CPUDispatcher(renamed, targetoptions=options)
    # Switching Numba off, to debug one's own code, must not reach code that cannot run as Python.
    with global_compiler_lock:
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            dispatcher.compile(signature)
        finally:
            numba.config.DISABLE_JIT = disabled
    return next(iter(dispatcher.overloads.values()))


# Machine code lives as long as its result object does.
_loaded: dict[str, Any] = {}


def load_or_build(name: str, make: Callable[[], tuple[Any, Any]]) -> Callable[..., Any]:
    """The machine code of a function, from memory, from disk, or from `make`'s function and signature.

    What is returned releases the GIL and does not check its arguments against the signature.
    """
    with global_compiler_lock:
        if name not in _loaded:
            context = cpu_target.target_context
            versions = numba.__version__, llvmlite.__version__, sys.version
            settings = numba.config.BOUNDSCHECK, numba.config.OPT, context.codegen().magic_tuple()
            key = f"{name} {versions} {settings}"
            if payload := cache.load(key):
                _loaded[name] = CompileResult._rebuild(context, *pickle.loads(payload))
            else:
                _loaded[name] = build(*make(), name)
                cache.store(key, dumps(_loaded[name]._reduce()))
        return _loaded[name].entry_point


def compiled(*argument_types: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Decorate a function to be compiled on first use. Callers must pass exactly these types."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        name = f"{function.__module__}.{function.__name__}"

        @functools.wraps(function)
        def call(*arguments: Any) -> Any:
            return load_or_build(name, lambda: (function, argument_types))(*arguments)

        return call

    return decorate
