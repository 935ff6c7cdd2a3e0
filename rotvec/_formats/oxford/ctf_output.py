"""Writing Oxford's .ctf."""

import functools
from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from ..._driver.arrays import Array
from ..._files.contract import Output, Writer
from ..._maps.scan import Scan
from ..._symmetry.names import laue_class
from ..vendor_text.columns import CONTRAST, QUALITY, Column, Spare, euler_angles
from ..vendor_text.writing import Page, label, write_map, written_frame
from . import crc, facts
from .ctf import header_value

_SURFACE = {"AcqE1": 0, "AcqE2": 0, "AcqE3": 0}
_CONDITIONS = {"Mag": 0, "Coverage": 100, "Device": 0, "KV": 0, "TiltAngle": 70, "TiltAxis": 0}
_CODES = {laue: code for code, laue in facts.LAUE_CODES.items()}
_NO_SOLUTION = 3
_BYTE_KEYS = {
    "Bands": ("bands", "nindexedbands"),
    "Error": ("error",),
    "BC": CONTRAST,
    "BS": ("bs", "bandslope"),
}


def _are_bytes(values: Array) -> bool:
    return not len(values) or bool(
        values.min() >= 0 and values.max() <= 255 and (values == np.rint(values)).all()
    )


def _keys(page: Page, name: str) -> tuple[str, ...]:
    # Other formats number their errors differently, so theirs stay an extra column.
    if name == "Error" and page.layout.last.format not in ("ctf", "crc"):
        return ()
    return (*_BYTE_KEYS[name], *QUALITY) if name == "BC" and page.output.standard else _BYTE_KEYS[name]


def _ranges(page: Page) -> dict[str, tuple[float, float]]:
    """Of the columns that the standard file must scale to whole numbers from 0 to 255."""
    spare, found = Spare(page.layout.last, True), {}
    for name in _BYTE_KEYS if page.output.standard else ():
        own_name, values = spare.take(name, _keys(page, name))
        if not _are_bytes(values):
            found[name] = min(float(values.min()), 0), float(values.max())
            page.notes[f"{own_name} was scaled to 0-255{f' as {name}' * (own_name != name)}"] = None
    return found


def _columns(page: Page, scan: Scan, ranges: dict[str, tuple[float, float]]) -> list[Column]:
    spare, standard, is_volume = (
        Spare(scan, page.output.standard),
        page.output.standard,
        page.layout.is_volume,
    )
    has_errors, small = spare.find(_keys(page, "Error")), {}
    for name in _BYTE_KEYS:
        values = spare.take(name, _keys(page, name)).values
        if name in ranges:
            values = np.rint(np.interp(values, ranges[name], (0, 255)))
        elif not standard and not _are_bytes(values):
            page.notes[f"{name} is not whole numbers from 0 to 255"] = None
        small[name] = values
    if standard or not has_errors:
        small["Error"] = np.where(scan.phase > 0, small["Error"], _NO_SOLUTION)
    fixed = {
        "Phase": scan.phase,
        **dict(zip("XYZ", map(np.asarray, (scan.x, scan.y, scan.z)[: 2 + is_volume]))),
        **{name: small[name] for name in ("Bands", "Error")},
        **dict(zip(("Euler1", "Euler2", "Euler3"), euler_angles(scan, degrees=not is_volume, unindexed=0))),
        "MAD": spare.take_fit("MAD").values,
        **{name: small[name] for name in ("BC", "BS")},
    }
    if rest := spare.rest():
        names = [name for name, _ in rest]
        page.notes[
            f"the columns {names} were left out" if standard else f"it has the extra columns {names}"
        ] = None
    return [*map(Column, fixed, fixed.values()), *([] if standard else rest)]


def _carried(scan: Scan) -> dict[str, float | None]:
    """What the source's own header says of the acquisition."""
    if scan.format == "ctf":
        return {key: header_value(scan.header, key) for key in (*_SURFACE, *_CONDITIONS)}
    if scan.format == "h5oina":
        from .h5oina import surface_angles

        return dict(zip(_SURFACE, surface_angles(scan.header)))
    return crc.acquisition(scan.header) if scan.format == "crc" else {}


def _header(page: Page, column_names: list[str]) -> list[str]:
    project = "rotvec" + f", from the origin {page.old_origin}" * bool(page.old_origin)
    lines = ["Channel Text File", f"Prj\t{project}", "Author\t[Unknown]"]
    grid, axes = page.layout.full_grid, "XYZ"[: 2 + page.layout.is_volume]
    if grid and grid.kind == "square":
        lines += ["JobMode\tGrid", *(f"{axis}Cells\t{count}" for axis, count in zip(axes, grid.shape[::-1]))]
        lines += [f"{axis}Step\t{step}" for axis, step in zip(axes, grid.step)]
    else:
        lines += ["JobMode\tInteractive", f"NoMeas\t{page.layout.rows}"]
    if page.layout.is_volume and page.output.standard:
        page.output.warn(
            "a three-dimensional .ctf holds radians; DREAM.3D opens it, but orix and DefDAP do not"
        )
    known = {
        key: value
        for key, value in _carried(page.layout.last).items()
        if value is not None and value == value
    }
    surface, conditions = (
        [f"{key}\t{known.get(key, usual):.12g}" for key, usual in keys.items()]
        for keys in (_SURFACE, _CONDITIONS)
    )
    lines += [*surface, "\t".join(["Euler angles refer to Sample Coordinate system (CS0)!", *conditions])]
    lines.append(f"Phases\t{len(page.phases)}")
    for number, phase in page.phases.items():
        if phase.laue == "-31m":
            page.output.warn(
                f"phase {number} is -31m, which has no code; other programs will take it for -3m"
            )
        constants = list(map(repr, astuple(phase.lattice)))  # type: ignore[arg-type]
        cell = ";".join(constants[:3]), ";".join(constants[3:])
        symmetry = _CODES[laue_class(phase.laue or "-1")], phase.space_group or 0
        note = f"rotvec {phase.laue} {written_frame(phase, facts.FRAME)}"
        lines.append("\t".join(map(str, (*cell, label(phase.name), *symmetry, "", "", note))))
    return [*lines, "\t".join(column_names)]


def write(output: Output, chunks: Iterator[Scan]) -> None:
    ranges = functools.cache(_ranges)
    write_map(output, chunks, "\t", False, lambda page, scan: _columns(page, scan, ranges(page)), _header)


WRITER = Writer(write, "eu", facts.FRAME, facts.VENDOR)
