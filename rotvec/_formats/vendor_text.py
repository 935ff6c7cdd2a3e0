"""What the writers of .ang and .ctf share."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._driver.arrays import Array, is_numeric
from .._driver.threads import in_order
from .._errors import warn
from .._files.chunks import pieces
from .._files.contract import Output
from .._files.names import distinct, key
from .._files.tally import Tally
from .._files.text import escaping, printer
from .._lattice import Lattice
from .._maps.editing import changed
from .._maps.frames import depends_on_frame, stays_in_its_frame
from .._maps.phases import Frame, Phase
from .._maps.scan import Scan
from .._symmetry.names import laue_of_symbol

MOST_PHASES = 255

Columns = list[tuple[str, Array]]


def label(text: object) -> str:
    """A name that cannot be taken for a separator, a header key or a formula."""
    return escaping.inert(re.sub(r"[#\"]", "_", str(text)))


def take(
    columns: dict[str, Array], rows: int, keys: Sequence[str], default: float = 0
) -> tuple[str | None, Array]:
    """Remove the first column with one of these keys, to fill a fixed place in a format."""
    for wanted in keys:
        for name in columns:
            if key(name) == wanted:
                return name, columns.pop(name)
    return None, np.full(rows, default)


def euler_columns(scan: Scan, *, degrees: bool, unindexed: float) -> Array:
    """The three angles in the format's unit. `write` has made them canonical already."""
    angles = scan.rotations if scan.degrees == degrees else scan.to("eu", degrees=degrees, workers=1)
    return np.where(scan.phase > 0, angles.T, unindexed)


def numeric_columns(scan: Scan) -> dict[str, Array]:
    return {name: column for name, column in scan.columns.items() if is_numeric(column)}


def written_frame(phase: Phase, vendors: Frame) -> Frame:
    return phase.frame if phase.frame and stays_in_its_frame(phase) else vendors


def _completed(phase: Phase, number: int) -> Phase:
    """The phase with placeholders for what a vendor's format cannot leave out."""
    lattice = phase.lattice or Lattice(1, 1, 1, 90, 90, 120 if depends_on_frame(phase) else 90)
    return replace(
        phase, name=phase.name or f"Phase {number}", laue=laue_of_symbol(phase.laue) or "-1", lattice=lattice
    )


def declared_phases(tally: Tally) -> dict[int, Phase]:
    """Phases numbered from 1 without gaps, with placeholders for what is not known."""
    if (last := max(tally.phases, default=1)) > MOST_PHASES:
        raise ValueError(
            f"phase {last} cannot be written; this format numbers its phases up to {MOST_PHASES}"
        )
    for number, phase in tally.phases.items():
        if tally.points[number] and not (phase.laue and phase.lattice):
            unknown = "lattice" if phase.laue else "symmetry"
            written = "a unit cell" if phase.laue else "triclinic; give a group with --laue or rotvec.Phase"
            warn(f"phase {number} has no known {unknown} and was written as {written}")
    return {number: _completed(tally.phases.get(number, Phase()), number) for number in range(1, last + 1)}


def _placed(chunks: Iterator[Scan]) -> Iterator[Scan]:
    """A list of orientations without coordinates becomes one row of a map."""
    row = 0
    for chunk in chunks:
        x = np.arange(row, row := row + len(chunk), dtype=np.float64) if chunk.x is None else chunk.x
        yield changed(chunk, x=x, y=np.zeros(len(chunk)) if chunk.y is None else chunk.y)


def write_rows_then_header(
    output: Output,
    chunks: Iterator[Scan],
    delimiter: str,
    columns: Callable[[Scan], Columns],
    header: Callable[[Tally, list[str]], list[str]],
) -> None:
    """The header counts the rows and their grid, so the rows wait for it in a nameless file."""
    tally = Tally()

    def printed(chunk: Scan) -> memoryview:
        return printer.lines([values for _, values in columns(chunk)], delimiter)

    file = output.file
    with tempfile.TemporaryFile(dir=output.path.resolve().parent) as body:
        body.writelines(
            in_order(printed, pieces(tally.watch(_placed(chunks)), printer.BLOCK_ROWS), output.workers)
        )
        names = distinct(label(re.sub("[,;:]", " ", name)) for name, _ in columns(tally.last))
        file.write("".join(f"{line}\n" for line in header(tally, names)).encode())
        body.seek(0)
        shutil.copyfileobj(body, file, 1 << 20)
    if text := [name for name in tally.last.columns if name not in numeric_columns(tally.last)]:
        warn(
            f"the text columns {text} have no place in this format and were left out; .csv and .h5 keep them"
        )
    if tally.last.length_unit not in (None, "um"):
        warn(f"the coordinates are in {tally.last.length_unit}, but other software will assume micrometres")
