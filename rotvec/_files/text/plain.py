"""Blocks of nothing but plain numbers, read by NumPy. For a small file that is quicker than compiling."""

import io

import numpy as np

from ..._driver.arrays import Array
from .decoding import LONGEST_LINE

_NUMBER_BYTES = b"0123456789+-.eE \r\n"


def parse(data: bytes, delimiter: str, width: int) -> tuple[Array, Array] | None:
    """The columns, and the offset of each row; or None unless every line is a full row of numbers."""
    allowed = _NUMBER_BYTES + (b"\t" if delimiter == " " else delimiter.encode())
    if data.translate(None, allowed) or data.count(b"\r") != data.count(b"\r\n") or data.isspace():
        return None
    try:
        rows = np.loadtxt(io.BytesIO(data), delimiter=None if delimiter == " " else delimiter, ndmin=2)
    except ValueError:
        return None
    starts = np.append(0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1)
    if rows.shape != (len(starts) - 1, width) or np.diff(starts).max() > LONGEST_LINE:
        return None
    return np.ascontiguousarray(rows.T), starts
