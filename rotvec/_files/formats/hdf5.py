"""HDF5 files. Their layouts are told apart by content, in `..hdf5`, which imports h5py."""

from collections.abc import Iterator
from pathlib import Path

from ..registry import Format, Request, register
from ..scan import Scan


def read(request: Request) -> Iterator[Scan]:
    from ..hdf5.opening import read

    return read(request)


def write(path: Path, chunks: Iterator[Scan], workers: int | None) -> None:
    from ..hdf5.own import write

    write(path, chunks)


_SUFFIXES = (".h5", ".hdf5", ".oh5", ".h5oina", ".h5ebsd", ".edaxh5", ".dream3d")
register(
    Format(
        _SUFFIXES, read, write, lambda start: start.startswith(b"\x89HDF"), takes_layout=True, has_scans=True
    )
)
