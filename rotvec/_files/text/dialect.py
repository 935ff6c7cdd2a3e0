"""What separates the cells of a table, and how its numbers are spelled."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

DELIMITERS = ("\t", ";", ",", "|", " ")

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]?(?i:inf|infinity)", re.ASCII)
_NOT_A_NUMBER = re.compile(r"[-+]?(nan(\(ind\))?|1\.#(qnan|ind)0*)|n/?a|#n/a|null|none", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_QUOTED = r'"(?:[^"]|"")*"'


def unquoted(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def is_comment(line: str) -> bool:
    """Whether a line starts with #, and not with a spreadsheet's error such as #N/A or #DIV/0!."""
    return bool(re.match(r"\s*#(?!N/A|[A-Z/0]+[!?])", line))


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without the empty ones at its end. A space stands for any run of blanks."""
    if delimiter == " ":
        cells = re.findall(rf"{_QUOTED}(?![^ \t])|[^ \t]+", line)
    else:
        mark = re.escape(delimiter)
        cells = re.findall(rf"( *+{_QUOTED} *(?={mark})|[^{mark}]*){mark}", line + delimiter)
    cells = list(map(unquoted, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


@lru_cache(maxsize=4096)  # sniffing asks about the same cells many times
def number(cell: str, marks: str = ".,") -> float | None:
    """The value of a cell with one of these decimal marks, NaN for a missing value, or None for text."""
    cell = cell.strip().replace("\u2212", "-")
    if _NOT_A_NUMBER.fullmatch(cell):
        return math.nan
    if len(marks) == 1 and (other := ".,".replace(marks, "")) in cell:
        if not _GROUPED[marks].fullmatch(cell):
            return None
        cell = cell.replace(other, "")
    cell = re.sub(r"(?<=[\d.])[dD](?=[-+]\d)", "e", cell.replace(",", "."))  # Fortran's exponent
    return float(cell) if _NUMBER.fullmatch(cell) else None


def count_numbers(cells: Sequence[str]) -> int:
    return sum(
        number(cell) is not None or number(cell, ".") is not None or number(cell, ",") is not None
        for cell in cells
    )


def best_delimiter(lines: Sequence[str], among: Sequence[str] = DELIMITERS) -> str:
    """The one that gives the most numbers with the least text between them."""

    def score(delimiter: str) -> float:
        rows = [split(line, delimiter) for line in lines]
        numbers = sum(map(count_numbers, rows))
        # A comma beside blanks that cuts numbers in two is a decimal mark.
        torn = sum(
            bool(re.fullmatch(r"[-+\d.eE]+([ \t;|]+[-+\d.eE]+)+", cell)) for row in rows for cell in row
        )
        return numbers - 2 * torn - sum(bool(cell) for row in rows for cell in row) / 1000

    return max(among, key=score)


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    marks: str  # the decimal marks in use
    width: int
    text_columns: frozenset[int]
    last_decimals: int = 0  # of the last column, where it is padded to a fixed number


def _decimal_marks(cells: Sequence[str]) -> str:
    """A mark is proven by a number in which it cannot be a separator of thousands."""
    proven = [
        mark
        for mark, other in (".,", ",.")
        if any(
            mark in cell and number(cell, mark) is not None and not _GROUPED[other].fullmatch(cell)
            for cell in cells
        )
    ]
    return proven[0] if len(proven) == 1 else ".,"


def _padded_decimals(cells: Sequence[str]) -> int:
    fractions = [match[1] if (match := re.fullmatch(r"[-+]?\d*[.,](\d+)", cell)) else "" for cell in cells]
    padded = (
        len(fractions) >= 4 and len(set(map(len, fractions))) == 1 and any(f.endswith("0") for f in fractions)
    )
    return len(fractions[0]) if padded else 0


def sniff(lines: Sequence[str], named: int = 0, delimiters: Sequence[str] = DELIMITERS) -> Dialect:
    """The dialect of some first rows, below a header with so many names."""
    delimiter = best_delimiter(lines[:10], delimiters)
    rows = [row for line in lines if (row := split(line, delimiter))]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else named
    # Cells may be empty at the end of most rows, and still be there.
    if delimiter != " " and width < named and lines[0].count(delimiter) + 1 >= named:
        width = named
    if width < named and any(len(row) == named for row in rows):
        width = named
    marks = _decimal_marks([cell for row in rows for cell in row])
    columns = [[row[i] for row in rows if row[i:] and row[i]] for i in range(width)]
    text = (
        i
        for i, cells in enumerate(columns)
        if 2 * sum(number(cell, marks) is None for cell in cells) > len(cells)
    )
    decimals = _padded_decimals(columns[-1][:-1]) if width else 0
    return Dialect(delimiter, marks, width, frozenset(text), decimals)
