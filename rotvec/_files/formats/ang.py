"""EDAX's .ang, from any writer."""

import math
import re
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

import numpy as np

from .. import edax, names, vendor_text
from ..phases import (
    EDAX_CODES,
    Phase,
    laue_of_edax,
    laue_of_symbol,
    phase_from_file,
    setting,
    whole,
    written_frame,
)
from ..registry import Format, Request, register
from ..scan import Scan
from ..tally import Tally
from ..text.decoding import TextFile
from ..text.dialect import count_numbers, number, split
from ..text.escaping import restored
from ..text.rows import Cells, Rows
from ..units import AngleSurvey, are_degrees

_PHASE_KEYS = (
    "materialname",
    "formula",
    "symmetry",
    "pointgroupid",
    "latticeconstants",
    "lauegroup",
    "crystalframe",
)
_CARRIED_KEYS = {"TEM_PIXperUM": 1, "x-star": 0.5, "y-star": 0.5, "z-star": 0.5, "WorkingDistance": 0}


def _entries(header: str) -> Iterator[tuple[str, str]]:
    """The header's keys, in lower case, and values. A spreadsheet may have added quotes and separators."""
    for line in header.split("\n"):
        if match := re.match(r'[\s"]*#[\s;,]*(Column names|[\w-]+)[:\s;,]*(.*)', line.rstrip(' \t;,"')):
            yield match[1].lower(), match[2]


def _phase(block: dict[str, str]) -> Phase:
    symmetry = block.get("symmetry", "")
    laue = laue_of_edax(number(symmetry)) or laue_of_symbol(symmetry)
    laue = (
        laue_of_symbol(block.get("lauegroup")) or laue or laue_of_edax(number(block.get("pointgroupid", "")))
    )
    constants = re.split(r"[\s;]+", block.get("latticeconstants", ""))
    constants = constants if constants[1:] else constants[0].split(",")
    name = restored(block.get("materialname") or block.get("formula", ""))
    return phase_from_file(
        name, laue, list(map(number, constants)), "x||a*" if block.get("crystalframe") == "x||a*" else "x||a"
    )


def _phases(header: str) -> dict[int, Phase]:
    """By the numbers in the header, which may run downwards, start at 0 or be absent."""
    blocks: dict[int, dict[str, str]] = {}
    block = None
    for key, value in _entries(header):
        if key == "phase" and re.fullmatch(r"[0-9]{1,6}", value):
            block = blocks[int(value) if int(value) not in blocks else max(blocks) + 1] = {}
        elif key in _PHASE_KEYS:
            if block is None or (key == "materialname" and key in block):
                block = blocks[max(blocks, default=0) + 1] = {}
            block[key] = value
    return {index: _phase(block) for index, block in blocks.items()}


def _grid_points(odd: int, even: int, rows: int) -> int:
    return (rows + 1) // 2 * odd + rows // 2 * even


def _declared_points(values: dict[str, str]) -> int:
    odd, even, rows = (whole(number(values.get(key, ""))) for key in ("ncols_odd", "ncols_even", "nrows"))
    if even < 1 or not values.get("grid", "").lower().startswith("hex"):
        even = odd
    return _grid_points(odd, even, rows) if min(odd, rows) > 0 else 0


def _column_names(values: dict[str, str], rows: Rows, phases: dict[int, Phase], astar: bool) -> list[str]:
    found = edax.column_names(rows.width)
    if astar and rows.width >= 7:
        found[5:7] = "Correlation index", "Reliability"
        found[8:] = (f"column {i + 1}" for i in range(8, rows.width))

    def holds_phases(index: int) -> bool:
        return all(value in phases or value in (-1, 0, 1) for value in rows.sampled(index))

    if (
        rows.width > 8
        and not holds_phases(7)
        and holds_phases(8)
        and not all(x.is_integer() for x in rows.sampled(7))
    ):
        found[7:9] = "column 8", "Phase index"
    if listed := values.get("column_headers") or values.get("column names"):
        for index, name in enumerate(re.split("[,;]", listed)[: len(found)]):
            found[index] = restored(name.strip()) if index >= 5 else found[index]
    return names.distinct(found)


def _phase_column(column_names: list[str]) -> int | None:
    found = [
        i for i, name in enumerate(column_names) if names.key(name) in ("phase", "phaseindex", "phaseid")
    ]
    return 7 if len(column_names) > 7 and (7 in found or not found) else next(iter(found), None)


def _rows(file: TextFile, last: int, phases: dict[int, Phase]) -> Rows:
    rows = Rows(file, last)
    if not rows.sample:
        return Rows(file, last, len(edax.COLUMNS))
    by_name = {
        phase.name: str(index) for index, phase in phases.items() if phase.name and number(phase.name) is None
    }
    if rows.dialect.text_columns & {7, 8} and by_name:  # the phase is given by its name
        rows = Rows(file, last, replacements={"notIndexed": "-1", **by_name})
    if rows.width < 5:
        raise file.error(f"expected at least 5 values (three angles, x and y), found {rows.width}", rows.line)
    return rows


def _header_length(file: TextFile) -> int:
    """The header ends with its last comment or a line of names. Titles may stand above, not below."""
    last = 0
    for line in file.lines():
        if line.text.lstrip(' \t"').startswith("#") or "phi1" in line.text.lower():
            last = line.number
        elif any(
            2 * count_numbers(cells) > len(cells) for cells in (split(line.text[:400], d) for d in " ;,")
        ):
            return last
    if not any(key in ("grid", *_PHASE_KEYS) for key, _ in _entries(file.header(last))):
        raise file.error("neither an .ang header nor rows of numbers were found")
    return last


def read(request: Request) -> Iterator[Scan]:
    file = TextFile(request.path)
    last = _header_length(file)
    header = file.header(last)
    values, phases = dict(_entries(header)), _phases(header)
    astar = "ACOM RES results" in header.partition("\n")[0]
    rows = _rows(file, last, phases)
    column_names = _column_names(values, rows, phases, astar)
    phase_column = _phase_column(column_names)
    rows.require_numbers([*range(7), phase_column or 0])
    survey = AngleSurvey()
    survey.add(rows.sampled_rows(range(3)))
    degrees = are_degrees(request, False, survey)
    tenths = rows.width == 6  # version 1 wrote tenths of a micrometre
    blank = []

    def scan(cells: Cells) -> Scan:
        angles = cells.stacked(range(3))
        columns = {
            name: cells.columns[i] for i, name in enumerate(column_names) if i >= 5 and i != phase_column
        }
        written = (
            np.zeros(len(angles), np.int32) if phase_column is None else cells.integers(phase_column, "phase")
        )
        confidence = cells.columns[6] if rows.width > 6 else None
        radians = not (degrees if request.degrees is None else request.degrees)
        phase = edax.phase_numbers(angles if radians else None, confidence, written, phases)
        if confidence is not None:
            doubtful = np.flatnonzero((confidence == 0) & (phase > 0))
            blank.append(np.count_nonzero(~angles[doubtful].any(axis=1)))
        return Scan(
            angles,
            degrees=degrees,
            phase=phase,
            phases=edax.numbered_from_one(phases),
            x=cells.columns[3] / 10 if tenths else cells.columns[3],
            y=cells.columns[4] / 10 if tenths else cells.columns[4],
            z=columns.pop("z", None),
            columns=columns,
            length_unit=names.length_unit(values.get("length_unit", "nm" if astar else "um")),
            header=header,
            format="ang",
        )._with(_done=cells.block.done)

    yield from request.counted(rows.map(scan, request.workers), _declared_points(values))
    if sum(blank):
        request.warn(
            f"{sum(blank)} points have zero angles and zero confidence; they were kept, but may be unindexed"
        )


def _columns(scan: Scan) -> vendor_text.Columns:
    others, indexed = vendor_text.numeric_columns(scan), scan.phase > 0

    def place(name: str, *keys: str, default: float = 0) -> tuple[str, np.ndarray]:
        found, values = vendor_text.take(others, len(scan), keys, default)
        return found or name, values

    quality = place("IQ", "iq", "imagequality", "correlationindex", "bc", "bandcontrast")
    name, confidence = place("CI", "ci", "confidenceindex", "reliability", default=1)
    # Readers take a negative confidence, and orix only -1, as the mark of an unindexed point.
    confidence = np.where(indexed, np.maximum(confidence, 0), -1)
    fixed = [
        *zip(edax.COLUMNS, vendor_text.euler_columns(scan, degrees=False, unindexed=round(4 * math.pi, 5))),
        ("x", scan.x),
        ("y", scan.y),
        quality,
        (name, confidence),
        ("Phase index", scan.phase),
        place("SEM", "sem", "semsignal", "detectorsignal"),
        place("Fit", "fit", "mad"),
    ]
    return [*fixed, *([("z", scan.z)] if scan.z is not None else []), *others.items()]  # type: ignore[list-item]


def _header(tally: Tally, column_names: list[str]) -> list[str]:
    source = dict(_entries(tally.last.header)) if tally.last.format == "ang" else {}
    lines = [
        f"{key:21} {number(source.get(key.lower(), '')) or default}" for key, default in _CARRIED_KEYS.items()
    ]
    codes = {**{laue: code for code, laue in EDAX_CODES.items()}, "-31m": 32}
    for index, phase in vendor_text.declared_phases(tally).items():
        laue = setting(phase, "x||a") or "-1"
        lines += [
            "",
            f"Phase {index}",
            f"MaterialName          {vendor_text.label(phase.name)}",
            "Formula",
            "Info",
            f"Symmetry              {codes[laue]}",
            f"LatticeConstants      {' '.join(map(repr, astuple(phase.lattice)))}",  # type: ignore[arg-type]
            "NumberFamilies        0",
            f"LaueGroup             {laue}",
            f"CrystalFrame          {written_frame(phase, 'x||a')}",
        ]
    grid = tally.grid()
    lines += ["", f"GRID: {'HexGrid' if grid and grid.kind == 'hex' else 'SqrGrid'}"]
    if grid:
        lines += [f"XSTEP: {grid.step[0]}", f"YSTEP: {grid.step[1]}"]
        count, odd = math.prod(grid.shape[:-1]), grid.shape[-1]
        for even in (odd, odd - 1)[: 1 + (grid.kind == "hex")]:
            if _grid_points(odd, even, count) == tally.rows and count == grid.shape[-2]:
                lines += [f"NCOLS_ODD: {odd}", f"NCOLS_EVEN: {even}", f"NROWS: {count}"]
    if tally.last.length_unit not in (None, "um"):
        lines.append(f"LENGTH_UNIT: {vendor_text.label(tally.last.length_unit)}")
    lines += [
        "",
        *(
            f"{key}: {vendor_text.label(source.get(key.lower(), ''))}"
            for key in ("OPERATOR", "SAMPLEID", "SCANID")
        ),
    ]
    lines += ["", f"Column names: {', '.join(['phi1', 'Phi', *column_names[2:]])}"]
    return [f"# {line}".rstrip() for line in lines]


def write(path: Path, chunks: Iterator[Scan], workers: int | None) -> None:
    vendor_text.write_rows_then_header(path, chunks, workers, " ", _columns, _header)


def _recognizes(start: bytes) -> bool:
    return bool(re.search(rb"#\s*MaterialName", start) and re.search(rb"#\s*Symmetry", start))


register(Format((".ang",), read, write, _recognizes, vendor="EDAX", frame="x||a"))
