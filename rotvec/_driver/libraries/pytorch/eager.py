"""Plain tensors on the CPU share their memory with compiled loops. All others replay the tape."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch

from ...arrays import Operand
from ...derivatives import is_short, pullback
from ...kernel import Kernel
from ...run import Invalid, run
from ..base import Library

# PyTorch's own threads spin for milliseconds after each of its calls, and a short job would wait for them.
_NUMBERS_PER_THREAD = 1 << 21


def is_transformed(tensors: Sequence[Any]) -> bool:
    """Whether `torch.func` or forward mode is at work, which a compiled loop would not serve."""
    if torch._C._are_functorch_transforms_active():
        return True
    return any(torch.autograd.forward_ad.unpack_dual(tensor).tangent is not None for tensor in tensors)


def _is_watched() -> bool:
    """Whether a dispatch mode sees this thread's operations. It would take a loop's result for a constant."""
    is_before_dispatch = torch._C._dispatch_tls_is_dispatch_key_included(torch._C.DispatchKey.PreDispatch)
    return is_before_dispatch or torch._C._len_torch_dispatch_stack() > 0


def _is_traced() -> bool:
    """Whether a graph is being recorded, or the tensors are fake. No step may then depend on a value."""
    if not _is_watched():
        return False
    from torch.fx.experimental.proxy_tensor import get_proxy_mode

    is_fake = torch._C._get_dispatch_mode(torch._C._TorchDispatchModeKey.FAKE) is not None
    return is_fake or get_proxy_mode() is not None


def _without_derivative(tensor: Any) -> Any:
    """The `make_fx` of PyTorch 2.14 records `detach` as an alias, but no derivative passes an integer."""
    is_compiled = torch.compiler.is_compiling() or torch.compiler.is_exporting()
    if is_compiled or not _is_traced() or is_transformed([tensor]):
        return tensor.detach()
    bits = torch.int64 if tensor.dtype == torch.float64 else torch.int32
    return tensor.detach().view(bits).view(tensor.dtype)


def _are_plain(tensors: Sequence[Any]) -> bool:
    """Whether their numbers are in this process's memory, and nothing but backward mode follows them."""
    for tensor in tensors:
        if type(tensor) not in (torch.Tensor, torch.nn.Parameter) or not tensor.is_cpu:
            return False
        if not torch._C._has_storage(tensor):  # a batch of gradients
            return False
    return not (_is_watched() or is_transformed(tensors))


def run_loop(kernel: Kernel, tensors: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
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
        return run_loop(kernel, inputs, invalid, workers)

    @staticmethod
    def backward(context: Any, gradient: Any) -> tuple[Any, ...]:
        runner = _runner(context.kernel) if _are_plain([gradient]) else None
        return None, None, None, *gradients(context, context.needs_input_grad[3:], gradient, runner)


def _run_with_gradient(kernel: Kernel, tensors: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
    return _Compiled.apply(kernel, invalid, workers, *tensors)


def _runner(kernel: Kernel) -> Callable[..., Any] | None:
    """What runs the kernels of this one's gradients. Being kernels, they can have gradients in turn."""
    if not torch.is_grad_enabled():
        return run_loop
    return _run_with_gradient if is_short(kernel) else None


def gradients(
    context: Any, is_needed: Sequence[bool], gradient: Any, runner: Callable[..., Any] | None
) -> list[Any]:
    """For each saved input, its gradient or None. `runner` runs a kernel's loop, if that is possible."""
    inputs = context.saved_tensors
    wanted = [index for index in range(len(inputs)) if is_needed[index]]
    if runner is None:
        found = _replayed_gradients(context.kernel, inputs, wanted, gradient)
    else:
        kernels = [pullback(context.kernel, index) for index in wanted]
        found = [runner(kernel, [*inputs, gradient], "nan", context.workers) for kernel in kernels]
    summed = {index: each.sum_to_size(inputs[index].shape) for index, each in zip(wanted, found)}
    return [summed.get(index) for index in range(len(inputs))]


def _replayed_gradients(kernel: Kernel, inputs: Sequence[Any], wanted: list[int], gradient: Any) -> Any:
    """Gradients from the tape, which can be differentiated again."""
    keeps_graph = torch.is_grad_enabled()
    with torch.enable_grad():
        views = [tensor.view_as(tensor) for tensor in inputs]  # which tell apart a tensor that is given twice
        result = TORCH.evaluated(kernel, views)[0]
        chosen = [views[index] for index in wanted]
        return torch.autograd.grad(result, chosen, gradient, create_graph=keeps_graph, materialize_grads=True)


class Torch(Library):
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
        dtype = np.float32 if array.dtype == np.float32 else np.float64
        if torch.is_grad_enabled():  # PyTorch would not notice a change of the array before the backward pass
            return super().imported(np.array(array, dtype, order="C"), like)
        return super().imported(np.require(array, dtype, ["C", "W"]), like)

    def has_double(self, like: Any) -> bool:
        return like.device.type != "mps"

    def snap(self, value: Any, smooth: Any) -> Any:
        return _without_derivative(value) + torch.nan_to_num(smooth - _without_derivative(smooth))

    def on_host(self, array: Any) -> Any:
        try:
            return np.array(array.tolist())
        except (RuntimeError, TypeError):
            return None

    def greatest(self, array: Any, axis: int) -> Any:
        return array.detach().amax(axis)

    def split(self, rows: Any) -> list[Any]:
        # With an axis more, since forward mode widens a single float32 that meets a Python number.
        return list(rows.unsqueeze(-2).unbind(-1))

    def common_shape(self, inputs: Sequence[Any], operands: tuple[Operand, ...]) -> tuple[int, ...]:
        """Only PyTorch can broadcast a size that depends on data, as the number of rows under a mask does."""
        if any(isinstance(size, torch.SymInt) for tensor in inputs for size in tensor.shape):
            leading = [operand.leading_shape(tuple(x.shape)) for x, operand in zip(inputs, operands)]
            with contextlib.suppress(
                RuntimeError, ValueError
            ):  # it is raised below, with the operands' names
                return tuple(torch.broadcast_shapes(*leading))
        return super().common_shape(inputs, operands)

    def is_true(self, truth: Any) -> bool:
        return not _is_traced() and super().is_true(truth)

    def prepared(
        self, kernel: Kernel, values: Sequence[Any], more: Sequence[Operand] = ()
    ) -> tuple[Kernel, list[Any], Any]:
        if torch.jit.is_tracing():
            raise RuntimeError(
                "torch.jit.trace cannot record rotvec's operations; use torch.export.export or torch.compile"
            )
        return super().prepared(kernel, values, more)

    def computed(self, kernel: Kernel, inputs: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
        if not _are_plain(inputs):
            return super().computed(kernel, inputs, invalid, workers)
        needs_gradient = torch.is_grad_enabled() and any(tensor.requires_grad for tensor in inputs)
        if needs_gradient and kernel.dtype is not np.bool_:
            return _run_with_gradient(kernel, inputs, invalid, workers)
        return run_loop(kernel, inputs, invalid, workers)


TORCH = Torch(torch)
