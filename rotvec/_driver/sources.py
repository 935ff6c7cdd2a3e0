"""The package's own source files, as far as compiled code could depend on them."""

import functools
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).parent.parent

Module = tuple[str, ...]  # the parts of its name within the package

_RELATIVE_IMPORT = re.compile(rb"from (\.+)([\w.]*) import (\([^)]*\)|.*)")

# Read at import, so that they describe the code that is running even if the files change later.
_SOURCES = {
    (*path.parts[len(PACKAGE.parts) : -1], path.stem): path.read_bytes() for path in PACKAGE.rglob("*.py")
}


def _file_of(parts: Module) -> Module | None:
    return next((each for each in (parts, (*parts, "__init__")) if each in _SOURCES), None)


@functools.cache
def _imported_by(module: Module) -> list[Module]:
    def files() -> Iterator[Module | None]:
        for dots, path, names in _RELATIVE_IMPORT.findall(_SOURCES[module]):
            start = (*module[: -len(dots)], *filter(None, path.decode().split(".")))
            for name in re.findall(r"\w+", re.sub(rb"#.*| as \w+", b"", names).decode()):
                yield _file_of((*start, name)) or _file_of(start)

    return list(filter(None, files()))


def reached_from(module: Module) -> set[Module]:
    """The module, and all that it imports, directly or not, even within functions."""
    reached = set()
    waiting = [module]
    while waiting:
        if (each := waiting.pop()) not in reached:
            reached.add(each)
            waiting += _imported_by(each)
    return reached


@functools.cache
def digest(name: str) -> bytes | None:
    """Of the sources that a module reaches, and the compiler's options. A zipped package has none."""
    module = _file_of(tuple(name.split(".")[1:]))
    if module is None:
        return None
    modules = sorted({*reached_from(module), ("_driver", "compiler"), ("_driver", "internals")})
    return hashlib.sha256(b"\0".join(_SOURCES[each] for each in modules)).digest()
