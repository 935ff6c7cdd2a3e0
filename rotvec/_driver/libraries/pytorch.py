"""PyTorch. Plain tensors on the CPU share their memory with compiled loops; all others replay the tape."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch

from ..derivatives import pullback
from ..kernel import Kernel
from ..run import Invalid, run
from .base import Library

# PyTorch's own threads spin for milliseconds after each of its calls, and a short job would wait for them.
_NUMBERS_PER_THREAD = 1 << 21


def _is_plain(tensor: Any) -> bool:
    """Whether its numbers are in this process's memory, and nothing but backward mode is watching it."""
    if type(tensor) not in (torch.Tensor, torch.nn.Parameter) or not tensor.is_cpu:
        return False
    is_transformed = getattr(torch._C, "_are_functorch_transforms_active", lambda: True)()
    if is_transformed or torch.jit.is_tracing():
        return False
    try:
        tensor.data_ptr()
    except RuntimeError:  # a batch of gradients
        return False
    return torch.autograd.forward_ad.unpack_dual(tensor).tangent is None


def _run_loop(kernel: Kernel, tensors: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
    views = [tensor.detach().resolve_neg().numpy() for tensor in tensors]
    if workers is None:
        worth = sum(view.size for view in views) // _NUMBERS_PER_THREAD
        workers = max(1, min(torch.get_num_threads(), worth))
    result = run(kernel, *views, invalid=invalid, workers=workers)
    return torch.from_numpy(np.asarray(result))


class _Compiled(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, kernel: Kernel, invalid: Invalid, workers: int | None, *inputs: Any) -> Any:
        context.kernel = kernel
        context.workers = workers
        context.save_for_backward(*inputs)
        return _run_loop(kernel, inputs, invalid, workers)

    @staticmethod
    def backward(context: Any, gradient: Any) -> tuple[Any, ...]:
        inputs = context.saved_tensors
        wanted = [index for index, is_needed in enumerate(context.needs_input_grad[3:]) if is_needed]
        if torch.is_grad_enabled() or not _is_plain(gradient):
            found = _replayed_gradients(context.kernel, inputs, wanted, gradient)
        else:
            found = [
                _run_loop(pullback(context.kernel, index), [*inputs, gradient], "nan", context.workers)
                for index in wanted
            ]
        gradients = {index: each.sum_to_size(inputs[index].shape) for index, each in zip(wanted, found)}
        return None, None, None, *map(gradients.get, range(len(inputs)))


def _replayed_gradients(kernel: Kernel, inputs: Sequence[Any], wanted: list[int], gradient: Any) -> Any:
    """Those that can be differentiated again."""
    keeps_graph = torch.is_grad_enabled()
    with torch.enable_grad():
        views = [tensor.view_as(tensor) for tensor in inputs]  # which tell apart a tensor that is given twice
        result = TORCH.evaluated(kernel, views)[0]
        chosen = [views[index] for index in wanted]
        return torch.autograd.grad(result, chosen, gradient, create_graph=keeps_graph, materialize_grads=True)


class _Torch(Library):
    differentiates = True

    def owns(self, value: Any) -> bool:
        return isinstance(value, torch.Tensor)

    def bits(self, dtype: Any) -> int:
        if dtype.is_complex:
            raise TypeError(f"rotations must be real numbers, not {dtype}")
        return 8 * dtype.itemsize if dtype.is_floating_point else 0

    def cast(self, array: Any, dtype: Any) -> Any:
        return array if array.dtype == dtype else array.to(dtype)

    def imported(self, array: Any, like: Any) -> Any:
        # A device may have no float64.
        is_single = array.dtype == np.float32 or (like is not None and not self.has_double(like))
        plain = np.require(array, np.float32 if is_single else np.float64, ["C", "W"])
        return torch.asarray(plain, **self.placement(like))

    def has_double(self, like: Any) -> bool:
        return like.device.type != "mps"

    def snap(self, value: Any, smooth: Any) -> Any:
        return value.detach() + torch.nan_to_num(smooth - smooth.detach())

    def on_host(self, array: Any) -> Any:
        try:
            return np.array(array.tolist())
        except (RuntimeError, TypeError):
            return None

    def split(self, rows: Any) -> list[Any]:
        # With an axis more, since forward mode widens a single float32 that meets a Python number.
        return list(rows.unsqueeze(-2).unbind(-1))

    def computed(self, kernel: Kernel, inputs: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
        if torch.compiler.is_compiling():  # which cannot follow the recording of a tape
            return torch.compiler.disable(self._computed)(kernel, inputs, invalid, workers)
        return self._computed(kernel, inputs, invalid, workers)

    def _computed(self, kernel: Kernel, inputs: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
        if not all(map(_is_plain, inputs)):
            return super().computed(kernel, inputs, invalid, workers)
        needs_gradient = torch.is_grad_enabled() and any(tensor.requires_grad for tensor in inputs)
        if needs_gradient and kernel.dtype is not np.bool_:
            return _Compiled.apply(kernel, invalid, workers, *inputs)
        return _run_loop(kernel, inputs, invalid, workers)


TORCH = _Torch(torch)
