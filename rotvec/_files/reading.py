"""Opening a file of any format, whole or in chunks."""

import os
from collections.abc import Iterator, Sequence
from numbers import Integral
from pathlib import Path

from .._driver.threads import check_workers
from .._graph import form
from . import formats as _registration  # noqa: F401
from .chunks import joined, regrouped
from .registry import Format, Request, formats
from .scan import Scan

PathLike = str | os.PathLike[str]

_ARCHIVES = {b"PK\x03\x04": "a ZIP archive or a workbook", b"\x1f\x8b": "compressed with gzip"}


def _format_of(request: Request) -> Format:
    with request.path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise request.error("the file is empty")
    for magic, kind in _ARCHIVES.items():
        if start.startswith(magic) and request.path.suffix.lower() != ".crc":
            raise request.error(f"the file is {kind}; unpack it, or save the table as .csv")
    by_suffix = [format for format in formats if request.path.suffix.lower() in format.suffixes]
    if by_suffix and by_suffix[0] is not formats[-1]:
        return by_suffix[0]
    if found := [format for format in formats if format.recognizes(start)] or by_suffix:
        return found[0]
    if request.rep:
        return formats[-1]
    known = " ".join(suffix for format in formats for suffix in format.suffixes)
    raise request.error(f"unknown format; expected one of {known}, or a table with rep= (command: --from)")


def chunks_of(request: Request) -> Iterator[Scan]:
    check_workers(request.workers)
    form(request.rep or "eu", 1 if request.P is None else request.P, request.degrees or False)
    format = _format_of(request)
    if request.columns is not None and not format.takes_layout:
        raise request.error(
            "columns= (command: --columns) is for plain tables, and this format names its own"
        )
    if request.scan is not None and not format.has_scans:
        raise request.error("scan= (command: --scan) is for HDF5 files, and this format holds one scan")
    first_row = 0
    for index, chunk in enumerate(format.read(request)):
        held = form(chunk.rep, chunk.P)
        if form(request.rep or chunk.rep, request.P or chunk.P) != held:
            raise request.error(
                f"the file holds {chunk.rep!r}{f' with P = {chunk.P:+}' * held.rep.depends_on_p}; "
                "rep= and P= (command: --from, --input-P) describe tables; scan.to() (--to) converts"
            )
        if request.degrees is not None and held.rep.angles and request.degrees != chunk.degrees:
            if index == 0:
                unit, other = ("degrees", "radians")[:: 1 if request.degrees else -1]
                request.warn(f"the angles were read as {unit}, as asked, although the file implies {other}")
            chunk.degrees = bool(request.degrees)
        chunk.path, chunk._first_row = request.path.absolute(), first_row
        first_row += len(chunk)
        yield chunk


def read(
    path: PathLike,
    *,
    rep: str | None = None,
    columns: Sequence[str | int] | None = None,
    degrees: bool | None = None,
    P: int | None = None,
    scan: str | None = None,
    workers: int | None = None,
) -> Scan:
    """Read a map or a list of orientations.

    Parameters
    ----------
    path : path-like
        An .ang, .ctf, .cpr/.crc, .osc, HDF5, DREAM.3D, .npy or VPSC file, or a plain table.
    rep, P : optional
        For a plain table or .npy: what its numbers are, if its header does not say. P is +1 by default.
    columns : sequence of str or int, optional
        For a plain table: the columns of the rotation, by name or counted from 0.
    degrees : bool, optional
        The unit of the angles in the file. By default it comes from the format, the header or the values.
    scan : str, optional
        Which scan of an HDF5 file. By default the first, with a warning that names the others.
    workers : int, optional
        The most threads to use.

    Raises
    ------
    FileFormatError
        If the file is damaged or ambiguous. The message names the line, or the option that settles it.
    """
    return joined(chunks_of(Request(Path(path).expanduser(), rep, columns, degrees, P, scan, workers)))


def read_chunks(
    path: PathLike,
    rows: int = 100_000,
    *,
    rep: str | None = None,
    columns: Sequence[str | int] | None = None,
    degrees: bool | None = None,
    P: int | None = None,
    scan: str | None = None,
    workers: int | None = None,
) -> Iterator[Scan]:
    """Read a file as consecutive scans of `rows` points, the last one fewer, in bounded memory.

    The options are those of `read`. `write` takes the chunks as they come.
    """
    if isinstance(rows, bool) or not isinstance(rows, Integral) or rows < 1:
        raise ValueError(f"rows must be a positive integer, not {rows!r}")
    return regrouped(
        chunks_of(Request(Path(path).expanduser(), rep, columns, degrees, P, scan, workers)), int(rows)
    )
