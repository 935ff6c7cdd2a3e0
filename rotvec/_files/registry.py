"""What a file format is, and the table of all of them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .._errors import FileFormatError, warn
from .phases import Frame
from .scan import Scan

CHUNK_ROWS = 1 << 17


@dataclass(frozen=True)
class Request:
    """A file, and what the caller has said about it."""

    path: Path
    rep: str | None = None
    columns: Sequence[str | int] | None = None
    degrees: bool | None = None  # overrides the file
    P: int | None = None
    scan: str | None = None
    workers: int | None = None
    # These hold only where the file is silent.
    usual_degrees: bool | None = None
    usual_P: int = 1

    def error(self, message: str) -> FileFormatError:
        return FileFormatError(f"{self.path}: {message}")

    def warn(self, message: str) -> None:
        warn(f"{self.path}: {message}")

    def counted(self, chunks: Iterable[Scan], declared: int) -> Iterator[Scan]:
        """Pass on every row, and warn if the header declared another number. Below 1, it declared none."""
        rows = 0
        for chunk in chunks:
            rows += len(chunk)
            yield chunk
        if declared > 0 and rows != declared:
            hint = ", so the file may be incomplete" if rows < declared else ""
            self.warn(f"the header declares {declared} points but there are {rows}{hint}; all were read")


@dataclass(frozen=True)
class Format:
    """Both functions deal in chunks, of which there is at least one."""

    suffixes: tuple[str, ...]
    read: Callable[[Request], Iterator[Scan]]
    write: Callable[[Path, Iterator[Scan], int | None], None] | None = None  # path, chunks, workers
    recognizes: Callable[[bytes], bool] = lambda start: False  # from the first bytes, whatever the suffix
    takes_layout: bool = False  # whether `rep`, `P` and `columns` can apply
    has_scans: bool = False
    # For a vendor's format, which holds Euler angles in the vendor's crystal frame.
    vendor: str | None = None
    frame: Frame | None = None


formats: list[Format] = []


def register(format: Format) -> None:
    formats.append(format)
