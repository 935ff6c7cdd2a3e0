"""VPSC textures: three free lines, a letter and a count, then three angles in degrees and a weight."""

import itertools
import re
from collections.abc import Iterator

from .._files.contract import Chunk, Reader, Request
from .._files.text.decoding import TextFile
from .._files.text.rows import Cells, Rows
from .._maps.scan import Scan

_CONVENTIONS = {"B": "eu", "K": "kocks", "R": "roe"}
_COUNT_LINE = r"[ \t]*([BKRbkr])[ \t,;]+([0-9]{1,18})(?![0-9.])"


def read(request: Request) -> Iterator[Chunk]:
    file = TextFile(request.path)
    candidates = [
        (line.number, re.match(_COUNT_LINE, line.text)) for line in itertools.islice(file.lines(), 12)
    ]
    # It belongs on line 4. Elsewhere it serves only if blank lines were added or lost.
    last, declared = next((pair for pair in candidates[3:] + candidates[:3] if pair[1]), (0, None))
    if declared is None:
        raise file.error("expected the letter B, K or R and the number of orientations", 4)
    rows = Rows(file, last)
    rows = rows if rows.sample else Rows(file, last, 4)
    if rows.width < 3:
        raise file.error(f"expected three angles and a weight, found {rows.width} values", rows.line)
    rows.require_numbers(range(4))
    header, others = file.header(last), ["weight", *(f"column {i + 1}" for i in range(4, rows.width))]

    def scan(cells: Cells) -> Scan:
        columns = dict(zip(others, cells.columns[3:]))
        rep = _CONVENTIONS[declared[1].upper()]
        return Scan(cells.stacked(range(3)), rep, degrees=True, columns=columns, header=header, format="VPSC")

    yield from request.counted(rows.chunks(scan, request.workers), int(declared[2]))


def _recognizes(start: bytes) -> bool:
    lines = start.replace(b"\0", b"").decode("latin-1").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return bool(lines[3:] and re.match(_COUNT_LINE + r"(\s*$|\s+[^\s\d.+-])", lines[3]))


READER = Reader(read, _recognizes)
