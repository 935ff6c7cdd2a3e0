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
from .._maps.editing import converted, without_invalid
from .._maps.frames import A_STAR, depends_on_frame, in_frame, stays_in_its_frame
from .._maps.grain_matching import in_frames_of, labels_in, with_symmetry_of
from .._maps.grains import Grains
from .._maps.phases import Phase, mention, merged_phases
from .._maps.scan import Scan
from .._options import option
from .chunks import each_chunk, pieces, whole_map
from .contract import Output, Writer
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
            f"{path}: cannot write this format; the extension, or {option('format=')}, must be one of {known}"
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
        label = mention(number, phase)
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
            f"x and y differently against it, so it may need {option('scan.turn_sample()', '--turn-sample')}"
        )


def _layout(chunk: Scan) -> dict[str, object]:
    """What all chunks must share."""
    return {
        "columns": list(chunk.columns),
        "coordinates": [axis for axis in "xyz" if getattr(chunk, axis) is not None],
        "floating-point type": chunk.rotations.dtype,
        "unit of length": chunk.length_unit,
    }


def _of_one_layout(chunks: Iterable[Scan], interruptible: Callable[[], Any]) -> Iterator[Scan]:
    remaining = iter(chunks)
    end = object()
    layout = None
    phases: dict[int, Phase] = {}
    while True:
        with interruptible():  # the caller's own code may take any time
            chunk = next(remaining, end)
        if chunk is end:
            return
        if not isinstance(chunk, Scan):
            raise TypeError(
                f"expected a Scan or several, not {type(chunk).__name__}; use rotvec.Scan(array, rep)"
            )
        chunk = chunk._replace()
        layout = layout or _layout(chunk)
        for what, value in _layout(chunk).items():
            if value != layout[what]:
                raise ValueError(
                    "all chunks must have the same columns, coordinates, floating-point type and unit, "
                    f"but one has the {what} {layout[what]} and another {value}"
                )
        phases = merged_phases(phases, chunk.phases)
        yield chunk


def _of_one_phase(chunks: Iterator[Scan], number: int) -> Iterator[Scan]:
    known: set[int] = set()
    for chunk in chunks:
        known.update(chunk.phases)
        phases = {each: chunk.phases[each] for each in chunk.phases if each == number}
        yield chunk._replace(phase=np.where(chunk.phase == number, chunk.phase, 0), phases=phases)
    if number not in known:
        raise ValueError(f"there is no phase {number!r}; the phases are {sorted(known)[:20]}")


def _with_grains(scan: Scan, grains: Grains, writer: Writer) -> tuple[Scan, Grains]:
    grains = in_frames_of(scan, grains)
    if writer.takes_grains:
        return scan, grains
    return scan._replace(columns={**scan.columns, "grain": labels_in(scan, grains)}), grains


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
    if grains is not None and not isinstance(grains, Grains):
        raise TypeError(f"grains must be what scan.grains() gives, not {type(grains).__name__}")
    with _interrupts.deferred() as interruptible:
        chunks = _of_one_layout([scan] if isinstance(scan, Scan) else scan, interruptible)
        if grains is not None:
            chunks = (with_symmetry_of(chunk, grains) for chunk in chunks)
        chunks = chunks if phase is None else _of_one_phase(chunks, phase)
        if (first := next(chunks, None)) is None:
            raise ValueError("there are no chunks to write")
        if format and target.is_dir():
            target /= (first.path.stem if first.path else "map") + (
                destination(target, format)[0].suffixes or [f".{format}"]
            )[0]
        writer, paths = destination(target, format, rep)
        if standard and not writer.frame:
            raise ValueError(f"{target}: {option('standard=')} is for .ang and .ctf")

        def prepared(chunk: Scan) -> Scan:
            _interrupts.check()
            for each in paths:
                refuse_to_overwrite(each, chunk.path)
            if invalid == "nan" and (writer.frame or reduce):
                chunk = without_invalid(chunk, workers)
            chunk = in_frame(chunk, writer.frame) if writer.frame else chunk
            chunk = chunk.reduced() if reduce else chunk
            if writer.rep:
                return converted(chunk, writer.rep, 1, first.degrees, invalid, workers)
            return converted(chunk, rep or first.rep, P, degrees, invalid, workers)

        with drafted(paths, overwrite) as files:
            chunks = each_chunk(prepared, pieces(itertools.chain([first], chunks), _PIECE_ROWS))
            if grains is not None:
                whole, grains = _with_grains(whole_map(chunks), grains, writer)
                chunks = iter([whole])
            output = Output(paths, files, workers, grains, bool(standard))
            writer.write(output, chunks)
            if writer.frame:
                _announce_crystal_frames(output, first, writer)
            if writer.vendor:
                _announce_sample_frame(output, first, writer)
