"""JAX, which compiles the replayed tape."""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from ..._math.precision import NARROW
from ..derivatives import tape_of
from ..kernel import Kernel
from .base import Library


@jax.custom_jvp
def _snap(value: Any, smooth: Any) -> Any:
    return value


@_snap.defjvp
def _snap_slope(primals: Any, tangents: Any) -> tuple[Any, Any]:
    return _snap(*primals), tangents[1]


class _Jax(Library):
    differentiates = True

    def owns(self, value: Any) -> bool:
        return isinstance(value, jax.Array)

    def placement(self, like: Any) -> dict[str, Any]:
        return {}  # a new array follows those that it is used with

    def snap(self, value: Any, smooth: Any) -> Any:
        return _snap(*jnp.broadcast_arrays(value, smooth))

    def kept(self, value: Any) -> Any:
        """XLA computes even a sine anew for each of its uses, but never a quotient of two arrays."""
        one = jax.lax.optimization_barrier(jnp.ones((), value.dtype))
        return value / jnp.where(jnp.isnan(value), 1.0, one)

    def has_double(self, like: Any) -> bool:
        return jax.default_backend() in ("cpu", "gpu")

    def replay_in_double(self, kernel: Kernel, inputs: Sequence[Any]) -> tuple[Any, Any, Any]:
        """JAX has float64 only within a context, which would have ended when derivatives are taken."""
        with jax.enable_x64(True):
            result, fault, hinted = super().replay_in_double(kernel, jax.lax.stop_gradient(inputs))
        return _snap(result, self.replay(kernel, tape_of(kernel, NARROW), inputs)[0]), fault, hinted

    def on_host(self, array: Any) -> Any:
        try:
            return np.asarray(jax.lax.stop_gradient(array))
        except TypeError:
            return None

    def in_memory(self, columns: list[Any]) -> list[Any]:
        """They go through a branch that XLA cannot see through.

        Fused with the slicing or stacking of rows, arithmetic is not vectorized and is done again for each
        column, which takes up to a hundred times as long.
        """
        if jax.default_backend() != "cpu":
            return columns
        always = jax.lax.optimization_barrier(jnp.asarray(True))
        return jax.lax.cond(always, lambda: columns, lambda: list(map(jnp.zeros_like, columns)))

    def evaluated(self, kernel: Kernel, inputs: Sequence[Any]) -> tuple[Any, Any, Any]:
        return _jitted(kernel)(inputs)


JAX = _Jax(jnp)


@functools.lru_cache(maxsize=1024)
def _jitted(kernel: Kernel) -> Any:
    return jax.jit(lambda inputs: Library.evaluated(JAX, kernel, inputs))
