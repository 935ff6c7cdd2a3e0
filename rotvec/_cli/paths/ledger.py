"""A record of which input made each output, so that a later run can tell its own outputs from others'.

Each output folder has one file of JSON lines in the user's cache folder, since programs list the output
folder itself. Only the command's main process writes to it. If it is lost or cannot be written, nothing
is known of that folder's files.
"""

import contextlib
import functools
import hashlib
import json
import os
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..._driver.cache import user_cache_folder
from ..._files.input.reading import files_of
from ..._files.output.drafts import drafted
from .inputs import Input, identity

CLOCK_SLACK = 2.0  # seconds, the coarsest step in which a file system keeps times
_MOST_OUTDATED_LINES = 1000
_SAMPLE_BYTES = 1 << 14


def _stamp_of(path: Path) -> str | None:
    """A file's size and time, which change when it does, or None if it is not there."""
    try:
        status = path.stat()
    except OSError:
        return None
    return f"{status.st_size} {status.st_mtime_ns // 1000}"  # Windows keeps no nanoseconds


def _ends_of(path: Path) -> bytes:
    """A file's first and last bytes. They tell apart maps of one size that an archive gave one date."""
    with contextlib.suppress(OSError):
        if path.is_file():  # a pipe would block
            with path.open("rb") as file:
                start = file.read(_SAMPLE_BYTES)
                file.seek(max(path.stat().st_size - _SAMPLE_BYTES, len(start)))
                return start + file.read()
    return b""


def files_in(inputs: list[Input]) -> list[Path]:
    """All files that a map is read from, such as both a .cpr and its .crc."""
    return [path for each in inputs for path in files_of(each.path)]


class Origin(NamedTuple):
    """The input that an output is made from."""

    path: str  # of its main file, or of a stack's first folder
    digest: str  # of the sizes, times and ends of all its files

    @classmethod
    def of(cls, inputs: list[Input]) -> "Origin":
        first = inputs[0].path
        path = os.path.realpath(first if len(inputs) == 1 else first.parent)
        digest = hashlib.sha256()
        for file in files_in(inputs):
            digest.update(str(_stamp_of(file)).encode())
            digest.update(_ends_of(file))
        return cls(path, digest.hexdigest()[:16])

    def matches(self, current: "Origin") -> bool:
        """Whether this recorded input is the current one: in its old place, or else moved and unchanged."""
        if self.path == current.path:
            return True
        if still_there := identity(Path(self.path)):
            return still_there == identity(Path(current.path))
        return self.digest == current.digest


class _Book:
    """The ledger of one folder. A line is a list of a verb, a file's name, and the verb's details."""

    def __init__(self, folder: Path) -> None:
        name = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(folder)))).hexdigest()[:32]
        cache = user_cache_folder()
        self._file = cache / "outputs" / f"{name}.jsonl" if cache else None
        self.made: dict[str, tuple[Origin, str]] = {}  # with the output's stamp
        self.claims: dict[str, tuple[Origin, float]] = {}  # with the time of the claim
        self._spellings: dict[str, set[str]] = {}  # the names that differ only in letter case
        if self._file:
            with contextlib.suppress(OSError):
                self._load(self._file)

    def _load(self, file: Path) -> None:
        lines = file.read_bytes().splitlines()
        for line in filter(None, lines):
            with contextlib.suppress(ValueError, TypeError):  # a kill may have cut it off
                self._apply(*json.loads(line))
        current: list[list[Any]] = [["made", name, *details] for name, details in self.made.items()]
        current += [["claim", name, *details] for name, details in self.claims.items()]
        if len(lines) > 2 * len(current) + _MOST_OUTDATED_LINES:
            with drafted([file], overwrite=True) as (draft,):
                draft.write(_encoded(current))

    def _apply(self, verb: str, name: str, origin: Iterable[str] = (), detail: str | float = 0) -> None:
        self._spellings.setdefault(str.casefold(name), set()).add(name)
        self.claims.pop(name, None)
        if verb == "claim":
            self.claims[name] = Origin(*origin), float(detail)
        elif verb == "made":
            self.made[name] = Origin(*origin), str(detail)

    def names_of(self, output: Path) -> list[str]:
        """The names under which a file was recorded. Where letter case is ignored, they may be several."""
        spellings = sorted(self._spellings.get(output.name.casefold(), ()))
        return [
            name
            for name in spellings
            if name == output.name or identity(output.with_name(name)) == identity(output)
        ]

    def append(self, verb: str, name: str, *details: Any) -> None:
        self._apply(verb, name, *details)
        if self._file:
            with contextlib.suppress(OSError):
                self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                with self._file.open("ab") as file:
                    file.write(_encoded([[verb, name, *details]]))


def _encoded(lines: list[list[Any]]) -> bytes:
    """Each line begins with its line end, so that one that was cut off does not spoil the next."""
    return "".join(f"\n{json.dumps(line)}" for line in lines).encode()


class Ledger:
    """What is known of the files in all output folders."""

    def __init__(self) -> None:
        self._book = functools.cache(_Book)

    def origin_of(self, output: Path) -> Origin | None:
        """The input that made this file, or None if the file is missing, unknown or has changed since."""
        book = self._book(output.parent)
        stamp = _stamp_of(output)
        if stamp is None:
            return None
        names = book.names_of(output)
        for name in filter(book.made.__contains__, names):
            origin, stamp_when_made = book.made[name]
            if stamp == stamp_when_made:
                return origin
        for name in filter(book.claims.__contains__, names):  # by a run that was killed before it said more
            origin, claimed_at = book.claims[name]
            if output.stat().st_mtime >= claimed_at - CLOCK_SLACK:
                return origin
        return None

    def names_in(self, folder: Path) -> list[str]:
        """The names of all outputs that were recorded in a folder, which may be gone by now."""
        book = self._book(folder)
        return list(book.made | book.claims)

    @contextlib.contextmanager
    def recording(self, origins: dict[Path, Origin]) -> Iterator[Callable[[list[Path]], None]]:
        """Claim the outputs that are about to be made, and give a function to call with those that are over.

        It records each file that was made, and withdraws the claim to any other, so that a file that comes
        to lie there later is not taken for ours. Only a kill leaves claims standing.
        """
        stamps_before = {path: _stamp_of(path) for path in origins}

        def settle(outputs: list[Path]) -> None:
            for path in outputs:
                stamp = _stamp_of(path)
                if stamp in (stamps_before.pop(path), None):
                    self._book(path.parent).append("withdraw", path.name)
                else:
                    self._book(path.parent).append("made", path.name, origins[path], stamp)

        for path, origin in origins.items():
            self._book(path.parent).append("claim", path.name, origin, time.time())
        try:
            yield settle
        finally:
            settle(list(stamps_before))
