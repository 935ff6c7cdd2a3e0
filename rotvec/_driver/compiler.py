"""The one home of compiler options. All code is compiled through Numba's public interface."""

import contextlib
import functools
import hashlib
import threading
import types
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.extending import register_jitable

from .._errors import warn
from . import cache, internals
from .cache import Key

# No fast-math: it would delete the NaN checks and reorder the range reduction.
_OPTIONS = {"error_model": "numpy", **internals.lean_options()}

inlined: Callable[[Any], Any] = register_jitable(forceinline=True, **_OPTIONS)

_lock = threading.RLock()
internals.hold_across_forks(_lock)
_loaded: dict[str, Callable[..., Any]] = {}
_disk_cache_works = True
before_compiling: list[Callable[[], None]] = []


@contextlib.contextmanager
def _switched_on() -> Iterator[None]:
    """Switching Numba off, to debug one's own code, must not reach code that cannot run as Python."""
    with _lock:
        disabled = numba.config.DISABLE_JIT
        numba.config.DISABLE_JIT = False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled


def inlinable(function: Any) -> Any:
    """A Numba function for users' code, compiled for the types that it is called with."""
    with _switched_on():  # fast-math must be named, or the function would take on that of its first caller
        return numba.njit(function, forceinline=True, error_model="numpy", fastmath=False)


def build(function: Any, signature: Any, name: str = "") -> Any:
    """Compile a function, without the cache. Loaded code is found by name, so each needs its own."""
    renamed = types.FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    renamed.__qualname__ = f"{function.__name__}_{hashlib.sha256(name.encode()).hexdigest()[:16]}"
    with _switched_on():
        return numba.njit([signature], nogil=True, **_OPTIONS)(renamed)


def _through_internals(step: Callable[[], Any]) -> Any:
    """The step's result; or None, from the first time on that Numba's private interface fails."""
    global _disk_cache_works
    try:
        return step() if _disk_cache_works else None
    except Exception as error:
        _disk_cache_works = False
        warn(
            f"the disk cache does not work with Numba {numba.__version__} ({type(error).__name__}: {error}), "
            "so each process compiles anew; results are the same. A later rotvec may mend this"
        )
        return None


def _load(key: Key) -> Any:
    payload = cache.load(key, internals.target())
    return payload and internals.restored(payload)


def _store(key: Key, dispatcher: Any) -> Any:
    cache.store(key, internals.target(), internals.saved(dispatcher))
    return internals.entry_point(dispatcher)


def load_or_build(key: Key, make: Callable[[], tuple[Any, Any]]) -> Callable[..., Any]:
    """The machine code of a function, from memory, from disk, or from `make`'s function and signature.

    What is returned releases the GIL, and need not check its arguments against the signature.
    """
    identity = key.identity
    if identity not in _loaded:
        with _lock:
            if identity not in _loaded and (found := _through_internals(lambda: _load(key))):
                _loaded[identity] = found
            if identity not in _loaded:
                for listener in list(before_compiling):
                    listener()
                _loaded[identity] = dispatcher = build(*make(), identity)
                _loaded[identity] = _through_internals(lambda: _store(key, dispatcher)) or dispatcher
    return _loaded[identity]


def readable(element: Any, axes: int = 1) -> Any:
    """The type of a contiguous array that is only read."""
    return numba.types.Array(element, axes, "C", readonly=True)


def compiled(*argument_types: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Decorate a function to be compiled on first use. Callers must pass exactly these types."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        name = f"{function.__module__}.{function.__qualname__}"
        if "<" in name or not name.startswith("rotvec."):
            raise TypeError(
                f"{name} is not at the top of a module of rotvec, so its name does not identify it"
            )
        key = Key(f"{name}{argument_types}", function.__module__, label=name)

        @functools.wraps(function)
        def call(*arguments: Any) -> Any:
            return load_or_build(key, lambda: (function, argument_types))(*arguments)

        return call

    return decorate
