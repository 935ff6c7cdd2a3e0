"""From the files, wildcards and folders that were named to the maps that they hold.

A folder or link that cannot be reached becomes an input with an error, and the search goes on.
"""

import glob
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from ..._files.input.reading import files_of
from ..._words import natural_order
from ..options import Options
from .inputs import Input, has_name_of_a_map, identity, is_rarely_a_map, unpacked_name

_WILDCARD = re.compile(r"[*?[]")
_WINDOWS_OWN = ("$recycle.bin", "system volume information")  # hidden at the top of each drive


def _check_entering(folder: Path) -> None:
    """Raise unless the folder's files can be reached, which a right to list them does not imply."""
    if sys.platform == "win32":  # which needs no such right, and takes no "." in a long path
        return
    try:
        os.stat(os.path.join(folder, os.curdir))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.casefold() in _WINDOWS_OWN


def _visible_entries(folder: Path) -> list[Path]:
    _check_entering(folder)
    names = [entry.name for entry in os.scandir(folder) if not _is_hidden(entry.name)]
    return [folder / name for name in sorted(names, key=natural_order)]


def _has_name_of_a_folder(path: Path) -> bool:
    """Whether the name lacks an extension, which is all that a broken link can show."""
    return not (path.suffix[1:].isalpha() or has_name_of_a_map(path))


def _broken_links(paths: list[Path]) -> Iterator[Input]:
    """The paths that are listed, but lead nowhere."""
    for path in paths:
        try:
            os.stat(path)
        except OSError as error:
            yield Input(path, error=error)


def _without_copies(files: list[Path]) -> list[Path]:
    """Leave out an archive, workbook or the like that has the stem of a map beside it."""
    plain = {path for path in files if not is_rarely_a_map(path) and path == unpacked_name(path)}
    stems = {path.stem.casefold() for path in plain}
    return [path for path in files if path in plain or unpacked_name(path).stem.casefold() not in stems]


def _main_files_among(paths: list[Path]) -> list[Path]:
    """Leave out all but files, and those that are only a part of another one's map."""
    files = list(filter(os.path.isfile, paths))
    parts = set()
    for path in files:
        main, *partners = files_of(path)
        if main == path:
            parts.update(partners)
    return [path for path in files if path not in parts]


def _maps_among(entries: list[Path], branch: Path) -> Iterator[Input]:
    candidates = list(filter(has_name_of_a_map, entries))
    for path in _without_copies(_main_files_among(candidates)):
        yield Input(path, branch, is_found=True)
    yield from _broken_links(candidates)


def _matches(folder: Path, pattern: str) -> list[Path]:
    # Brackets are more often a part of a name than a set of letters.
    names = glob.glob(pattern.replace("[", "[[]"), root_dir=folder) or glob.glob(pattern, root_dir=folder)
    return [folder / name for name in sorted(names, key=natural_order)]


def _obstacles(pattern: Path) -> Iterator[Input]:
    """The folders on the way of a pattern that cannot be searched, which `glob` passes over in silence."""
    for part_way in reversed([pattern, *pattern.parents][:-1]):
        if not _WILDCARD.search(str(part_way).removeprefix(part_way.drive)):
            continue
        check = _visible_entries if _WILDCARD.search(part_way.name) else _check_entering
        for folder in _matches(Path(), str(part_way.parent)):
            try:
                check(folder)
            except OSError as error:
                is_lost_folder = _has_name_of_a_folder(folder) and not os.path.exists(folder)
                if os.path.isdir(folder) or is_lost_folder:
                    yield Input(folder, error=error)


def _in_folder(folder: Path, entries: list[Path], branch: Path, pattern: str | None) -> Iterator[Input]:
    """The matches of the pattern, or without one all files that may be maps."""
    if pattern is None:
        yield from _maps_among(entries, branch)
        return
    matches = _matches(folder, pattern)
    for path in _main_files_among(matches):
        yield Input(path, branch / path.parent.relative_to(folder), is_found=True)
    yield from _broken_links(matches)


def _in_tree(top: Path, options: Options, is_recursive: bool, pattern: str | None = None) -> Iterator[Input]:
    """Search a folder, and perhaps all below it but the output. Each is searched once, so that loops end."""
    seen = {identity(folder) for folder in (*top.resolve().parents, options.output) if folder}
    waiting = [top]
    links: list[Path] = []  # which come last, so that a folder is known by its own name
    while waiting or links:
        folder = waiting.pop() if waiting else links.pop(0)
        if folder != top and identity(folder) in seen:
            continue
        seen.add(identity(folder))
        try:
            entries = _visible_entries(folder)
        except OSError as error:
            yield Input(folder, error=error)
            continue
        yield from _in_folder(folder, entries, folder.relative_to(top), pattern)
        if is_recursive:
            yield from _broken_links(list(filter(_has_name_of_a_folder, entries)))
            below = list(filter(os.path.isdir, entries))
            links += [path for path in below if path.is_symlink()]
            waiting += [path for path in reversed(below) if not path.is_symlink()]


def _all_maps_in(top: Path, options: Options, is_recursive: bool) -> list[Input]:
    found = list(_in_tree(top, options, is_recursive))
    if not found:
        advice = "" if is_recursive else "; -r searches its subfolders too"
        raise ValueError(f"{top}: the folder holds no file of a known format{advice}")
    return found


def _at_any_depth(pattern: Path, options: Options) -> Iterator[Input]:
    """The matches of a pattern with ** in it."""
    place = pattern.parts.index("**")
    head = Path(*pattern.parts[:place])
    tail = str(Path(*(part for part in pattern.parts[place:] if part != "**")))
    yield from _obstacles(head)
    for top in filter(os.path.isdir, [head] if os.path.isdir(head) else _matches(Path(), str(head))):
        if tail in (".", "*", "*.*"):
            yield from _all_maps_in(top, options, is_recursive=True)
        else:
            yield from _in_tree(top, options, is_recursive=True, pattern=tail)


def _at_path(path: Path, options: Options) -> list[Input]:
    return _all_maps_in(path, options, options.recursive) if os.path.isdir(path) else [Input(path)]


def _named_by(argument: Path, options: Options) -> list[Input]:
    """Windows shells leave wildcards and ~ to the program. A file that has such a name is still itself."""
    if os.path.lexists(argument):
        return _at_path(argument, options)
    pattern = argument.expanduser()
    if "**" in pattern.parts:
        found = list(_at_any_depth(pattern, options))
    else:
        obstacles = {each.path: each for each in _obstacles(pattern)}
        reachable = [path for path in _matches(Path(), str(pattern)) if path.parent not in obstacles]
        found = [each for path in reachable for each in _at_path(path, options)]
        found += obstacles.values()
    return found or [Input(argument)]


def find_inputs(options: Options) -> list[Input]:
    """The maps that the arguments name, each once and by its main file."""
    found: dict[Path, Input] = {}
    for argument in options.inputs:
        for each in _named_by(argument, options):
            main = next(iter(files_of(each.path)), each.path)
            found.setdefault(main.absolute(), each._replace(path=main))
    return list(found.values())
