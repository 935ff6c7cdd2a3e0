"""From the words of the command line to values."""

import argparse
import contextlib
import os
import re
import sys
from pathlib import Path
from typing import Any

from .._steps.values import Action, Range, expected, name_or_number, one_range
from .._words import direction_of


def columns(text: str) -> list[str | int]:
    return [name_or_number(name.strip()) for name in text.split(",")]


def numbers(text: str) -> list[float]:
    """One number, or several as they are pasted: with commas and brackets."""
    try:
        return [float(word) for word in re.findall(r"[^\s,;()\[\]]+", text)]
    except ValueError:
        raise expected("numbers", text) from None


def limits(text: str) -> Range:
    with contextlib.suppress(ValueError):
        return one_range(text)
    raise expected("the two ends of the scale, such as 0:2 or :2", text)


def format_name(text: str) -> str:
    return text.lower().lstrip(".")


def path_as_given(text: str) -> Path:
    """On Windows, "my maps\\" arrives as a name that holds the quote and the rest of the line."""
    if sys.platform == "win32" and '"' in text:
        raise argparse.ArgumentTypeError(
            f"the name {text} holds a quote; leave out the backslash before the closing quote"
        )
    return Path(text)


def path(text: str) -> Path:
    return path_as_given(os.path.expanduser(text))


def direction(text: str) -> list[float]:
    try:
        return direction_of(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


class OutputPath(Action):
    def take(self, namespace: Any, values: str) -> None:
        namespace.output = path(values)
        namespace.output_is_folder = values.endswith(("/", os.sep))
