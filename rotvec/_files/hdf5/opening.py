"""Finding the layout of an HDF5 file, and the scan that the caller wants."""

from collections.abc import Iterator

import h5py

from ..._errors import FileFormatError
from ..registry import Request
from ..scan import Scan
from . import bruker, dream3d, edax, emsoft, kikuchipy, own, oxford

# EMsoft's files look like EDAX's too, so they are tried first.
_LAYOUTS = (own, dream3d, oxford, kikuchipy, emsoft, bruker, edax)


def _chosen(request: Request, names: list[str]) -> str:
    if request.scan is None:
        if names[1:]:
            request.warn(f"of the scans {names}, the first was read; choose with scan= (command: --scan)")
        return names[0]
    if str(request.scan) not in names:
        raise request.error(f"there is no scan {request.scan!r}; the choices are {names}")
    return str(request.scan)


def read(request: Request) -> Iterator[Scan]:
    try:
        with h5py.File(request.path, "r") as file:
            for layout in _LAYOUTS:
                if scans := layout.scans(file):
                    if request.columns is not None and layout is not dream3d:
                        raise request.error("columns= (command: --columns) is for plain tables and DREAM.3D")
                    yield from layout.read(request, scans[_chosen(request, list(scans))])
                    return
            raise request.error(
                "no orientations were found in the layout of rotvec, EDAX, Oxford, Bruker, kikuchipy, EMsoft "
                f"or DREAM.3D; the file holds {list(file)[:10]}"
            )
    except FileFormatError:
        raise
    except (OSError, KeyError, ValueError, TypeError, IndexError, AttributeError, RuntimeError) as error:
        raise request.error(f"the HDF5 file is damaged or incomplete ({error})") from error
