"""Writing Oxford's .ctf."""

import math
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from ..._files.contract import Output, Writer
from ..._files.tally import Tally
from ..._maps.scan import Scan
from ..._symmetry.names import laue_class
from .. import vendor_text
from . import facts
from .ctf import header_value

_CONDITIONS = {"Mag": 0, "Coverage": 100, "Device": 0, "KV": 0, "TiltAngle": 70, "TiltAxis": 0}


def _columns(scan: Scan) -> vendor_text.Columns:
    others, indexed = vendor_text.numeric_columns(scan), scan.phase > 0
    is_volume = scan.z is not None

    def place(name: str, *keys: str) -> tuple[str, np.ndarray]:
        return name, vendor_text.take(others, len(scan), (name.lower(), *keys))[1]

    # Other formats number their errors differently, so theirs stay an extra column.
    has_errors = scan.format in ("ctf", "crc") and "Error" in others
    angles = vendor_text.euler_columns(scan, degrees=not is_volume, unindexed=0)
    fixed = [
        ("Phase", scan.phase),
        *zip("XYZ", (scan.x, scan.y, scan.z)[: 2 + is_volume]),
        place("Bands"),
        place("Error") if has_errors else ("Error", np.where(indexed, 0, 3)),
        *zip(("Euler1", "Euler2", "Euler3"), angles),
        place("MAD", "fit"),
        place("BC", "bandcontrast"),
        place("BS", "bandslope"),
    ]
    return [*fixed, *others.items()]  # type: ignore[list-item]


def _header(tally: Tally, column_names: list[str]) -> list[str]:
    source = tally.last.header if tally.last.format == "ctf" else ""
    lines = ["Channel Text File", "Prj\trotvec", "Author\t[Unknown]"]
    grid, axes = tally.grid(), "XYZ" if column_names[3] == "Z" else "XY"
    if grid and grid.kind == "square" and math.prod(grid.shape) == tally.rows:
        lines += ["JobMode\tGrid", *(f"{axis}Cells\t{count}" for axis, count in zip(axes, grid.shape[::-1]))]
        lines += [f"{axis}Step\t{step}" for axis, step in zip(axes, grid.step)]
    else:
        lines += ["JobMode\tInteractive", f"NoMeas\t{tally.rows}"]

    def carried(key: str, default: float) -> str:
        value = header_value(source, key)
        return f"{key}\t{default if value is None else value:.12g}"

    lines += [carried(f"AcqE{i}", 0) for i in (1, 2, 3)]
    conditions = (carried(*item) for item in _CONDITIONS.items())
    lines.append("\t".join(["Euler angles refer to Sample Coordinate system (CS0)!", *conditions]))
    phases, codes = (
        vendor_text.declared_phases(tally),
        {laue: code for code, laue in facts.LAUE_CODES.items()},
    )
    lines.append(f"Phases\t{len(phases)}")
    for phase in phases.values():
        constants = list(map(repr, astuple(phase.lattice)))  # type: ignore[arg-type]
        cell = ";".join(constants[:3]), ";".join(constants[3:])
        symmetry = codes[laue_class(phase.laue or "-1")], phase.space_group or 0
        note = f"rotvec {phase.laue} {vendor_text.written_frame(phase, 'x||a*')}"
        lines.append("\t".join(map(str, (*cell, vendor_text.label(phase.name), *symmetry, "", "", note))))
    return [*lines, "\t".join(column_names)]


def write(output: Output, chunks: Iterator[Scan]) -> None:
    vendor_text.write_rows_then_header(output, chunks, "\t", _columns, _header)


WRITER = Writer(write, "eu", facts.FRAME, facts.VENDOR)
