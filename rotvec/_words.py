"""Users' text, made fit for a line of a file, a picture or a terminal."""

import re

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")


def one_line(text: object) -> str:
    """Text without line ends, tabs, and whatever else would break a row, an XML file or a terminal."""
    return _CONTROL_CHARACTERS.sub(" ", str(text)).strip()


def counted(count: int, noun: str) -> str:
    """Such as "1 map" or "1,200 maps"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
