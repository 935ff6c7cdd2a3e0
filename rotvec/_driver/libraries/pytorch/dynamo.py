"""`torch.compile`. Dynamo writes a call into its graph whole, and the back end runs it on fake tensors.

On the CPU, a kernel then becomes a custom operator that runs the compiled loop. Elsewhere, and in a program
that is exported, it becomes the replayed tape.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch.autograd import forward_ad

from ...arrays import Operand
from ...entrances import row_wise_operations
from ...kernel import Kernel
from ...run import Invalid
from ..base import Library
from .eager import TORCH, Torch, gradients, is_transformed, run_loop

# By name, since an operator takes text but no object. Tracing fills this, and no cache skips that.
_kernels: dict[str, Kernel] = {}


def _run_operator(kernel: Kernel, inputs: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
    _kernels[kernel.name] = kernel
    return _operator(list(inputs), kernel.name, invalid, workers)


@torch.library.custom_op(
    "rotvec::loop", mutates_args=(), schema="(Tensor[] inputs, str name, str invalid, int? workers) -> Tensor"
)
def _operator(inputs: list[Any], name: str, invalid: Invalid, workers: int | None) -> Any:
    return run_loop(_kernels[name], inputs, invalid, workers)


@_operator.register_fake
def _empty_result(inputs: list[Any], name: str, invalid: Invalid, workers: int | None) -> Any:
    kernel = _kernels[name]
    leading = TORCH.common_shape(inputs, kernel.operands)
    dtype = torch.bool if kernel.dtype is np.bool_ else inputs[0].dtype
    return inputs[0].new_empty((*leading, *kernel.shape), dtype=dtype)


def _remember(ctx: Any, inputs: tuple[Any, ...], output: Any) -> None:
    tensors, name, _, ctx.workers = inputs
    ctx.kernel = _kernels[name]
    ctx.save_for_backward(*tensors)


def _backward(context: Any, gradient: Any) -> tuple[Any, ...]:
    runner = None if torch.is_grad_enabled() else _run_operator
    return gradients(context, context.needs_input_grad[0], gradient, runner), None, None, None


_operator.register_autograd(_backward, setup_context=_remember)


@torch.library.custom_op("rotvec::copy", mutates_args=(), schema="(Tensor array) -> Tensor")
def _copy(array: Any) -> Any:
    """A compiler would drop a plain clone, or put it off until the backward pass."""
    return array.clone()


_copy.register_fake(torch.empty_like)


class _Compiling(Torch):
    """The library for one compiled call, in which tensors may stand for NumPy's arrays and for numbers."""

    def __init__(self, is_forward_mode: bool) -> None:
        super().__init__(torch)
        self._is_forward_mode = is_forward_mode
        self._stand_ins: list[Any] = []

    def restored(self, marked: Any) -> Any:
        """An operand, from what `_marked` and Dynamo have made of it."""
        if isinstance(marked, list | tuple):
            return [self.restored(entry) for entry in marked]
        if isinstance(marked, dict):
            self._stand_ins.append(marked["stand-in"])
            return marked["stand-in"]
        return _fixed(marked)

    def has_say(self, array: Any) -> bool:
        return not any(array is each for each in self._stand_ins)

    def adopted(self, value: Any, operand: Operand, like: Any) -> Any:
        array = super().adopted(value, operand, like)
        if self.has_say(value):
            return array
        is_single = array.dtype == torch.float32 or not self.has_double(like)
        return array.to(like.device, torch.float32 if is_single else torch.float64)

    def computed(self, kernel: Kernel, inputs: Sequence[Any], invalid: Invalid, workers: int | None) -> Any:
        if self._is_forward_mode:  # in which a loop would drop the tangents
            return Library.computed(self, kernel, inputs, invalid, workers)
        is_ordinary = all(x.is_cpu and not hasattr(x, "__tensor_flatten__") for x in inputs)
        if is_ordinary and not is_transformed(inputs) and not torch.compiler.is_exporting():
            return _run_operator(kernel, inputs, invalid, workers)
        return super().computed(kernel, inputs, invalid, workers)


def _fixed(option: Any) -> Any:
    """The present value of an argument, which is then a condition of the graph."""
    if isinstance(option, list | tuple):
        return tuple(map(_fixed, option))
    if isinstance(option, torch.SymInt):
        return int(option)
    return float(option) if isinstance(option, torch.SymFloat) else option


@torch.compiler.allow_in_graph
def _node(name: str, operands: dict[str, Any], options: dict[str, Any], is_forward_mode: bool) -> Any:
    library = _Compiling(is_forward_mode)
    restored = {key: library.restored(value) for key, value in operands.items()}
    fixed = {key: _fixed(value) for key, value in options.items()}
    return row_wise_operations[name](**restored, **fixed, xp=library)


@torch.compiler.disable(
    reason="a graph can hold a call of rotvec only with xp=torch, and with tensors, NumPy arrays, numbers, "
    "text or lists as arguments; it cannot hold random, or an operation that takes no xp="
)
def unseen(function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    return function(*arguments, **keywords)


@torch.compiler.assume_constant_result
def _is_traced_in_forward_mode() -> bool:
    return forward_ad._current_level >= 0


@torch.compiler.assume_constant_result
def _is_exporting() -> bool:
    """The Dynamo of PyTorch 2.8 would answer this question with True in any graph."""
    return torch.compiler.is_exporting()


# Dynamo follows all that stands below.


def _consists_of(value: Any, kinds: tuple[type, ...]) -> bool:
    if isinstance(value, (list, tuple)):
        return all(_consists_of(entry, kinds) for entry in value)
    return value is None or isinstance(value, kinds)


def _marked(operand: Any, is_entry: bool = False) -> Any:
    """A graph takes NumPy's arrays as tensors, but they must have no say in the type and the device."""
    if isinstance(operand, (list, tuple)):
        return [_marked(entry, is_entry=True) for entry in operand]
    if isinstance(operand, np.ndarray):
        shared = torch.as_tensor(operand, device="cpu")
        may_be_read_later = torch.is_grad_enabled() and not _is_exporting()
        return {"stand-in": _copy(shared) if may_be_read_later else shared}
    if isinstance(operand, (int, float)) and not is_entry:  # as a factor, it can change without a new graph
        return {"stand-in": torch.ones((), dtype=torch.float64, device="cpu") * operand}
    return operand


def as_node(
    name: str,
    positional: tuple[str, ...],
    operand_names: tuple[str, ...],
    arguments: tuple[Any, ...],
    keywords: dict[str, Any],
) -> Any:
    """The result of a call that is written into the graph; or None, if a graph cannot hold its arguments."""
    given = {**dict(zip(positional, arguments)), **keywords}
    if len(given) != len(arguments) + len(keywords) or given.pop("xp", None) is not torch:
        return None
    operands = {key: value for key, value in given.items() if key in operand_names}
    options = {key: value for key, value in given.items() if key not in operand_names}
    if not _consists_of(list(operands.values()), (torch.Tensor, np.ndarray, int, float)):
        return None
    if not _consists_of(list(options.values()), (str, int, float, torch.dtype)):
        return None
    # Dynamo makes a condition of the level that it reads. That must not be one which the graph itself opens.
    is_forward_mode = _is_traced_in_forward_mode() or forward_ad._current_level >= 0
    return _node(name, {key: _marked(value) for key, value in operands.items()}, options, is_forward_mode)
