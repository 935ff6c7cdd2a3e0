"""From the command's arguments to files and their chunks."""

import argparse
import glob
import os
from collections.abc import Iterator
from pathlib import Path

from .._files.contract import Chunk, Request
from .._files.reading import chunks_of, files_of
from .._files.registry import by_suffix
from .._files.sources import Source
from .._maps.laue_choices import with_laue


def stem_of(path: Path) -> str:
    return path.with_suffix("").stem if path.suffix.lower() == ".gz" else path.stem


def is_incidental(path: Path) -> bool:
    """Whether a file of this name is more likely than not to be something other than a map."""
    suffix = Path(path.stem).suffix if path.suffix.lower() == ".gz" else path.suffix
    format = by_suffix(suffix)
    return not format or format.incidental or (format.fallback and suffix != path.suffix)


def _in_folder(folder: Path) -> list[Path]:
    """An archive or a workbook that has the stem of a map beside it is taken for a copy or a companion."""

    def is_known(path: Path) -> bool:
        return path.suffix.lower() == ".zip" or bool(by_suffix(Path(path.name.removesuffix(".gz")).suffix))

    entries = [
        entry.name
        for entry in os.scandir(folder)
        if entry.is_file() and not entry.name.startswith((".", "~$"))
    ]
    found = sorted(filter(is_known, map(folder.joinpath, entries)))
    if not found:
        raise ValueError(
            f"{folder}: the folder holds no file of a known format (subfolders are not searched)"
        )
    plain = {path for path in found if not is_incidental(path) and path.suffix != ".gz"}
    stems = {path.stem.casefold() for path in plain}
    return [path for path in found if path in plain or stem_of(path).casefold() not in stems]


def _expanded(path: Path) -> list[Path]:
    """Windows shells leave wildcards and ~ to the program. A file that has such a name is still itself."""
    if os.path.lexists(path):
        return [path]
    pattern = os.path.expanduser(path)
    # Brackets are more often a part of a name than a set of letters.
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True) or glob.glob(pattern, recursive=True)
    return [Path(name) for name in sorted(found)] or [path]


def input_files(paths: list[Path]) -> dict[Path, bool]:
    """The files named and those in the folders named, each map once, and whether each may well be no map."""
    files: dict[Path, tuple[Path, bool]] = {}
    for path in (match for pattern in paths for match in _expanded(pattern)):
        for file in _in_folder(path) if path.is_dir() else [path]:
            main = next(iter(files_of(file)), file)
            files.setdefault(main.absolute(), (main, file != path and is_incidental(file)))
    return dict(files.values())


def chunks(path: Path, arguments: argparse.Namespace, whole: bool = False) -> Iterator[Chunk]:
    request = Request(
        path,
        Source(path),
        rep=arguments.source,
        columns=arguments.columns,
        degrees=None if arguments.input_unit is None else arguments.input_unit == "deg",
        usual_degrees=arguments.degrees,
        P=arguments.input_P,
        usual_P=arguments.P,
        scan=arguments.scan,
        encoding=arguments.encoding,
        whole=whole,
    )
    return (Chunk(with_laue(scan, arguments.laue), done) for scan, done in chunks_of(request))
