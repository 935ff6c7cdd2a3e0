"""What the command line asks for. Each command has only some of the options; the others keep these values."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

Range = tuple[float | None, float | None] | None


class Condition(NamedTuple):
    """A filter such as "CI >= 0.1"."""

    column: str
    comparison: str
    number: float


@dataclass(frozen=True)
class Options:
    command: str

    # Inputs and outputs
    inputs: list[Path] = field(default_factory=list)
    recursive: bool = False
    output: Path | None = None
    output_is_folder: bool = False
    format: str | None = None
    force: bool = False
    skip_existing: bool = False

    # Describing the input
    source: str | None = None
    columns: list[str | int] | None = None
    input_P: int | None = None
    input_unit: str | None = None
    scan: str | None = None
    encoding: str | None = None
    laue: dict[Any, str] | None = None  # by a phase's name or number, or None for all others
    sample_frame: str | None = None
    invalid: Any = "raise"

    # The steps
    stack: float | None = None
    align: bool = False
    crystal_frame: str | None = None
    turn_sample: tuple[list[float], float] | None = None
    crop: tuple[Range, ...] | None = None
    where: list[Condition] | None = None
    rotate: list[tuple[list[float], float]] | None = None
    fill: bool = False
    resample: float | None = None  # 0 for the map's own step
    phase: int | str | None = None
    grains: float | None = None
    min_size: int | None = None

    # Files of rotations
    to: Any = None  # a representation; for `show`, a list of them
    P: int = 1
    degrees: bool | None = None
    reduce: bool = False
    standard: bool = False
    materials: Path | None = None

    # Pictures
    direction: list[float] | None = None
    color: str | None = None
    overlay: str | None = None
    cmap: str | None = None
    boundaries: float | None = None
    twins: bool = False
    poles: list[str] | None = None
    inverse_poles: list[list[float]] | None = None
    slice: int | None = None
    title: str | None = None
    dpi: int | None = None

    # Running
    workers: int | None = None
    scheduler: str | None = None
    quiet: bool = False

    # `sample` and `show`
    n: int | None = None
    resolution: float | None = None
    zone: str = "-1"
    rep: str = ""
    values: list[list[float]] = field(default_factory=list)

    @property
    def target(self) -> Path:
        """The output of a command that requires one."""
        assert self.output is not None
        return self.output
