"""Writing a scan, whole or in chunks, in the format of a file's extension."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._driver.run import Invalid
from .._driver.threads import check_workers
from .._errors import warn
from .._graph import form
from .atomic import drafted
from .phases import depends_on_frame, stays_in_its_frame
from .reading import PathLike
from .registry import Format, formats
from .scan import Scan

_PIECE_ROWS = 1 << 15
_VENDORS = {
    **dict.fromkeys(["ang", "osc", "EDAX HDF5", "EMsoft HDF5"], "EDAX"),
    **dict.fromkeys(["ctf", "crc", "h5oina"], "Oxford"),
    "Bruker HDF5": "Bruker",
}


def output_format(path: Path, rep: str | None = None) -> Format:
    """The format that writes this path, or an error that lists them."""
    writable = {format.suffixes[0]: format for format in formats if format.write}
    if (format := writable.get({".hdf5": ".h5"}.get(path.suffix.lower(), path.suffix.lower()))) is None:
        raise ValueError(
            f"{path}: cannot write this format; the extension must be one of {' '.join(writable)}"
        )
    if format.vendor and form(rep or "eu").rep.name != "eu":
        raise ValueError(f"{path}: this format holds only Euler angles ('eu'), not {rep!r}")
    return format


def refuse_to_overwrite(path: Path, source: Path | None) -> None:
    if source and path.exists() and source.exists() and path.samefile(source):
        raise ValueError(f"{path}: this is the input file, which is never overwritten")


def _announce_frames(path: Path, scan: Scan, format: Format) -> None:
    for number, phase in scan.phases.items():
        label = f"{path}: phase {number}" + (f" ({phase.name})" if phase.name else "")
        if phase.frame == format.frame:
            continue
        if depends_on_frame(phase) and phase.frame:
            turn = "+30°" if format.frame == "x||a*" else "-30°"
            warn(f"{label} was moved from the crystal frame {phase.frame} to {format.frame}: φ2 {turn}")
        elif depends_on_frame(phase):
            warn(f"{label} has no known crystal frame, and was taken to be in {format.frame} already")
        elif stays_in_its_frame(phase):
            warn(f"{label} has oblique axes and stays in the frame {phase.frame}; {format.vendor} may differ")
    if (vendor := _VENDORS.get(scan.format or "", format.vendor)) != format.vendor:
        warn(
            f"{path}: the sample frame is still {vendor}'s. {format.vendor} software lays the map's x and y "
            "differently against it, so it may need scan.turn_sample() (command: --turn-sample)"
        )


def _pieces(chunks: Iterable[Scan]) -> Iterator[Scan]:
    """Chunks of a size that the processor's cache holds, which are all of one layout."""
    layout = None
    for chunk in chunks:
        if not isinstance(chunk, Scan):
            raise TypeError(
                f"expected a Scan or several, not {type(chunk).__name__}; use rotvec.Scan(array, rep)"
            )
        this = (
            list(chunk.columns),
            [axis is None for axis in (chunk.x, chunk.y, chunk.z)],
            chunk.rotations.dtype,
        )
        if (layout := layout or this) != this:
            raise ValueError("all chunks must have the same columns, coordinates and floating-point type")
        for start in range(0, len(chunk) or 1, _PIECE_ROWS):
            yield chunk[start : start + _PIECE_ROWS]._with(_first_row=chunk._first_row + start)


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
    """
    target, format = Path(path).expanduser(), output_format(Path(path), rep)
    check_workers(workers)
    pieces = _pieces([scan] if isinstance(scan, Scan) else scan)
    if (first := next(pieces, None)) is None:
        raise ValueError("there are no chunks to write")

    def prepared(piece: Scan) -> Scan:
        refuse_to_overwrite(target, piece.path)
        if not format.frame:
            return piece._converted(rep or first.rep, P, degrees, invalid, workers)
        return piece._converted("eu", 1, piece.degrees, invalid, workers)._in_frame(format.frame)

    assert format.write is not None
    with drafted(target, overwrite) as draft:
        format.write(draft, map(prepared, itertools.chain([first], pieces)), workers)
        if format.vendor:
            _announce_frames(target, first, format)
