"""Running a user's function once, on stand-ins."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array, Operand
from ..run import library_of_stand_ins
from .library import StandIns
from .places import place_of_error
from .program import Call, Instruction, Program
from .recorder import Recorder, Refusal, current, is_truth, refuse
from .signatures import Shape
from .stand_ins import StandIn, entries_of


def _result_arrays(returned: Any, shapes: Sequence[Shape]) -> list[Array]:
    if returned is None:
        refuse("the function gives nothing; return its result")
    if len(shapes) > 1 and not (isinstance(returned, tuple | list) and len(returned) == len(shapes)):
        refuse(f"the signature has {len(shapes)} results; return a tuple of as many")
    parts = returned if len(shapes) > 1 else [returned]
    if isinstance(returned, tuple) and len(parts) == 1 and len({entries_of(x).shape for x in returned}) > 1:
        refuse(f"the function gives {len(returned)} results, but its signature has one; list them all there")
    results = [entries_of(part) for part in parts]
    for result, shape in zip(results, shapes):
        if result.shape != shape:
            refuse(
                f"a result has the shape {result.shape} for one row, but the signature says {shape}; "
                f"change the result, or write ({','.join(map(str, result.shape))}) there"
            )
    return results


def _with_form(operand: Operand, places: tuple[int, ...], instructions: Sequence[Instruction]) -> Operand:
    """An operand that goes to operations only as one representation is read as they would read it."""
    forms = set()
    for operation, sources in instructions:
        if not isinstance(operation, Call):
            continue
        start = 0
        for inner, width in zip(operation.kernel.operands, operation.kernel.widths()):
            part = sources[start : start + width]
            if part == places and all(isinstance(source, int) for source in part):
                forms.add(inner.form if inner.shape == operand.shape else None)
            start += width
    return replace(operand, form=forms.pop()) if len(forms) == 1 else operand


def _program(
    recorder: Recorder, function: Callable[..., Any], operands: Sequence[Operand], shapes: Sequence[Shape]
) -> Program:
    rows = [recorder.symbols(math.prod(operand.shape)) for operand in operands]
    given = [StandIn(np.array(row, object).reshape(each.shape)) for row, each in zip(rows, operands)]
    results = _result_arrays(function(*given), shapes)
    places = [tuple(symbol.place for symbol in row) for row in rows]
    return Program(
        operands=tuple(_with_form(*pair, recorder.instructions) for pair in zip(operands, places)),
        instructions=tuple(recorder.instructions),
        results=tuple(recorder.source_of(number) for result in results for number in result.flat),
        shapes=tuple(shapes),
        truths=tuple(all(map(is_truth, result.flat)) for result in results),
        size=recorder.size,
    )


def traced(function: Callable[..., Any], operands: Sequence[Operand], shapes: Sequence[Shape]) -> Program:
    """What the function computes from one row of each operand, for results of these shapes."""
    recorder = Recorder()
    recording = current.set(recorder)
    intercepting = library_of_stand_ins.set(StandIns())
    try:
        return _program(recorder, function, operands, shapes)
    except Exception as error:
        place = place_of_error(error, function)
        refusal = error if isinstance(error, Refusal) else recorder.last_refusal
        if refusal is not None:
            raise TypeError(f"{refusal}\n  {place}").with_traceback(error.__traceback__) from None
        error.add_note(f"The fused function was running on one row of each operand, at\n  {place}")
        raise
    finally:
        library_of_stand_ins.reset(intercepting)
        current.reset(recording)
