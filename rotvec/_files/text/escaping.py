"""Users' text that stays text: it breaks no header or row, and is no formula in a spreadsheet."""

import re

_FORMULA_STARTS = ("=", "+", "-", "@")


def one_line(text: object) -> str:
    """Text without the line ends, tabs and other control characters that would break a header or a row."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+", " ", str(text)).strip()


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
