"""EDAX's .h5 and .oh5, and the table of matrices in its .edaxh5."""

import re
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from ..._files.binary import as_integers, raster
from ..._files.contract import Chunk, Reader, Request
from ..._files.hdf5 import access
from ..._files.headers import CELL_KEYS, phase_from_file, whole
from ..._maps.phases import Phase
from ..._maps.scan import Scan
from ..._symmetry.names import laue_of_symbol
from . import facts

_ANGLES = ("Phi1", "Phi", "Phi2")
_NO_POSITION = -1111111
_TABLE = "ANG/DATA/DATA"


def _tables(group: Any, depth: int = 6) -> Iterator[Any]:
    if isinstance(group.get(_TABLE), h5py.Dataset):
        yield group
    for child in access.children(group).values() if depth else ():
        yield from _tables(child, depth - 1)


def scans(file: Any) -> dict[str, Any]:
    found = {
        name: group["EBSD"] for name, group in access.children(file).items() if "EBSD/Data/Phi1" in group
    }
    return found or {group.name.lstrip("/"): group for group in _tables(file)}


def _phase(group: Any) -> Phase:
    laue = facts.laue_of_code(access.number(group, "LGsymID", "Symmetry", "PGsymID"))
    for symbol in re.findall(
        r"\[(.*?)\]", f"{access.text(group, 'Point Group')} {access.text(group, 'Laue Group')}"
    ):
        laue = laue or laue_of_symbol(symbol)
    constants = [access.number(group, f"Lattice Constant {key}") for key in CELL_KEYS]
    return phase_from_file(
        access.text(group, "MaterialName") or access.text(group, "Formula"), laue, constants, facts.FRAME
    )


def declared_phases(header: Any) -> dict[int, Phase]:
    return {index: _phase(group) for index, group in access.numbered(header and header.get("Phase")).items()}


def _read_table(request: Request, group: Any) -> Iterator[Chunk]:
    request.warn(
        "its matrices were read row by row as passive, a convention not checked against a vendor's file"
    )
    table, owner = group[_TABLE], group
    while "Sample" not in owner and owner != owner.parent:
        owner = owner.parent
    sample = owner.get("Sample")
    width = whole(access.number(sample, "Number Of Columns"))
    for piece in access.pieces(request, table):
        block = table[piece.box]
        matrices = block["Orientations"].reshape(-1, 3, 3).astype(float)
        columns = {
            name: block[name]
            for name in block.dtype.names
            if block[name].ndim == 1 and block[name].dtype.kind in "fiub"
        }
        # Without a table of phases, 0 is taken for the first of them.
        written = as_integers(columns.pop("Phase")) + 1
        yield Chunk(
            Scan(
                matrices,
                "om",
                phase=np.maximum(written, 0) * matrices.any(axis=(1, 2)),
                columns=columns,
                header=access.header_text(sample),
                format="EDAX HDF5",
                **raster(piece.rows, width, access.number(sample, "Step X"), access.number(sample, "Step Y")),
            ),
            piece.done,
        )


def read(request: Request, group: Any) -> Iterator[Chunk]:
    if _TABLE in group:
        return _read_table(request, group)
    data, header = group["Data"], group.get("Header")
    phases, text = declared_phases(header), access.header_text(header)
    width, height = (whole(access.number(header, key)) for key in ("nColumns", "nRows"))
    is_square = "hex" not in (access.text(header, "Grid Type") or "").lower()
    steps = [access.number(header, f"Step {axis}") for axis in "XY"]

    def scan(piece: access.Piece) -> Chunk:
        angles, columns = piece.angles(data, *_ANGLES), piece.columns(data, _ANGLES)
        written = as_integers(columns.pop("Phase", np.zeros(len(angles))))
        phase = facts.phase_numbers(angles, columns.get("CI"), written, phases)
        if "Valid" in columns:  # despite its name, it is 0 for good points
            phase[columns["Valid"] != 0] = 0
        coordinates = raster(piece.rows, width, *steps) if is_square else {}
        for axis in "XY":
            if (position := columns.pop(f"{axis} Position", None)) is not None:
                phase[position == _NO_POSITION] = 0
                coordinates[axis.lower()] = np.where(position == _NO_POSITION, np.nan, position)
        return Chunk(
            Scan(
                angles,
                phase=phase,
                phases=facts.numbered_from_one(phases),
                columns=columns,
                length_unit="um",
                header=text,
                format="EDAX HDF5",
                **coordinates,
            ),
            piece.done,
        )

    return request.counted(
        map(scan, access.pieces(request, data["Phi1"])), max(width, 0) * height * is_square
    )


READER = Reader(read, scans=scans, vendor=facts.VENDOR)
