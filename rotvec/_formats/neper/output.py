"""Writing Neper's .tesr, in format 2.1 and without a word of convention, which all releases read alike."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..._driver.arrays import Array
from ..._files.contract import GRAIN, Output, Writer
from ..._files.gridded import Gridded, whole_map
from ..._files.text import printer
from ..._maps.by_phase import used_phases
from ..._maps.frames import setting
from ..._maps.scan import Scan
from ..._symmetry.names import laue_class, laue_of_symbol
from . import facts

_NAMES = {laue: name for name, laue in facts.SYMMETRIES.items()}


def _symmetry(full: Gridded) -> str:
    phases = used_phases(full.scan)
    groups = {laue_of_symbol(setting(phase, facts.FRAME)) for phase in phases.values()}
    laue = next(iter(groups)) if len(groups) == 1 else None
    if laue is None or laue != laue_class(laue):
        cause = "one symmetry, and these phases differ; keep one with phase= (command: --phase)"
        cause = (
            cause
            if len(groups) > 1
            else f"no {laue}"
            if laue
            else "a symmetry; give it with laue= (command: --laue)"
        )
        full.changes.append(f"it was marked as triclinic, since a .tesr has {cause}")
        return "triclinic"
    if len(phases) > 1:
        full.changes.append("a .tesr does not name phases, so only its cells tell them apart")
    return _NAMES.get(laue, laue)


def write(output: Output, chunks: Iterator[Scan]) -> None:
    def section(opening: str, columns: Sequence[Array]) -> None:
        output.file.write(opening.encode())
        printer.write(output.file, columns, " ", output.workers)

    scan = (full := Gridded.of(whole_map(chunks))).scan
    indexed, axes = scan.phase > 0, slice(full.dimensions)
    labels = (
        scan.columns[GRAIN] * indexed if output.has_grains else np.searchsorted([0, *scan.phases], scan.phase)
    )
    numbers = np.cumsum(np.append(False, np.bincount(labels)[1:] > 0))  # without gaps
    counts, steps = (" ".join(map(repr, values[axes])) for values in (full.counts, full.steps))
    opening = (
        f"***tesr\n **format\n   2.1\n **general\n   {full.dimensions}\n   {counts}\n   {steps}\n"
        f" **cell\n   {numbers[-1]}\n  *crysym\n   {_symmetry(full)}\n **data\n   ascii\n"
    )
    section(opening, [numbers[labels]])
    section(" **oridata\n   euler-bunge\n   ascii\n", printer.short_degrees(scan.to("eu", degrees=True)))
    section(" **oridef\n   ascii\n", [indexed])
    output.file.write(b"***end\n")
    full.report(output)


WRITER = Writer(write, "eu", facts.FRAME)
