"""Writing EDAX's .ang."""

import math
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from ..._files.contract import Output, Writer
from ..._files.tally import Tally
from ..._files.text.dialect import number
from ..._maps.frames import setting
from ..._maps.scan import Scan
from .. import vendor_text
from . import facts
from .ang import entries, grid_points

_CARRIED_KEYS = {"TEM_PIXperUM": 1, "x-star": 0.5, "y-star": 0.5, "z-star": 0.5, "WorkingDistance": 0}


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
        *zip(facts.COLUMNS, vendor_text.euler_columns(scan, degrees=False, unindexed=round(4 * math.pi, 5))),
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
    source = dict(entries(tally.last.header)) if tally.last.format == "ang" else {}
    lines = [
        f"{key:21} {number(source.get(key.lower(), '')) or default}" for key, default in _CARRIED_KEYS.items()
    ]
    codes = {**{laue: code for code, laue in facts.LAUE_CODES.items()}, "-31m": 32}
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
            f"CrystalFrame          {vendor_text.written_frame(phase, 'x||a')}",
        ]
    grid = tally.grid()
    lines += ["", f"GRID: {'HexGrid' if grid and grid.kind == 'hex' else 'SqrGrid'}"]
    if grid:
        lines += [f"XSTEP: {grid.step[0]}", f"YSTEP: {grid.step[1]}"]
        count, odd = math.prod(grid.shape[:-1]), grid.shape[-1]
        for even in (odd, odd - 1)[: 1 + (grid.kind == "hex")]:
            if grid_points(odd, even, count) == tally.rows and count == grid.shape[-2]:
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


def write(output: Output, chunks: Iterator[Scan]) -> None:
    vendor_text.write_rows_then_header(output, chunks, " ", _columns, _header)


WRITER = Writer(write, "eu", facts.FRAME, facts.VENDOR)
