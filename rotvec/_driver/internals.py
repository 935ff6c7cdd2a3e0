"""All use of Numba's private interface. Any of it may fail with a new Numba, at the cost of speed alone."""

import contextlib
import os
import pickle
import sys
from collections.abc import Callable
from typing import Any

import llvmlite
import numba

_kept: list[Any] = []  # machine code lives as long as its result object does


def lean_options() -> dict[str, bool]:
    """No reference counting, since nothing compiled here allocates, and no wrapper for C callers."""
    with contextlib.suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        wanted = {"_nrt": False, "no_cfunc_wrapper": True}
        return {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}
    return {}


def hold_across_forks(own_lock: Any) -> None:
    """A fork while another thread compiles would leave the child with a lock that nobody releases."""
    locks = [own_lock]
    with contextlib.suppress(ImportError, AttributeError):
        from numba.core.compiler_lock import global_compiler_lock

        locks.append(global_compiler_lock._lock)
    for lock in reversed(locks) if hasattr(os, "register_at_fork") else ():  # the last is acquired first
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)


def _context() -> Any:
    from numba.core.registry import cpu_target

    return cpu_target.target_context


def cpu_features() -> list[str]:
    """LLVM's names for what the target processor has, such as "+avx2"."""
    try:
        return _context().codegen().magic_tuple()[2].split(",")
    except Exception:
        return []


def target() -> str:
    """All that machine code depends on, besides its source."""
    versions = numba.__version__, llvmlite.__version__, sys.version
    return f"{versions} {numba.config.BOUNDSCHECK} {numba.config.OPT} {_context().codegen().magic_tuple()}"


def entry_point(dispatcher: Any) -> Callable[..., Any]:
    """The compiled function without the dispatch on types, which takes a microsecond."""
    (result,) = dispatcher.overloads.values()
    _kept.append(result)
    return result.entry_point


def saved(dispatcher: Any) -> bytes:
    from numba.core.serialize import dumps

    (result,) = dispatcher.overloads.values()
    return dumps(result._reduce())


def restored(payload: bytes) -> Callable[..., Any]:
    from numba.core.compiler import CompileResult
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock:
        _kept.append(CompileResult._rebuild(_context(), *pickle.loads(payload)))
    return _kept[-1].entry_point
