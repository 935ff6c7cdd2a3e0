"""The table of formats. It imports nothing heavy, so that the command's help can list them."""

import functools
import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .contract import Reader, Writer

_imported = functools.cache(importlib.import_module)


class Format(NamedTuple):
    name: str  # as in `Scan.format`
    module: str  # which has a READER, a WRITER or both
    reads: list[str]  # extensions
    writes: list[str]  # its name as an output, which is its extension too, and then other extensions
    hdf5: bool
    fallback: bool  # its extensions promise nothing, so other formats may claim such a file by its content
    incidental: bool  # most files with its extensions are no maps

    @property
    def reader(self) -> "Reader":
        return _imported(self.module).READER

    @property
    def writer(self) -> "Writer":
        return _imported(self.module).WRITER


formats: list[Format] = []


def registrar(package: str) -> Callable[..., None]:
    """The function with which a package lists its modules."""

    def register(
        name: str,
        module: str,
        reads: str = "",
        writes: str = "",
        hdf5: bool = False,
        fallback: bool = False,
        incidental: bool = False,
    ) -> None:
        formats.append(
            Format(name, f"{package}.{module}", reads.split(), writes.split(), hdf5, fallback, incidental)
        )

    return register


def by_suffix(suffix: str) -> Format | None:
    return next((format for format in formats if suffix.lower() in format.reads), None)


def input_suffixes() -> list[str]:
    return list(dict.fromkeys(suffix for format in formats for suffix in format.reads))


def output_names() -> list[str]:
    return [format.writes[0] for format in formats if format.writes]
