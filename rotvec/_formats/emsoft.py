"""The results of EMsoft's dictionary indexing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._files.binary import raster
from .._files.contract import Chunk, Reader, Request
from .._files.hdf5 import access
from .._files.headers import whole
from .._maps.scan import Scan
from .edax import facts
from .edax.hdf5 import declared_phases

_REFINED, _MATCHES, _DICTIONARY = "RefinedEulerAngles", "TopMatchIndices", "DictionaryEulerAngles"


def scans(file: Any) -> dict[str, Any]:
    return {
        name: group["EBSD"]
        for name, group in access.children(file).items()
        if f"EBSD/Data/{_REFINED}" in group or f"EBSD/Data/{_MATCHES}" in group
    }


def read(request: Request, group: Any) -> Iterator[Chunk]:
    data, header = group["Data"], group.get("Header")
    width, height = (whole(access.number(header, key)) for key in ("nColumns", "nRows"))
    refined = _REFINED in data
    source = data[_REFINED if refined else _MATCHES]
    # The matches are padded beyond the map, and its stored positions have been wrong.
    points = min(len(source), width * height) if min(width, height) > 0 else len(source)
    if not refined:
        entries = next(access.pieces(request, data[_DICTIONARY])).leading[0]
        dictionary = data[_DICTIONARY][: whole(access.number(data, "FZcnt") or entries)].astype(float)
    phases, text = facts.numbered_from_one(declared_phases(header)), access.header_text(header)

    def scan(piece: access.Piece) -> Chunk:
        if refined:
            angles = source[piece.rows.start : piece.rows.stop].astype(float)
        else:
            best = source[piece.rows.start : piece.rows.stop, 0].astype(np.int64)
            if (best > len(dictionary)).any():
                raise request.error(
                    f"{_MATCHES} points beyond the {len(dictionary)} entries of the dictionary"
                )
            angles = np.where(best[:, None] > 0, dictionary[np.maximum(best, 1) - 1], np.nan)
        unused = _REFINED, _MATCHES, _DICTIONARY, "Phi1", "Phi", "Phi2", "Phase", "X Position", "Y Position"
        return Chunk(
            Scan(
                angles,
                degrees=not refined,
                phases=phases,
                columns=piece.columns(data, unused),
                length_unit="um",
                header=text,
                format="EMsoft HDF5",
                **raster(piece.rows, width, *(access.number(header, f"Step {axis}") for axis in "XY")),
            ),
            piece.done,
        )

    return request.counted(map(scan, access.pieces(request, source, most=points)), max(width, 0) * height)


READER = Reader(read, scans=scans, vendor=facts.VENDOR)
