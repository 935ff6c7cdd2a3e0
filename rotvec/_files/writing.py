"""Writing a scan, whole or in chunks, in the format of a file's extension."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from .. import _interrupts
from .._driver.run import Invalid
from .._driver.threads import check_workers
from .._errors import warn
from .._graph import form
from .._maps.editing import changed, converted, without_invalid
from .._maps.frames import depends_on_frame, in_frame, stays_in_its_frame
from .._maps.grains import Grains
from .._maps.scan import Scan
from .chunks import each_chunk, pieces
from .contract import GRAIN, Output, Writer
from .drafts import drafted
from .reading import PathLike
from .registry import formats, output_names

_PIECE_ROWS = 1 << 20  # which bound the memory for converted copies


def writer_of(path: Path, rep: str | None = None) -> Writer:
    """The writer of this path, or an error that lists the formats."""
    found = [format for format in formats if path.suffix.lower()[1:] in format.writes]
    if not found:
        known = " ".join(f".{name}" for name in output_names())
        raise ValueError(f"{path}: cannot write this format; the extension must be one of {known}")
    writer = found[0].writer
    if writer.rep and form(rep or writer.rep).rep.name != writer.rep:
        raise ValueError(f"{path}: this format holds only Euler angles ('eu'), not {rep!r}")
    return writer


def refuse_to_overwrite(path: Path, source: Path | None) -> None:
    if source and path.exists() and source.exists() and path.samefile(source):
        raise ValueError(f"{path}: this is the input file, which is never overwritten")


def _announce_crystal_frames(path: Path, scan: Scan, writer: Writer) -> None:
    for number, phase in scan.phases.items():
        label = f"{path}: phase {number}" + (f" ({phase.name})" if phase.name else "")
        if phase.frame == writer.frame:
            continue
        if depends_on_frame(phase) and phase.frame:
            turn = "+30°" if writer.frame == "x||a*" else "-30°"
            warn(f"{label} was moved from the crystal frame {phase.frame} to {writer.frame}: φ2 {turn}")
        elif depends_on_frame(phase):
            warn(f"{label} has no known crystal frame, and was taken to be in {writer.frame} already")
        elif stays_in_its_frame(phase):
            warn(f"{label} has oblique axes and stays in the frame {phase.frame}; {writer.vendor} may differ")


def _announce_sample_frame(path: Path, scan: Scan, writer: Writer) -> None:
    origin = next((format for format in formats if format.reads and format.name == scan.format), None)
    if origin and origin.reader.vendor not in (None, writer.vendor):
        warn(
            f"{path}: the sample frame is still {origin.reader.vendor}'s. {writer.vendor} software lays the "
            "map's x and y differently against it, so it may need scan.turn_sample() (command: --turn-sample)"
        )


def _of_one_layout(chunks: Iterable[Scan], target: Path, interruptible: Callable[[], Any]) -> Iterator[Scan]:
    layout, chunks, end = None, iter(chunks), object()
    while True:
        with interruptible():  # the caller's own code may take any time
            chunk = next(chunks, end)
        if chunk is end:
            return
        if not isinstance(chunk, Scan):
            raise TypeError(
                f"expected a Scan or several, not {type(chunk).__name__}; use rotvec.Scan(array, rep)"
            )
        absent = [axis is None for axis in (chunk.x, chunk.y, chunk.z)]
        this = list(chunk.columns), absent, chunk.rotations.dtype
        if (layout := layout or this) != this:
            raise ValueError("all chunks must have the same columns, coordinates and floating-point type")
        refuse_to_overwrite(target, chunk.path)
        yield chunk


def _with_labels(chunks: Iterator[Scan], grains: Grains) -> Iterator[Scan]:
    if not isinstance(grains, Grains):
        raise TypeError(f"grains must be what scan.grains() gives, not {type(grains).__name__}")
    end = 0
    for chunk in chunks:
        labels = grains.labels[end : (end := end + len(chunk))]
        if end > len(grains.labels):
            break
        yield changed(chunk, columns={**chunk.columns, GRAIN: labels})
    if end != len(grains.labels):
        raise ValueError(f"the grains are those of another scan, of {len(grains.labels)} points")


def write(
    path: PathLike,
    scan: Scan | Iterable[Scan],
    rep: str | None = None,
    *,
    P: int = 1,
    degrees: bool = False,
    invalid: Invalid = "raise",
    overwrite: bool = True,
    workers: int | None = None,
    reduce: bool = False,
    grains: Grains | None = None,
) -> None:
    """Write a scan, or the chunks of one, as .h5, .csv, .npy, .ang or .ctf.

    The file appears only when it is complete, and the file that the scan was read from is never replaced.

    Parameters
    ----------
    rep : str, optional
        The representation to write; by default the scan's own. .ang and .ctf hold Euler angles in their
        own units, and get hexagonal and trigonal phases in their vendor's crystal frame, with a warning.
    P, degrees, invalid, workers
        As in `rotvec.convert`. Rows turned into NaN are written as unindexed.
    overwrite : bool
        Whether an existing file may be replaced.
    reduce : bool
        Whether to move each orientation into its fundamental zone, in the crystal frame of the file.
    """
    target, writer = Path(path).expanduser(), writer_of(Path(path), rep)
    check_workers(workers)
    with _interrupts.deferred() as interruptible:
        chunks = _of_one_layout([scan] if isinstance(scan, Scan) else scan, target, interruptible)
        chunks = chunks if grains is None else _with_labels(chunks, grains)
        if (first := next(chunks, None)) is None:
            raise ValueError("there are no chunks to write")

        def prepared(chunk: Scan) -> Scan:
            _interrupts.check()
            if invalid == "nan" and (writer.frame or reduce):
                chunk = without_invalid(chunk, workers)
            chunk = in_frame(chunk, writer.frame) if writer.frame else chunk
            chunk = chunk.reduced() if reduce else chunk
            if writer.rep:
                return converted(chunk, writer.rep, 1, chunk.degrees, invalid, workers)
            return converted(chunk, rep or first.rep, P, degrees, invalid, workers)

        with drafted([target], overwrite) as (file,):
            ready = each_chunk(prepared, pieces(itertools.chain([first], chunks), _PIECE_ROWS))
            writer.write(Output(target, file, workers), ready)
            if writer.frame:
                _announce_crystal_frames(target, first, writer)
            if writer.vendor:
                _announce_sample_frame(target, first, writer)
