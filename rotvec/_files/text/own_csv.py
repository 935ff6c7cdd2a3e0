"""rotvec's own .csv: one line of names that also say what the numbers are. docs/formats.md describes it."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from ..._driver.arrays import Array
from ..._driver.threads import in_order
from ..._graph import form
from ..names import distinct
from ..scan import Scan
from . import escaping, printer

TEXT_TAG = " [text]"


def rotation_names(rep: str, P: int, degrees: bool) -> list[str]:
    """Such as "omega [ax P=+1 deg]"."""
    found = form(rep).rep
    unit = (" deg" if degrees else " rad") * bool(found.angles)
    tag = found.name + f" P={P:+}" * found.depends_on_p + unit
    return [f"{component} [{tag}]" for component in found.components]


def _columns(scan: Scan) -> list[tuple[str, Array]]:
    rotation = rotation_names(scan.rep, scan.P, scan.degrees)
    unit = f" [{scan.length_unit}]" if scan.length_unit else ""
    axes = zip("xyz", (scan.x, scan.y, scan.z))
    return [
        *zip(rotation, scan.rotations.reshape(len(scan), len(rotation)).T),
        ("phase", scan.phase),
        *((axis + unit, values) for axis, values in axes if values is not None),
        *(
            (name + TEXT_TAG * (not printer.is_numeric(values)), values)
            for name, values in scan.columns.items()
        ),
    ]


def write(path: Path, chunks: Iterator[Scan], workers: int | None) -> None:
    def printed(chunk: Scan) -> memoryview:
        return printer.lines([values for _, values in _columns(chunk)], ",")

    first = next(chunks)
    with path.open("wb") as file:
        header = distinct(escaping.one_line(name) for name, _ in _columns(first))
        file.write(",".join(map(escaping.csv_cell, header)).encode() + b"\n")
        file.writelines(in_order(printed, itertools.chain([first], chunks), workers))
