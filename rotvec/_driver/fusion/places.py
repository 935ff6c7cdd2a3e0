"""Finding the line of a user's function that an error is about."""

import dis
import inspect
import linecache
import sys
import traceback
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any


def _package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def called_operation() -> str:
    """The name of the function of rotvec that the user's code is in, or "" if it is only using a stand-in."""
    outermost = None
    frame: FrameType | None = sys._getframe()
    while frame is not None and _package_of(frame) in ("rotvec", "numpy"):
        outermost = frame if _package_of(frame) == "rotvec" else outermost
        frame = frame.f_back
    if outermost is None or outermost.f_globals["__package__"] == __package__:
        return ""
    if outermost.f_code.co_name.startswith("__"):  # a constructor
        return outermost.f_code.co_qualname.partition(".")[0]
    return outermost.f_code.co_name


def is_within_numpy() -> bool:
    """Whether NumPy's own code is using a stand-in, and not the user's."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and _package_of(frame) == "rotvec":
        frame = frame.f_back
    return frame is not None and _package_of(frame) == "numpy"


def _described(file: str, line: int) -> str:
    text = linecache.getline(file, line).strip()
    place = f'File "{file}", line {line}'
    return f"{place}\n    {text}" if text else place


def _code_of(function: Callable[..., Any]) -> CodeType | None:
    return getattr(inspect.unwrap(function), "__code__", None)


def place_of_error(error: BaseException, function: Callable[..., Any]) -> str:
    """The innermost line in the function's own file; or else the innermost outside rotvec and NumPy."""
    lines = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if _package_of(frame) not in ("rotvec", "numpy")
    ]
    code = _code_of(function)
    own = [(file, line) for file, line in lines if code and file == code.co_filename]
    return _described(*(own or lines)[-1]) if lines else place_of_result(function)


def place_of_result(function: Callable[..., Any]) -> str:
    """The line of its `return` if there is only one, and else its first."""
    code = _code_of(function)
    if code is None:
        return repr(function)
    returns = [each.positions for each in dis.get_instructions(code) if each.opname.startswith("RETURN_")]
    lines = {positions.lineno for positions in returns if positions and positions.lineno}
    return _described(code.co_filename, lines.pop() if len(lines) == 1 else code.co_firstlineno)
