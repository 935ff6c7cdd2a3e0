"""From the command's arguments to files and their chunks."""

import argparse
import glob
import os
from collections.abc import Iterator
from pathlib import Path

from .._files.contract import Chunk, Request
from .._files.reading import chunks_of, files_of
from .._files.registry import input_suffixes
from .._maps.editing import with_laue


def _in_folder(folder: Path) -> list[Path]:
    suffixes = input_suffixes()
    files = [path for path in sorted(folder.iterdir()) if path.is_file() and not path.name.startswith(".")]
    if not (found := [path for path in files if path.suffix.lower() in suffixes]):
        raise ValueError(
            f"{folder}: the folder holds no file of a known format (subfolders are not searched)"
        )
    return found


def _expanded(path: Path) -> list[Path]:
    """Windows shells leave wildcards and ~ to the program. A file that has such a name is still itself."""
    if os.path.lexists(path):
        return [path]
    pattern = os.path.expanduser(path)
    # Brackets are more often a part of a name than a set of letters.
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True) or glob.glob(pattern, recursive=True)
    return [Path(name) for name in sorted(found)] or [path]


def input_files(paths: list[Path]) -> list[Path]:
    """The files named and those in the folders named, each map once."""
    files: dict[Path, Path] = {}
    for path in (match for pattern in paths for match in _expanded(pattern)):
        for file in _in_folder(path) if path.is_dir() else [path]:
            main = next(iter(files_of(file)), file)
            files.setdefault(main.absolute(), main)
    return list(files.values())


def chunks(path: Path, arguments: argparse.Namespace, whole: bool = False) -> Iterator[Chunk]:
    request = Request(
        path,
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
