"""Writing a scan, whole or in chunks, in the format of a file's extension."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .. import _interrupts
from .._driver.run import Invalid
from .._driver.threads import check_workers
from .._graph import form
from .._maps.editing import changed, converted, marked, without_invalid
from .._maps.frames import A_STAR, depends_on_frame, in_frame, stays_in_its_frame
from .._maps.grains import Grains
from .._maps.scan import Scan
from .chunks import each_chunk, pieces
from .contract import GRAIN, Output, Writer
from .drafts import drafted
from .reading import PathLike
from .registry import formats, output_names

_PIECE_ROWS = 1 << 20  # which bound the memory for converted copies


def destination(path: Path, format: str | None = None, rep: str | None = None) -> tuple[Writer, list[Path]]:
    """The writer of a path and all the files that it makes, or an error that lists the formats."""
    name = str(path.suffix if format is None else format).lower().lstrip(".")
    found = [each.writer for each in formats if name in each.writes]
    if not found or (format is None and found[0].suffixes):
        known = " ".join(f".{each}" if format is None else each for each in output_names())
        raise ValueError(
            f"{path}: cannot write this format; the extension, or format= (command: --format), must be "
            f"one of {known}"
        )
    writer = found[0]
    if writer.rep and form(rep or writer.rep).rep.name != writer.rep:
        held = "Euler angles ('eu')" if writer.rep == "eu" else repr(writer.rep)
        raise ValueError(f"{path}: this format holds only {held}, not {rep!r}")
    stem = path.stem if path.suffix.lower() in writer.suffixes else path.name
    return writer, [path.with_name(stem + suffix) for suffix in writer.suffixes] or [path]


def refuse_to_overwrite(path: Path, source: Path | None) -> None:
    if source and path.exists() and source.exists() and path.samefile(source):
        raise ValueError(f"{path}: this is the input file, which is never overwritten")


def _announce_crystal_frames(output: Output, scan: Scan, writer: Writer) -> None:
    for number, phase in scan.phases.items():
        label = f"phase {number}" + (f" ({phase.name})" if phase.name else "")
        if phase.frame == writer.frame:
            continue
        if depends_on_frame(phase) and phase.frame:
            turn = A_STAR if writer.frame == "x||a*" else -A_STAR
            output.warn(
                f"{label} was moved from the crystal frame {phase.frame} to {writer.frame}: φ2 {turn:+}°"
            )
        elif depends_on_frame(phase):
            output.warn(f"{label} has no known crystal frame, and was taken to be in {writer.frame} already")
        elif stays_in_its_frame(phase):
            reader = writer.vendor or "the next program"
            output.warn(f"{label} has oblique axes and stays in the frame {phase.frame}; {reader} may differ")


def _announce_sample_frame(output: Output, scan: Scan, writer: Writer) -> None:
    origin = next((format for format in formats if format.reads and format.name == scan.format), None)
    if origin and origin.reader.vendor not in (None, writer.vendor):
        output.warn(
            f"the sample frame is still {origin.reader.vendor}'s. {writer.vendor} software lays the map's "
            "x and y differently against it, so it may need scan.turn_sample() (command: --turn-sample)"
        )


def _of_one_layout(chunks: Iterable[Scan], interruptible: Callable[[], Any]) -> Iterator[Scan]:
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


def _of_one_phase(chunks: Iterator[Scan], number: int) -> Iterator[Scan]:
    known: set[int] = set()
    for chunk in chunks:
        rotations, phase = marked(chunk.rotations, np.where(chunk.phase == number, chunk.phase, 0))
        phases = {each: chunk.phases[each] for each in chunk.phases if each == number}
        known.update(chunk.phases)
        yield changed(chunk, rotations=rotations, phase=phase, phases=phases)
    if number not in known:
        raise ValueError(f"there is no phase {number!r}; the phases are {sorted(known)[:20]}")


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
    standard: bool = False,
    format: str | None = None,
    phase: int | None = None,
) -> None:
    """Write a scan, or the chunks of one: .h5, .csv, .npy, .ang, .ctf, .dream3d, .vti, .tesr, .tex or DAMASK.

    The file appears only when it is complete, and the file that the scan was read from is never replaced.
    Other programs' formats get their own conventions and crystal frame, and a warning says what changed.

    Parameters
    ----------
    rep : str, optional
        The representation for .h5, .csv and .npy; by default the scan's own.
    P, degrees, invalid, workers
        As in `rotvec.convert`. Rows turned into NaN are written as unindexed.
    overwrite : bool
        Whether an existing file may be replaced.
    reduce : bool
        Whether to move each orientation into its fundamental zone, in the crystal frame of the file.
    grains : Grains, optional
        Those of this scan. They become the format's grains, or else a column "grain".
    standard : bool
        For .ang and .ctf: the full grid in order, with only the columns that all programs take.
    format : str, optional
        Where the extension does not settle it. "damask" writes <stem>.vti and <stem>.material.yaml. `path`
        may then be a folder, in which the stem is that of the scan's own file.
    phase : int, optional
        Keep only this phase. The points of the others count as unindexed.
    """
    target = Path(path).expanduser()
    destination(target, format, rep)
    check_workers(workers)
    with _interrupts.deferred() as interruptible:
        chunks = _of_one_layout([scan] if isinstance(scan, Scan) else scan, interruptible)
        chunks = chunks if grains is None else _with_labels(chunks, grains)
        chunks = chunks if phase is None else _of_one_phase(chunks, phase)
        if (first := next(chunks, None)) is None:
            raise ValueError("there are no chunks to write")
        if format and target.is_dir():
            target /= (first.path.stem if first.path else "map") + (
                destination(target, format)[0].suffixes or [f".{format}"]
            )[0]
        writer, paths = destination(target, format, rep)
        if standard and not writer.frame:
            raise ValueError(f"{target}: standard= (command: --standard) is for .ang and .ctf")

        def prepared(chunk: Scan) -> Scan:
            _interrupts.check()
            for each in paths:
                refuse_to_overwrite(each, chunk.path)
            if invalid == "nan" and (writer.frame or reduce):
                chunk = without_invalid(chunk, workers)
            chunk = in_frame(chunk, writer.frame) if writer.frame else chunk
            chunk = chunk.reduced() if reduce else chunk
            if writer.rep:
                return converted(chunk, writer.rep, 1, chunk.degrees, invalid, workers)
            return converted(chunk, rep or first.rep, P, degrees, invalid, workers)

        with drafted(paths, overwrite) as files:
            output = Output(paths, files, workers, has_grains=grains is not None, standard=bool(standard))
            writer.write(output, each_chunk(prepared, pieces(itertools.chain([first], chunks), _PIECE_ROWS)))
            if writer.frame:
                _announce_crystal_frames(output, first, writer)
            if writer.vendor:
                _announce_sample_frame(output, first, writer)
