"""Writing a grid for DAMASK's solver, and its material file."""

import re
from collections.abc import Iterator

import numpy as np

from ..._driver.arrays import Array
from ..._driver.threads import in_order, slices
from ..._files.contract import Output, Writer
from ..._files.gridded import Gridded
from ..._files.names import distinct
from ..._files.solids import Solid
from ..._files.text import printer
from ..._maps.phases import Phase
from ..._maps.scan import Scan
from ..._options import option
from ..._words import one_line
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
        raise ValueError(f"the symmetry of {label} is not known; give it with {option('laue=')}")
    if not possible:
        raise ValueError(
            f"{label} is {phase.laue}, and DAMASK has only cubic, hexagonal and tetragonal lattices, none "
            f"trigonal or lower; keep another alone with {option('phase=')}"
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
    solid = Solid.of(output, chunks)
    full = solid.full
    if full.box.counts[0] < 2:
        raise ValueError("DAMASK's solver needs more than one cell along x")
    full.convert_lengths("m")
    phases, lines = solid.phases, [f"{_OPENING}\nphase:  # add the mechanics of each"]
    names = list(
        map(_yaml_text, distinct(one_line(p.name or "")[:200] or f"Phase{n}" for n, p in phases.items()))
    )
    for name, (number, phase) in zip(names, phases.items()):
        lines += [f"  {name}:", *(f"    {line}" for line in _lattice_lines(full, number, phase))]
    write_image(output.file, full.box, {"material": solid.crystal_of_cell.astype(np.int32)}, {})
    output.files[1].write("\n".join([*lines, "", "material:", ""]).encode())
    openings = [
        f"- {{homogenization: direct, constituents: [{{phase: {name}, v: 1.0, O: [".encode() for name in names
    ]
    _write_materials(
        output,
        solid.crystals.to("qu", P=facts.P),
        printer.Words(openings, solid.phase_indices),
    )
    full.report(output)


WRITER = Writer(write, "qu", facts.FRAME, suffixes=(".vti", facts.MATERIAL_SUFFIX), takes_grains=True)
