"""rotvec's own layout, which keeps all of a scan."""

from collections.abc import Iterator
from dataclasses import asdict, astuple
from typing import Any

import h5py
import numpy as np

from ..._driver.arrays import Array
from ..._files.contract import Chunk, Output, Reader, Request, Writer
from ..._files.hdf5 import access
from ..._files.tally import Tally
from ..._lattice import Lattice
from ..._maps.phases import Phase
from ..._maps.scan import Scan

VERSION = 1
_STORAGE_ROWS = 1 << 15


def _storable(text: object) -> str:
    """HDF5 strings end at a NUL and must be valid UTF-8."""
    return str(text).replace("\0", " ").encode(errors="replace").decode()


def _set(node: Any, **attributes: Any) -> None:
    node.attrs.update(
        {key: _storable(v) if isinstance(v, str) else v for key, v in attributes.items() if v is not None}
    )


def _append(file: Any, name: str, values: Array, /, **attributes: Any) -> None:
    if values.dtype.kind not in "fiub":
        values = np.array(list(map(_storable, values.tolist())), h5py.string_dtype())
    if name not in file:
        row, rows = values.shape[1:], min(max(len(values), 256), _STORAGE_ROWS)
        _set(
            file.create_dataset(name, (0, *row), values.dtype, maxshape=(None, *row), chunks=(rows, *row)),
            **attributes,
        )
    dataset = file[name]
    if values.dtype != dataset.dtype and not np.can_cast(values.dtype, dataset.dtype):
        raise ValueError(f"a column changes from {dataset.dtype} to {values.dtype} between chunks")
    start = len(dataset)
    dataset.resize(start + len(values), axis=0)
    dataset[start:] = values


def _write(file: Any, chunks: Iterator[Scan]) -> None:
    tally = Tally()
    for chunk in tally.watch(chunks):
        unit = "deg" if chunk.degrees else "rad"
        _append(file, "rotations", chunk.rotations, representation=chunk.rep, P=chunk.P, unit=unit)
        _append(file, "phase", chunk.phase)
        for axis in "xyz":
            if (values := getattr(chunk, axis)) is not None:
                _append(file, axis, values, unit=chunk.length_unit)
        # Numbers for names, since a column's own may hold a slash or be empty.
        for index, (name, values) in enumerate(chunk.columns.items()):
            _append(file, f"columns/{index}", values, name=name)
    _set(file, format="rotvec", version=VERSION, source_format=tally.last.format)
    file["header"] = _storable(tally.last.header)
    for number, phase in tally.phases.items():
        lattice = astuple(phase.lattice) if phase.lattice else None
        _set(file.create_group(f"phases/{number}"), **{**vars(phase), "lattice": lattice})
    if grid := tally.grid():
        _set(file.create_group("grid"), **asdict(grid))


class _Guarded:
    """A file that keeps a failed write to itself. HDF5 cannot close a file after one, and crashes at exit."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        def attempt(*arguments: Any) -> Any:
            try:
                return getattr(self._file, name)(*arguments)
            except OSError as error:
                self.error = self.error or error
                return 0

        return attempt

    def check(self, chunk: Any = None) -> Any:
        if self.error:
            raise self.error
        return chunk


def write(output: Output, chunks: Iterator[Scan]) -> None:
    guarded = _Guarded(output.file)
    try:
        with h5py.File(guarded, "w") as file:
            _write(file, map(guarded.check, chunks))
    finally:
        guarded.check()


def scans(file: Any) -> dict[str, Any]:
    return {"/": file} if access.text(file, "format") == "rotvec" else {}


def _phase(attributes: Any) -> Phase:
    lattice = Lattice(*attributes["lattice"]) if "lattice" in attributes else None
    space_group = int(attributes["space_group"]) if "space_group" in attributes else None
    return Phase(
        attributes.get("name"), attributes.get("laue"), lattice, attributes.get("frame"), space_group
    )


def read(request: Request, file: Any) -> Iterator[Chunk]:
    if (version := file.attrs["version"]) > VERSION:
        raise request.error(
            f"its layout has version {version}, and this rotvec reads up to {VERSION}; upgrade it"
        )
    rotations = file["rotations"]
    phases = {number: _phase(group.attrs) for number, group in access.numbered(file.get("phases")).items()}
    columns = access.children(file.get("columns"), h5py.Dataset).values()
    for piece in access.pieces(request, rotations):
        yield Chunk(
            Scan(
                access.stored(rotations, piece.box),
                rotations.attrs["representation"],
                P=int(rotations.attrs["P"]),
                degrees=rotations.attrs["unit"] == "deg",
                phase=access.stored(file["phase"], piece.box),
                phases=phases,
                columns={column.attrs["name"]: piece.of(column)[:, 0] for column in columns},
                length_unit=file["x"].attrs.get("unit") if "x" in file else None,
                header=file["header"].asstr()[()],
                format=file.attrs.get("source_format"),
                **{axis: access.stored(file[axis], piece.box) for axis in "xyz" if axis in file},
            ),
            piece.done,
        )


READER = Reader(read, scans=scans, checks=())
WRITER = Writer(write)
