"""Users' text that stays text: it breaks no header or row, and is no formula in a spreadsheet."""

import re

from ..._words import one_line

_FORMULA_STARTS = ("=", "+", "-", "@")


def inert(text: object) -> str:
    """One line that a spreadsheet shows as text: an apostrophe goes before what would start a formula."""
    line = one_line(text)
    return f"'{line}" if line.lstrip("'\"").startswith(_FORMULA_STARTS) else line


def restored(text: str) -> str:
    """Undo the apostrophe of `inert`."""
    return text[1:] if text[:1] == "'" and text.lstrip("'\"").startswith(_FORMULA_STARTS) else text


def csv_cell(text: object) -> str:
    line = inert(text)
    return '"' + line.replace('"', '""') + '"' if re.search(r'[",;|#]', line) else line
