"""Compiled code on disk.

Numba's own cache misses edits to a callee in another file, shares an index between the processes
that fill it, and fails where nothing is writable. Here each function has one file, written atomically
and sealed with a digest of its content, its identity and the sources that it could depend on. A file that
is damaged, stale or another function's fails the seal and is replaced. With no writable place, functions
are compiled in each process.
"""

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from numba import config

from . import sources


class Key(NamedTuple):
    """What compiled code is found by."""

    identity: str  # with the sources, all that the code follows from
    module: str  # which writes the code: the sources are those that it imports
    label: str  # only chooses the file, so that new code takes the place of old


def user_cache_folder() -> Path | None:
    """The package's folder among the user's caches, or None if there is no home."""
    user = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    home_cache = Path(user or os.path.expanduser("~/.cache"))
    return home_cache / "rotvec" if home_cache.is_absolute() else None


def _directories() -> Iterator[Path]:
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR, "rotvec")
        return
    yield sources.PACKAGE / "__pycache__" / "loops"
    if folder := user_cache_folder():
        yield folder


def _file_name(key: Key, target: str) -> str:
    place = f"{sources.PACKAGE} {key.label} {target}"
    return hashlib.sha256(place.encode(errors="replace")).hexdigest()[:32] + ".bin"


def _seal(key: Key, target: str, payload: bytes) -> bytes:
    described = f"{sources.digest(key.module)!r} {key.identity} {target}"
    return hashlib.sha256(described.encode() + payload).digest()


def load(key: Key, target: str) -> bytes | None:
    for directory in _directories():
        with contextlib.suppress(OSError):
            content = (directory / _file_name(key, target)).read_bytes()
            if content[:32] == _seal(key, target, content[32:]):
                return content[32:]
    return None


def store(key: Key, target: str, payload: bytes) -> None:
    if sources.digest(key.module) is None:  # nothing could vouch for the file
        return
    for directory in _directories():
        draft = directory / f"{os.urandom(8).hex()}.part"
        try:
            directory.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_seal(key, target, payload) + payload)
            draft.replace(directory / _file_name(key, target))
            return
        except OSError:
            continue
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
