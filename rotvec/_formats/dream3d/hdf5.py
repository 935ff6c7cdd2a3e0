"""DREAM.3D's .dream3d, file versions 7 and 8, in which users choose the names."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from ..._files.contract import Chunk, Reader, Request
from ..._files.hdf5 import access
from ..._files.headers import phase_from_file, whole
from ..._maps.phases import Phase
from ..._maps.scan import Scan
from ..._symmetry.names import CLASSES

LAUE_CODES = dict(zip((4, 5, 6, 7, 8, 9, 10, 2, 0, 3, 1), CLASSES))
_USUAL_NAMES = {3: "euler", 4: "quat"}


def _groups(group: Any, depth: int = 6) -> Iterator[Any]:
    for child in access.children(group).values() if depth else ():
        yield child
        yield from _groups(child, depth - 1)


def _candidates(group: Any) -> dict[str, Any]:
    """Arrays of three or four floats for each cell. Those of grains have fewer axes."""
    datasets = access.children(group, h5py.Dataset).items()
    return {
        name: data
        for name, data in datasets
        if data.ndim == 4 and data.shape[3] in (3, 4) and data.dtype.kind == "f"
    }


def _usual(group: Any) -> list[str]:
    found = [(data.shape[3], len(name), name) for name, data in _candidates(group).items()]
    return [name for width, _, name in sorted(found) if _USUAL_NAMES[width] in name.lower()]


def scans(file: Any) -> dict[str, Any]:
    root = file.get("DataStructure") or file.get("DataContainers")
    groups = [group for group in _groups(root) if _candidates(group)]
    return {group.name[len(root.name) + 1 :]: group for group in list(filter(_usual, groups)) or groups}


def _phases(geometry: Any) -> dict[int, Phase]:
    table = next((group for group in _groups(geometry, 1) if "CrystalStructures" in group), None)
    names = access.values(table, "MaterialName") or access.values(table, "PhaseName")
    constants = access.values(table, "LatticeConstants")
    return {
        index: phase_from_file(
            names[index] if names[index:] and isinstance(names[index], str) else None,
            LAUE_CODES.get(whole(code)),
            constants[6 * index : 6 * index + 6],
            "x||a",
        )
        for index, code in enumerate(access.values(table, "CrystalStructures"))
        if index
    }


def read(request: Request, group: Any) -> Iterator[Chunk]:
    candidates = _candidates(group)
    name = next(iter(request.columns or _usual(group)), None)
    if name not in candidates:
        raise request.error(
            f"choose the array of orientations among {list(candidates)} with columns= (--columns)"
        )
    geometry = group.parent
    legacy = geometry.get("_SIMPL_GEOMETRY")
    origin, spacing = (
        access.values(legacy, key) or access.values(geometry, f"_{key}") for key in ("ORIGIN", "SPACING")
    )
    source, phases = candidates[name], _phases(geometry)
    header = f"{source.name}\nDIMENSIONS: {source.shape[2::-1]}\nORIGIN: {origin}\nSPACING: {spacing}"
    for piece in access.pieces(request, source, axes=3):
        columns = piece.columns(group, (name,))
        phase = next(
            (columns.pop(key) for key in list(columns) if key.lower() in ("phases", "phase", "cellphases")),
            None,
        )
        cells = np.unravel_index(np.arange(piece.rows.start, piece.rows.stop), piece.leading)[::-1]
        axes = "xyz" if piece.leading[0] > 1 else "xy"
        yield Chunk(
            Scan(
                piece.of(source).astype(float),
                "eu" if source.shape[3] == 3 else "qu-xyzw",
                phase=access.phase_numbers(phase, piece.rows),
                phases=phases,
                columns=columns,
                header=header,
                format="DREAM.3D",
                **{
                    axis: start + step * cell
                    for axis, start, step, cell in zip(axes, origin or [0] * 3, spacing or [1] * 3, cells)
                },
            ),
            piece.done,
        )


READER = Reader(read, scans=scans, takes_columns=True)
