"""Finding the layout of an HDF5 file, and the scan that the caller wants."""

from collections.abc import Iterator

import h5py

from ..._errors import FileFormatError
from ..contract import Chunk, Request
from ..registry import formats


def read(request: Request) -> Iterator[Chunk]:
    layouts = [format for format in formats if format.hdf5 and format.reads]
    try:
        with h5py.File(request.path, "r") as file:
            for reader in (layout.reader for layout in layouts):
                if scans := reader.scans(file):
                    if request.columns is not None and not reader.takes_columns:
                        raise request.error(
                            "columns= (command: --columns) is for plain tables, and this layout names its own"
                        )
                    yield from reader.read(request, request.chosen(scans))
                    return
            raise request.error(
                f"no orientations were found in a known layout ({', '.join(each.name for each in layouts)}); "
                f"the file holds {list(file)[:10]}"
            )
    except FileFormatError:
        raise
    except (OSError, KeyError, ValueError, TypeError, IndexError, AttributeError, RuntimeError) as error:
        raise request.error(f"the HDF5 file is damaged or incomplete ({error})") from error
