"""Writing a grid for DAMASK's solver, and its material file."""

import re
from collections.abc import Iterator

import numpy as np

from ..._driver.arrays import Array
from ..._driver.threads import in_order, slices
from ..._files.contract import GRAIN, Output, Writer
from ..._files.gridded import Gridded, grains_of, whole_map
from ..._files.names import distinct
from ..._files.text import printer
from ..._files.text.escaping import one_line
from ..._maps.by_phase import used_phases
from ..._maps.filling import nearest_rows
from ..._maps.phases import Phase
from ..._maps.scan import Scan
from ..vtk.image import write_image
from . import facts

_DECIMALS = 13
_OPENING = "homogenization:\n  direct:\n    N_constituents: 1\n    mechanical: {type: pass}\n"


def _yaml_text(text: str) -> str:
    """Bare if no reader can take it for anything else, and otherwise quoted, in ASCII."""
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", text) and not re.fullmatch(
        "(?i)y|n|yes|no|true|false|on|off|null", text
    ):
        return text
    return '"' + re.sub(r"[^ !#-\[\]-~]", lambda found: f"\\U{ord(found[0]):08x}", text) + '"'


def _lattice_lines(full: Gridded, number: int, phase: Phase) -> list[str]:
    label, possible = f"phase {number}" + f" ({phase.name})" * bool(phase.name), facts.lattices_for(phase)
    if not phase.laue:
        raise ValueError(f"the symmetry of {label} is not known; give it with laue= (command: --laue)")
    if not possible:
        raise ValueError(
            f"{label} is {phase.laue}, and DAMASK has only cubic, hexagonal and tetragonal lattices, none "
            "trigonal or lower; keep another alone with phase= (command: --phase)"
        )
    if len(possible) > 1:
        full.changes.append(
            f"no space group tells the lattice of {label}, so fill in cF or cI in the material file, "
            "or give one such as 225 with rotvec.Phase, or to all cubic phases with --laue"
        )
        return ["lattice: null  # fill in cF or cI"]
    if possible[0].startswith("c"):
        return [f"lattice: {possible[0]}"]
    if not phase.lattice:
        full.changes.append(f"{label} has no known cell, so fill in its c/a in the material file")
    ratio = f"{phase.lattice.c / phase.lattice.a:.6f}" if phase.lattice else "null  # fill in"
    return [f"lattice: {possible[0]}", f"c/a: {ratio}"]


def _materials(output: Output, scan: Scan, full: Gridded) -> tuple[Array, Array, Array]:
    """The material of each cell, and the quaternion and phase of each material. There is no void."""
    cells, grains = full.scan, grains_of(output, scan)
    voids = (cells.phase == 0) | (cells.columns[GRAIN] == 0 if output.has_grains else False)
    sources = nearest_rows(cells, voids) if voids.any() else slice(None)
    if count := np.count_nonzero(voids):
        kind = (
            "that are unindexed or in no grain took the nearest grain"
            if output.has_grains
            else "that are unindexed took the nearest orientation"
        )
        full.changes.append(f"{count} cells {kind}")
    if grains is None:
        return (
            (np.cumsum(~voids) - 1)[sources],
            cells.to("qu", P=facts.P)[~voids if count else sources],
            cells.phase[~voids],
        )
    labels = cells.columns[GRAIN][sources]
    used = np.bincount(labels, minlength=len(grains) + 1)[1:] > 0  # resampling can miss the smallest
    return (np.cumsum(used) - 1)[labels - 1], grains.to("qu", P=facts.P)[used], grains.phase[used]


def _write_materials(output: Output, q: Array, names: printer.Words) -> None:
    def constant(text: bytes, rows: slice) -> printer.Words:
        return printer.Words([text], np.zeros(rows.stop - rows.start, np.intp))

    def printed(rows: slice) -> memoryview:
        # So rounded, none prints as 1e-7, which YAML would take for text.
        comma, (w, x, y, z) = constant(b", ", rows), q[rows].round(_DECIMALS).T
        opening = names._replace(indices=names.indices[rows])
        return printer.lines([opening, w, comma, x, comma, y, comma, z, constant(b"]}]}", rows)], "")

    output.files[1].writelines(in_order(printed, slices(len(q), printer.BLOCK_ROWS), output.workers))


def write(output: Output, chunks: Iterator[Scan]) -> None:
    full = Gridded.of(scan := whole_map(chunks))
    if full.counts[0] < 2:
        raise ValueError("DAMASK's solver needs more than one cell along x")
    full.convert_lengths("m")
    phases, lines = used_phases(full.scan), [f"{_OPENING}\nphase:  # add the mechanics of each"]
    names = list(
        map(_yaml_text, distinct(one_line(p.name or "")[:200] or f"Phase{n}" for n, p in phases.items()))
    )
    for name, (number, phase) in zip(names, phases.items()):
        lines += [f"  {name}:", *(f"    {line}" for line in _lattice_lines(full, number, phase))]
    material, q, phase_numbers = _materials(output, scan, full)
    write_image(output.file, full, {"material": material.astype(np.int32)}, {})
    output.files[1].write("\n".join([*lines, "", "material:", ""]).encode())
    openings = [
        f"- {{homogenization: direct, constituents: [{{phase: {name}, v: 1.0, O: [".encode() for name in names
    ]
    _write_materials(
        output,
        q.astype(np.float64, copy=False),
        printer.Words(openings, np.searchsorted(list(phases), phase_numbers)),
    )
    full.report(output)


WRITER = Writer(write, "qu", facts.FRAME, suffixes=(".vti", facts.MATERIAL_SUFFIX))
