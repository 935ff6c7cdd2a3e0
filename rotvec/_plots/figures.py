"""What all pictures share."""

import functools
import io
from typing import Any

from .._errors import optional_import
from .._maps.by_phase import used_phases
from .._maps.phases import Phase, name_of
from .._maps.scan import Scan
from .._words import one_line

DPI = 200
_MOST_PHASES = 40


def matplotlib(module: str) -> Any:
    return optional_import(f"matplotlib.{module}", "Plotting", "plot")


def _as_png(figure: Any) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=100, bbox_inches="tight")
    return buffer.getvalue()


def new_figure(width: float, height: float) -> Any:
    """One that pyplot does not hold on to, and that a notebook shows all the same."""
    figure = matplotlib("figure").Figure(figsize=(width, height), dpi=DPI, layout="constrained")
    figure._repr_png_ = functools.partial(_as_png, figure)
    return figure


def label(text: object, longest: int = 60) -> str:
    """Users' text on one line, without the characters that an .svg cannot hold."""
    line = one_line(text)
    return line if len(line) <= longest else line[: longest - 1] + "…"


def phase_label(number: int, phase: Phase) -> str:
    return label(name_of(number, phase), 24)


def miller(indices: Any) -> str:
    """With bars for the signs, as Matplotlib's mathematics."""
    gap = r"\," * any(abs(index) > 9 for index in indices)
    return "$" + gap.join(rf"\bar{{{-index:g}}}" if index < 0 else f"{index:g}" for index in indices) + "$"


def require_scan(scan: Scan) -> None:
    if not isinstance(scan, Scan):
        raise TypeError(f"scan must be a Scan, such as rotvec.read(path) gives, not {type(scan).__name__}")


def shown_phases(scan: Scan) -> dict[int, Phase]:
    if len(phases := used_phases(scan)) > _MOST_PHASES:
        raise ValueError(
            f"there are {len(phases)} phases, and a picture can tell {_MOST_PHASES} apart; "
            "does the phase column hold something else, such as grains?"
        )
    return phases
