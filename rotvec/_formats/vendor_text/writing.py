"""The default file, which keeps rows and columns, and the standard one, which all programs open."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

import numpy as np

from ..._driver.arrays import is_numeric
from ..._driver.threads import in_order
from ..._files.chunks import pieces
from ..._files.contract import Output
from ..._files.gridded import Gridded, whole_map
from ..._files.names import distinct
from ..._files.text import escaping, printer
from ..._lattice import Lattice
from ..._maps.editing import changed
from ..._maps.frames import depends_on_frame, stays_in_its_frame
from ..._maps.grid import ABSURD
from ..._maps.phases import Frame, Phase
from ..._maps.resampling import coordinates
from ..._maps.scan import Scan
from ..._symmetry.names import laue_of_symbol
from .columns import Column
from .layout import Layout

MOST_PHASES = 255


@dataclass(eq=False)
class Page:
    """All that a format needs to know to make its header and rows."""

    output: Output
    layout: Layout
    phases: dict[int, Phase]  # from 1 without gaps, with placeholders for what is not known
    old_origin: str
    # What the standard file gives up, or else why programs will not take the default one. Keys only.
    notes: dict[str, None] = field(default_factory=dict)


def label(text: object) -> str:
    """A name that cannot be taken for a separator, a header key or a formula."""
    return escaping.inert(re.sub(r"[#\"]", "_", str(text)))


def written_frame(phase: Phase, vendors: Frame) -> Frame:
    return phase.frame if phase.frame and stays_in_its_frame(phase) else vendors


def _completed(phase: Phase, number: int) -> Phase:
    lattice = phase.lattice or Lattice(1, 1, 1, 90, 90, 120 if depends_on_frame(phase) else 90)
    name = phase.name if label(phase.name or "") else f"Phase {number}"
    return replace(phase, name=name, laue=laue_of_symbol(phase.laue) or "-1", lattice=lattice)


def _declared_phases(output: Output, layout: Layout) -> dict[int, Phase]:
    if (last := max(layout.phases, default=1)) > MOST_PHASES:
        raise ValueError(
            f"phase {last} cannot be written; this format numbers its phases up to {MOST_PHASES}"
        )
    for number, phase in layout.phases.items():
        if layout.points[number] and not (phase.laue and phase.lattice):
            unknown = "lattice" if phase.laue else "symmetry"
            written = "a unit cell" if phase.laue else "triclinic; give a group with --laue or rotvec.Phase"
            output.warn(f"phase {number} has no known {unknown} and was written as {written}")
    return {number: _completed(layout.phases.get(number, Phase()), number) for number in range(1, last + 1)}


def _standardized(scan: Scan, takes_hex: bool) -> tuple[Scan, str, list[str]]:
    """The scan on a full grid from 0 in micrometres, where its origin was, and what has changed."""
    if scan.x is None or scan.y is None:
        return scan, "", []
    if not scan.grid:
        placed = (np.abs(scan.x) < ABSURD) & (np.abs(scan.y) < ABSURD)
        lost = np.count_nonzero(~placed)
        return scan[placed], "", [f"{lost} points without coordinates were left out"] * bool(lost)
    full = Gridded.of(scan, keep_hex=takes_hex)
    if len(full.scan) == len(scan) and not full.changes and full.scan.phase is not scan.phase:
        full.changes.append("the rows were sorted")
    full.convert_lengths("um")
    origin = " ".join(f"{start:.10g}" for start in full.origin[: full.dimensions]) * any(
        full.origin[: full.dimensions]
    )
    if origin:
        full.changes.append(f"the origin was moved to 0 from ({origin})")
    assert full.scan.grid is not None
    grid = replace(full.scan.grid, step=full.steps, origin=(0.0,) * 3)
    return changed(full.scan, **coordinates(grid, len(full.scan))), origin, full.changes


def _report(page: Page) -> None:
    output, scan = page.output, page.layout.last
    if text := [name for name, values in scan.columns.items() if not is_numeric(values)]:
        note = f"the text columns {text} have no place in this format and were left out"
        page.notes.setdefault(note) if output.standard else output.warn(f"{note}; .csv and .h5 keep them")
    if page.notes and output.standard:
        output.warn(f"for the standard file, {'; '.join(page.notes)}")
    elif page.notes:
        output.warn(
            f"some programs will refuse this file or misplace its points, since {', and '.join(page.notes)}; "
            "standard=True (command: --standard) writes one that they open"
        )
    if page.layout.rows > 1 and not page.layout.found_grid:
        output.warn(
            "the points lie on no grid, so orix and MTEX open this file, but DREAM.3D and DefDAP do not"
        )
    if scan.length_unit not in (None, "um"):
        output.warn(f"the coordinates are in {scan.length_unit}, but other software will assume micrometres")


def write_map(
    output: Output,
    chunks: Iterator[Scan],
    delimiter: str,
    takes_hex: bool,
    columns: Callable[[Page, Scan], list[Column]],
    header: Callable[[Page, list[str]], list[str]],
) -> None:
    old_origin, notes = "", list[str]()
    if output.standard:
        scan, old_origin, notes = _standardized(whole_map(chunks), takes_hex)
        chunks = iter([scan])
    with ExitStack() as stack:
        layout = Layout(chunks, output.path.resolve().parent, stack)
        notes += [] if output.standard else layout.complaints(takes_hex)
        page = Page(output, layout, _declared_phases(output, layout), old_origin, dict.fromkeys(notes))

        def printed(chunk: Scan) -> memoryview:
            return printer.lines([values for _, values in columns(page, chunk)], delimiter)

        names = distinct(label(re.sub("[,;:]", " ", name)) for name, _ in columns(page, layout.last[:0]))
        output.file.write("".join(f"{line}\n" for line in header(page, names)).encode())
        output.file.writelines(in_order(printed, pieces(layout.again(), printer.BLOCK_ROWS), output.workers))
    _report(page)
