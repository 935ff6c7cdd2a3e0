"""Oxford's Channel Text File, in two and three dimensions, from any writer."""

import math
import re
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

import numpy as np

from .. import names, vendor_text
from ..phases import OXFORD_CODES, Phase, laue_class, laue_of_symbol, phase_from_file, whole, written_frame
from ..registry import Format, Request, register
from ..scan import Scan
from ..tally import Tally
from ..text.decoding import Line, TextFile
from ..text.dialect import DELIMITERS, number, split
from ..text.escaping import restored
from ..text.rows import Cells, Rows
from ..units import AngleSurvey, are_degrees

_EULERS = ("euler1", "euler2", "euler3")
_CONDITIONS = {"Mag": 0, "Coverage": 100, "Device": 0, "KV": 0, "TiltAngle": 70, "TiltAxis": 0}


def _names_line(file: TextFile) -> tuple[Line, str]:
    for line in file.lines():
        if "euler1" in line.text.lower():
            for delimiter in DELIMITERS:
                if {"phase", *_EULERS} <= set(map(names.key, split(line.text, delimiter))):
                    return line, delimiter
    raise file.error("no line of column names (Phase, X, Y, ..., Euler1, Euler2, Euler3) was found")


def _value(header: str, key: str) -> float | None:
    match = re.search(
        rf'(?:^|[\t;,])"?{key}"?[\s;,]+"?([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)', header, re.M | re.I
    )
    return number(match[1]) if match else None


def _phase(line: str, delimiter: str) -> Phase | None:
    cells = split(line, "\t" if "\t" in line else delimiter)
    constants: list[str] = []
    while cells and len(constants) < 6:
        constants += cells.pop(0).split(";")
    if len(constants) != 6 or None in map(number, constants[:1]):
        return None
    if delimiter == " " and "\t" not in line:  # the name runs up to the two codes
        end = next((i for i in range(1, len(cells) - 1) if cells[i].isdigit() and cells[i + 1].isdigit()), 1)
        cells = [" ".join(cells[:end]), *cells[end:]]
    name, code, space_group, *notes = [*cells, "", "", ""]
    own = re.search(r"rotvec (\S+) (x\|\|a\*?)$", " ".join(notes).strip())
    laue = laue_of_symbol(own[1] if own else None) or OXFORD_CODES.get(whole(number(code)))
    frame = "x||a" if own and own[2] == "x||a" else "x||a*"
    return phase_from_file(restored(name), laue, list(map(number, constants)), frame, number(space_group))  # type: ignore[arg-type]


def _phases(request: Request, header: str, delimiter: str) -> dict[int, Phase]:
    lines = [line for line in header.split("\n")[:-1] if line.strip(" \t,;")]
    first = next((i + 1 for i, line in enumerate(lines) if re.match(r"\W*Phases\b", line, re.I)), len(lines))
    found = [_phase(line, delimiter) for line in lines[first:]]
    if None in found or len(found) != max(whole(_value(header, "Phases")), 0):
        request.warn(
            f"{len(found) - found.count(None)} phases could be read, which is not what the header declares"
        )
    return {index: phase or Phase(frame="x||a*") for index, phase in enumerate(found, 1)}


def _declared_points(header: str) -> int:
    x, y, z = (whole(_value(header, f"{axis}Cells")) for axis in "XYZ")
    return x * y * max(z, 1) if min(x, y) > 0 else whole(_value(header, "NoMeas"))


def _names_with_values(listed: list[str], rows: Rows, header: str) -> list[str]:
    """Rows can be shorter than the names, which then lose a Z without values, or their last ones."""
    keys = list(map(names.key, listed))
    if "z" in keys:
        z, euler = keys.index("z"), keys.index("euler1")
        early_angles = not all(value.is_integer() for value in rows.sampled(euler - 1))
        if rows.width < len(listed) and (early_angles or _value(header, "ZCells") is None):
            listed = listed[:z] + listed[z + 1 :]
        elif rows.sample and not rows.sampled(z):
            listed = [*listed[:z], "", *listed[z + 1 :]]
    return [*listed, *(f"column {i + 1}" for i in range(len(listed), rows.width))][: rows.width]


def read(request: Request) -> Iterator[Scan]:
    file = TextFile(request.path)
    line, delimiter = _names_line(file)
    header, listed = file.header(line.number), list(map(restored, split(line.text, delimiter)))
    phases, rows = _phases(request, header, delimiter), Rows(file, line.number, len(listed))
    listed = _names_with_values(listed, rows, header)
    keys = list(map(names.key, listed))
    place = {key: keys.index(key) for key in ("phase", *_EULERS, "x", "y", "z") if key in keys}
    if not {"phase", *_EULERS} <= set(place):
        raise file.error(
            f"found {rows.width} values, too few to hold the phase and the Euler angles", rows.line
        )
    rows.require_numbers(place.values())
    others = {
        name: i for i, name in enumerate(names.distinct(listed)) if listed[i] and i not in place.values()
    }

    def angles(cells: Cells) -> np.ndarray:
        return cells.stacked([place[key] for key in _EULERS])

    # Three-dimensional files hold radians, and no key says so.
    survey, is_volume = AngleSurvey(), "z" in place
    survey.add(rows.sampled_rows([place[key] for key in _EULERS]))
    for block in () if survey.proves_degrees else rows.map(angles, request.workers):
        survey.add(block)
        if survey.proves_degrees:
            break
    degrees = are_degrees(request, survey.largest > 2 * math.pi + 0.01 or not is_volume, survey)

    def scan(cells: Cells) -> Scan:
        coordinates = {axis: cells.columns[place[axis]] for axis in "xyz" if axis in place}
        cells.require(~np.isnan(cells.columns[place["phase"]]), "the phase is missing")
        return Scan(
            angles(cells),
            degrees=degrees,
            phase=np.maximum(cells.integers(place["phase"], "phase"), 0),
            phases=phases,
            columns={name: cells.columns[i] for name, i in others.items()},
            length_unit="um",
            header=header,
            format="ctf",
            **coordinates,  # type: ignore[arg-type]
        )._with(_done=cells.block.done)

    yield from request.counted(rows.map(scan, request.workers), _declared_points(header))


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
        value = _value(source, key)
        return f"{key}\t{default if value is None else value:.12g}"

    lines += [carried(f"AcqE{i}", 0) for i in (1, 2, 3)]
    conditions = (carried(*item) for item in _CONDITIONS.items())
    lines.append("\t".join(["Euler angles refer to Sample Coordinate system (CS0)!", *conditions]))
    phases, codes = vendor_text.declared_phases(tally), {laue: code for code, laue in OXFORD_CODES.items()}
    lines.append(f"Phases\t{len(phases)}")
    for phase in phases.values():
        constants = list(map(repr, astuple(phase.lattice)))  # type: ignore[arg-type]
        cell = ";".join(constants[:3]), ";".join(constants[3:])
        symmetry = codes[laue_class(phase.laue or "-1")], phase.space_group or 0
        note = f"rotvec {phase.laue} {written_frame(phase, 'x||a*')}"
        lines.append("\t".join(map(str, (*cell, vendor_text.label(phase.name), *symmetry, "", "", note))))
    return [*lines, "\t".join(column_names)]


def write(path: Path, chunks: Iterator[Scan], workers: int | None) -> None:
    vendor_text.write_rows_then_header(path, chunks, workers, "\t", _columns, _header)


register(
    Format(
        (".ctf",),
        read,
        write,
        lambda start: b"Channel Text File" in start[:40],
        vendor="Oxford",
        frame="x||a*",
    )
)
